"""The ``volition`` command."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from volition import __version__
from volition.app.commands import calibrate, demo, imagery, inspect, replay, sources, spell, stream
from volition.signals.errors import VolitionError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    demo.demo,
    sources.sources,
    calibrate.calibrate,
    spell.spell,
    imagery.imagery,
    replay.replay,
    inspect.inspect,
    stream.stream,
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    """Type with a P300 speller, or steer by imagined movement. Try `volition demo` first."""
    if version:
        print(f"volition {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    try:
        return int(app(list(arguments), prog_name="volition", standalone_mode=False) or 0)
    except VolitionError as error:
        message = str(error)
    except typer.Abort:
        return 130
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}. See --help."
    print("Error:", " ".join(message.split()), file=sys.stderr)
    return 2


def main() -> None:
    for stream_ in (sys.stdout, sys.stderr):
        stream_.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(run(sys.argv[1:]))
