"""The calibration report: one HTML file that needs nothing else."""

import base64
import io
import warnings
from collections.abc import Sequence
from html import escape

import matplotlib
from matplotlib.figure import Figure

from volition.calibration.fitter import Fitter
from volition.calibration.inspection import guesses_of
from volition.calibration.methods import as_text
from volition.calibration.runs import Run
from volition.drivers.guesses import Guess
from volition.store.models import Model
from volition.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2230; background: #f3f5f9; margin: 0 }
main { max-width: 60rem; margin: auto; padding: 1.5rem }
section { background: white; border-radius: 10px; padding: 1rem 1.5rem; margin: 1rem 0; break-inside: avoid }
h1 { margin: 0; overflow-wrap: anywhere } h2 { margin: .2rem 0; font-size: 1.2rem } p { margin: .4rem 0 }
img { width: 100% } th { text-align: left; padding-right: 2rem; vertical-align: top; white-space: nowrap }
td { overflow-wrap: anywhere } .quiet { color: #566078 }
"""
_DRAWING = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.use": True,
}


def render_report(fitter: Fitter, model: Model, runs: Sequence[Run], person: str) -> str:
    findings, preprocessing, verdict = model.findings, model.preprocessing, fitter.verdict(model)
    method = fitter.table[model.method]
    facts = {
        "Method": f"{method.title} ({method.key}, {model.paradigm}). {method.summary}",
        "Parameters": as_text(model.options.parameters or {}),
        "Recordings": ", ".join(run.recording.info.name for run in runs),
        "Channels": f"{' '.join(preprocessing.channels)}, at {preprocessing.rate_hz:g} Hz",
        "Left out": ", ".join(f"{name} ({why})" for name, why in findings.dropped_channels.items()),
        "Warnings": " ".join(findings.warnings),
    }
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in facts.items() if value)
    # The browser draws the text, so a letter that matplotlib's own font lacks is no loss.
    with matplotlib.rc_context(_DRAWING), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        charts = "".join(
            f'<section><h2>{title}</h2><p class="quiet">{caption}</p><img alt="{title}" '
            f'src="{_embedded(figure)}"></section>'
            for title, caption, figure in fitter.charts(model, runs)
        )
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" '
        'content="width=device-width">'
        f"<title>Calibration of {escape(person)}</title><style>{_STYLE}</style></head><body><main>"
        f"<h1>Calibration of <bdi>{escape(person)}</bdi></h1>"
        f"<section><h2>{escape(verdict.headline)}</h2><p>{escape(verdict.text)}</p><table>{rows}</table></section>{charts}"
        f"{_reading(runs)}"
        f'<p class="quiet">Volition {__version__}, model {model.identity}. Volition is not a medical device.</p>'
        "</main></body></html>"
    )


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


def _embedded(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
