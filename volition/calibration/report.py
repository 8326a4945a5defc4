"""The calibration report: one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape

from volition.calibration.fitter import Fitter
from volition.calibration.glossary import terms_in
from volition.calibration.inspection import guesses_of
from volition.calibration.methods import Method
from volition.calibration.pictures.picture import MEDIA_TYPES, Picture
from volition.calibration.runs import Run
from volition.drivers.guesses import Guess
from volition.store.home import DEFAULT_SUBJECT
from volition.store.models import Model
from volition.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2230; background: #f3f5f9; margin: 0 }
main { max-width: 60rem; margin: auto; padding: 1.5rem }
section { background: white; border-radius: 10px; padding: 1rem 1.5rem; margin: 1rem 0; break-inside: avoid }
h1 { margin: 0; overflow-wrap: anywhere } h2 { margin: .2rem 0; font-size: 1.2rem } p { margin: .4rem 0 }
img { width: 100% } th { text-align: left; padding-right: 2rem; vertical-align: top; white-space: nowrap }
td { overflow-wrap: anywhere } .quiet { color: #566078 }
.save { font-size: .85rem; text-align: right } @media print { .save { display: none } }
"""

Drawn = tuple[Picture, Mapping[str, bytes]]  # With its files.


def render_report(fitter: Fitter, model: Model, runs: Sequence[Run], person: str, pictures: Sequence[Drawn]) -> str:
    findings, preprocessing, verdict = model.findings, model.preprocessing, fitter.verdict(model)
    facts = {
        "Recordings": ", ".join(run.recording.info.name for run in runs),
        "Channels": f"{' '.join(preprocessing.channels)}, at {preprocessing.rate_hz:g} Hz",
        "Left out": ", ".join(f"{name} ({why})" for name, why in findings.dropped_channels.items()),
        "Warnings": " ".join(findings.warnings),
    }
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in facts.items() if value)
    rows = _method(fitter.table[model.method], model) + rows
    sections = "".join(_section(each, files) for each, files in pictures)
    described = " ".join([verdict.text, rows, *(each.caption for each, _ in pictures)])
    whose = "" if person == DEFAULT_SUBJECT else f" for <bdi>{escape(person)}</bdi>"
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>Calibration for {escape(person)}</title><style>{_STYLE}</style></head><body><main>"
        f"<h1>Calibration{whose}</h1>"
        f"<section><h2>{escape(verdict.headline)}</h2><p>{escape(verdict.text)}</p><table>{rows}</table></section>{sections}"
        f"{_glossary(described)}{_reading(runs)}"
        f'<p class="quiet">Volition {__version__}, model {model.identity}. Volition is not a medical device.</p>'
        "</main></body></html>"
    )


def _method(method: Method[object], model: Model) -> str:
    """The rows of the table that give the method, and each of its parameters."""
    named = escape(f"{method.title} ({method.key}, {model.paradigm}). {method.summary}")
    rows = f"<tr><th>Method</th><td>{named}</td></tr>"
    values = method.values(model.options.parameters or {})
    lines = [
        f'<code>{escape(f"{each.name}={values[each.name]}")}</code> <span class="quiet">{escape(each.meaning)}</span>'
        for each in method.parameters
    ]
    return rows + (f"<tr><th>Parameters</th><td>{'<br>'.join(lines)}</td></tr>" if lines else "")


def _glossary(text: str) -> str:
    rows = "".join(f"<tr><th>{term}</th><td>{escape(meaning)}</td></tr>" for term, meaning in terms_in(text).items())
    return f"<section><h2>Terms</h2><table>{rows}</table></section>" if rows else ""


def _reading(runs: Sequence[Run]) -> str:
    """How the recordings were read. What holds alike for all of them is told once."""
    names: dict[Guess, list[str]] = {}
    for run in runs:
        for guess in guesses_of(run):
            names.setdefault(guess, []).append(run.recording.info.name)
    subjects, rows = list(dict.fromkeys(guess.subject for guess in names)), []
    for guess in sorted(names, key=lambda guess: subjects.index(guess.subject)):
        where = f"{', '.join(names[guess])}: " if len(names[guess]) < len(runs) else ""
        rows.append(
            f"<tr><th>{escape(guess.title)}</th><td>{escape(where + guess.value)}<br>"
            f'<span class="quiet">{escape(guess.evidence)} <code>{escape(guess.flag)}</code> overrules that.</span>'
            "</td></tr>"
        )
    return f"<section><h2>How the recordings were read</h2><table>{''.join(rows)}</table></section>" if rows else ""


def _section(picture: Picture, files: Mapping[str, bytes]) -> str:
    title = escape(picture.title)
    addresses = {kind: f"data:{MEDIA_TYPES[kind]};base64,{b64encode(each).decode()}" for kind, each in files.items()}
    links = {
        kind: f'<a download="{picture.name}.{kind}" href="{each}">{kind.upper()}</a>'
        for kind, each in addresses.items()
    }
    return (
        f'<section><h2>{title}</h2><p class="quiet">{escape(picture.caption)}</p>'
        f'<img alt="{title}" src="{addresses["svg"]}">'
        f'<p class="quiet save">Save as {links["svg"]} or {links["png"]}, or its numbers as {links["csv"]}.</p>'
        "</section>"
    )
