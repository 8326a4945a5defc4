"""The ``volition`` command."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from volition.app.commands import (
    calibrate,
    demo,
    doctor,
    evaluate,
    export,
    imagery,
    inspect,
    methods,
    models,
    progress,
    rehearse,
    replay,
    resume,
    sources,
    spell,
    stream,
    timing,
    vigilance,
    words,
)
from volition.app.commands.shared import options as o
from volition.app.commands.shared.arguments import as_meant
from volition.app.commands.shared.help import HeadedCommand
from volition.basics.errors import VolitionError
from volition.version import __version__

app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    demo.demo,
    sources.sources,
    calibrate.calibrate,
    spell.spell,
    imagery.imagery,
    vigilance.vigilance,
    resume.resume,
    replay.replay,
    inspect.inspect,
    export.export,
    models.models,
    progress.progress,
    rehearse.rehearse,
    words.words,
    methods.methods,
    evaluate.evaluate,
    stream.stream,
    timing.timing,
    doctor.doctor,
):
    app.command(cls=HeadedCommand)(_command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    lsl_network: o.LslNetwork = False,
) -> None:
    """Type with a P300 speller, or steer by imagined movement. With no command, the console opens."""
    if version:
        print(f"volition {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        from volition.app.console.opening import open_console

        open_console(lsl_network)
    elif lsl_network:
        raise VolitionError("--lsl-network belongs after the command's name. Move it there.")


def run(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    program = typer.main.get_command(app)
    try:
        return int(program.main(as_meant(arguments, program), prog_name="volition", standalone_mode=False) or 0)
    except VolitionError as error:
        message = str(error)
    except OSError as error:
        message = (
            f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}. Check the file, and the disk."
        )
    except MemoryError:
        message = "The memory ran out. Use shorter or fewer recordings, or a computer with more memory."
    except typer.Abort:
        return 130
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}. See --help."
    print("Error:", " ".join(message.split()), file=sys.stderr)
    return 2


class _LossyOutput(io.FileIO):
    """Drops what cannot be written, so that a closed terminal or a log on a full disk does not end a run."""

    def write(self, content: Any, /) -> int:
        try:
            return super().write(content) or len(content)
        except OSError:
            return len(content)


def main() -> None:
    is_original = sys.stderr is sys.__stderr__
    if is_original and sys.platform != "win32":  # The console of Windows is not an ordinary file.
        output = io.BufferedWriter(_LossyOutput(sys.stderr.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(output, sys.stderr.encoding, line_buffering=True)
    for stream_ in (sys.stdout, sys.stderr):
        stream_.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(run(sys.argv[1:]))
