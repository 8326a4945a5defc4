"""Opening the console. Qt's widgets are imported only once it is known that a window can open."""

from dataclasses import replace

from volition.app.interrupts import on_interrupt
from volition.app.stage.startup import application, has_display
from volition.basics.errors import VolitionError
from volition.drivers.lsl.config import allow_network
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.settings import Settings


def profile_to_resume(name: str | None) -> Profile:
    name = name or Settings.load().last_person
    profile = Profile.load(Person(name)) if name else Profile()
    if not profile.source or profile.source.startswith("file:"):
        who = f"{name!r} has no live source yet" if name else "Nobody has used Volition here yet"
        raise VolitionError(f"{who}, so there is nothing to resume. Run `volition`, and set it up once.")
    return profile


def open_console(lsl_network: bool, resumed: Profile | None = None) -> None:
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
    console = Console(workspace)
    fit(console, 1400, 860)
    console.show()
    if resumed:
        console.resume(resumed.name)
    heartbeat = QTimer(console)  # Lets Python see Ctrl-C.
    heartbeat.timeout.connect(lambda: None if console.isVisible() else running.quit())
    heartbeat.start(200)
    with on_interrupt(running.quit):
        running.exec()
    console.shut()
