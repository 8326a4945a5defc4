from typing import Annotated

from typer import Option

from volition.app.commands.shared import options as o


def resume(
    subject: Annotated[str | None, Option(help="Who it is. Default: the person who came last.")] = None,
    lsl_network: o.LslNetwork = False,
) -> None:
    """Go on as last time, with no key press: connect, wait briefly for a good signal, and start."""
    from volition.app.console.opening import open_console, person_to_resume

    open_console(lsl_network, *person_to_resume(subject))
