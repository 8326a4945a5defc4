import textwrap
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output

if TYPE_CHECKING:
    from volition.basics.values import Plain
    from volition.calibration.methods import Method

_WIDTH = 100


def methods(
    paradigm: Annotated[str | None, Argument(help="speller, imagery or vigilance. Default: all.")] = None,
    as_json: o.Json = False,
) -> None:
    """List the methods that --method takes, and the parameters that --set takes."""
    from volition.paradigms.table import every_paradigm, named

    lines, listed = [], []
    for each in [named(paradigm)] if paradigm else every_paradigm():
        lines.append(f"Methods for the {each.name} paradigm, with their parameters' defaults:\n")
        for method in each.fitter.table.values():
            lines += [*_described(method), ""]
            listed.append({"paradigm": each.name, **_plain(method)})
    output.result(as_json, {"methods": listed}, "\n".join(lines).rstrip())


def _described(method: "Method[object]") -> list[str]:
    lines = textwrap.wrap(f"{method.key:16}{method.title}. {method.summary}", _WIDTH, subsequent_indent=" " * 16)
    for each in method.parameters:
        entry = f"    {f'{each.name}={each.default}':24}{each.meaning} It takes {each.allowed}."
        lines += textwrap.wrap(entry, _WIDTH, subsequent_indent=" " * 28)
    return lines


def _plain(method: "Method[object]") -> "Plain":
    parameters = [
        {"name": each.name, "meaning": each.meaning, "allowed": each.allowed, "default": each.default}
        for each in method.parameters
    ]
    return {"method": method.key, "title": method.title, "summary": method.summary, "parameters": parameters}
