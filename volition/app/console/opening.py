"""Opening the console. Qt's widgets are imported only once it is known that a window can open."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from volition.app.interrupts import on_desktop_exit, on_interrupt
from volition.app.stage.startup import application, has_display
from volition.basics.errors import VolitionError
from volition.drivers.lsl.config import allow_network
from volition.paradigms.running import usable_profile
from volition.store.file_dates import dates_of
from volition.store.home import Person
from volition.store.profiles import known_people
from volition.store.settings import Settings


def person_to_resume(name: str | None) -> tuple[str, list[str]]:
    """The name of the person who is to go on, and a warning if that had to be inferred."""
    settings, damage = Settings.salvage()
    name, warnings = name or settings.last_person.strip(), []
    if not name and damage and (people := [each for each in known_people() if _has_live_source(each)]):
        name = max(people, key=_last_recorded)
        if len(people) > 1:
            warnings.append(f"It is not known who came last, so Volition goes on as {name}, who was recorded last.")
    if not (name and _has_live_source(name)):
        damage = usable_profile(Person(name))[1] if name else damage
        who = f"{name!r} has no live source yet" if name else "Nobody has used Volition here yet"
        cause = f"{damage[0]} No source is known" if damage else who
        raise VolitionError(f"{cause}, so there is nothing to resume. Run `volition`, and set it up once.")
    return name, warnings


def _has_live_source(name: str) -> bool:
    source = usable_profile(Person(name))[0].source
    return bool(source) and not source.startswith("file:")


def _last_recorded(name: str) -> datetime:
    return max(dates_of(Person(name).folder / "recordings", "*.xdf").values(), default=datetime.min)


def open_console(lsl_network: bool, resumed: str | None = None, warnings: Sequence[str] = ()) -> None:
    if not has_display():
        raise VolitionError("The console needs a display. Run this on a desktop, or see `volition --help`.")
    running = application()
    from PyQt5.QtCore import QTimer

    from volition.app.console.window import Console
    from volition.app.console.workspace import Workspace
    from volition.app.stage.surfaces import fit

    allow_network(lsl_network)
    workspace = Workspace()
    workspace.base = replace(workspace.base, lsl_network=lsl_network)
    workspace.warn(*warnings)
    console = Console(workspace)
    fit(console, 1400, 860)
    console.show()
    if resumed:
        console.resume(resumed)
    heartbeat = QTimer(console)  # Lets Python see Ctrl-C.
    heartbeat.timeout.connect(lambda: None if console.isVisible() else running.quit())
    heartbeat.start(200)
    with on_interrupt(running.quit), on_desktop_exit(console.shut):
        running.exec()
        console.shut()
