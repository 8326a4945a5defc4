"""Checking the installation, with a cure for each fault."""

import math
import platform
import time
import uuid
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from volition.app.awake import staying_awake
from volition.app.stage import startup
from volition.app.stage.keystrokes import Keystrokes
from volition.basics.errors import VolitionError
from volition.basics.files import check_writable
from volition.drivers.lsl import config
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.source import SourceSettings, open_source
from volition.speller import NAME
from volition.speller.language.neural import hub
from volition.speller.language.trigrams import has_context
from volition.store.home import Person, home
from volition.store.profiles import Profile, known_people
from volition.version import __version__

_PACKAGES = (
    "numpy",
    "scipy",
    "scikit-learn",
    "pylsl",
    "brainflow",
    "pyxdf",
    "mne",
    "pyriemann",
    "PyQt5",
    "pyqtgraph",
    "wordfreq",
)


@dataclass(frozen=True)
class Check:
    """The ``detail`` of a fault includes its cure."""

    name: str
    ok: bool
    detail: str


def _versions() -> str:
    try:
        listed = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)
    except metadata.PackageNotFoundError as error:
        raise VolitionError(f"{error.name} is not installed. Run: pip install {error.name}") from error
    return f"Volition {__version__}, Python {platform.python_version()} on {platform.system()}; {listed}"


def _data_folder() -> str:
    try:
        check_writable(home() / "check", overwrite=True)
    except VolitionError as error:
        raise VolitionError(
            f"Cannot write in {home()}. Free some space, or set VOLITION_HOME to another folder."
        ) from error
    return str(home())


def _lsl() -> str:
    version = config.library().library_version()
    outlet = Outlet.for_markers(f"Volition-check-{uuid.uuid4().hex[:8]}")
    try:
        MarkerInlet(outlet.name, 5).close()
    except VolitionError as error:
        raise VolitionError(
            "A test stream could not be found. Let Python through the firewall, on ports 16571–16604."
        ) from error
    finally:
        outlet.close()
    return f"liblsl {version // 100}.{version % 100}, a test stream was found; settings: {lsl_settings()}"


def lsl_settings() -> str:
    """Describe whether LSL stays on this machine, and if so, what older programs need to see our streams."""
    own = config.own_configuration()
    if not config.stays_on_this_machine():
        return f"{own or '--lsl-network'}, which opens LSL to the network"
    need = (
        "A program with liblsl 1.17 or older, such as LabRecorder or a game, sees only one of Volition's streams "
        "unless its lsl_api.cfg has KnownPeers = {127.0.0.1} under [lab]."
    )
    if own:
        return f"{own}, for this machine only. {need}"
    return (
        f"this machine only. {need} Save the lines below as lsl_api.cfg in the folder that it starts in, or for all "
        f"programs as {Path.home() / 'lsl_api' / 'lsl_api.cfg'}. Keep them all: Volition obeys that file too, even "
        f"over --lsl-network, and KnownPeers alone would open it to the network.\n{config.THIS_MACHINE.rstrip()}"
    )


def _brainflow() -> str:

    with closing(open_source("brainflow:synthetic", SourceSettings())) as source:
        deadline = time.monotonic() + 5
        while not len(source.read(0.1)):
            if time.monotonic() > deadline:
                raise VolitionError(
                    "BrainFlow's test board gave no samples. Run: pip install --force-reinstall brainflow"
                )
    return "its test board gives samples"


def _display() -> str:
    described = []
    for screen in startup.application().screens():
        scale = screen.devicePixelRatio()
        width, height = (_pixels(each, scale) for each in (screen.size().width(), screen.size().height()))
        scaled = f", scaled to {scale:.0%}" if scale != 1 else ""
        described.append(f"{width}×{height} at {screen.refreshRate():.0f} Hz{scaled}")
    return "; ".join(described)


def _pixels(scaled: int, scale: float) -> int:
    """The physical length in pixels, from the scaled length that Qt has rounded.

    Of the lengths that round to it, the one divisible by the highest power of two is the likeliest size for a screen.
    """
    lengths = range(math.ceil((scaled - 0.5) * scale), math.floor((scaled + 0.5) * scale) + 1)
    return max(lengths, key=lambda length: length & -length, default=round(scaled * scale))


def _opengl() -> str:
    startup.application()
    if not startup.has_opengl():
        raise VolitionError(
            "There is no OpenGL, so a timer paces the flashes. Install the graphics driver (Debian: libgl1-mesa-dri)."
        )
    return "available"


def _vsync() -> str:
    _opengl()
    from volition.app.stage.surfaces import measure_frames

    frames = measure_frames()
    if not frames.vsync:
        raise VolitionError(
            "Frames do not follow the monitor, so a timer paces the flashes, with more jitter. "
            "Switch vsync on in the graphics driver, and use no remote desktop."
        )
    return f"{1 / frames.period_s:.1f} frames a second"


def _raise_or_describe(problem: str | None, otherwise: str) -> str:
    if problem:
        raise VolitionError(problem)
    return otherwise


def _sound() -> str:
    startup.application()
    from volition.app.stage.alarm import Alarm

    return _raise_or_describe(Alarm().prepare(), "alarms have an output; try them on the console's Personal page")


def _awake() -> str:
    with staying_awake() as problem:
        return _raise_or_describe(problem, "the screen stays on during a run")


def _speech() -> str:
    from volition.app.stage.voice import voice_problem

    return _raise_or_describe(voice_problem(), "a voice is installed")


def _keystrokes() -> str:
    return Keystrokes().problem or "text can be sent to other programs"


def _language() -> str:
    if has_context():
        return "English words are predicted from the two before them"
    return (
        "pocketsphinx is not installed, or has no wheel for this system, so English words go by their frequency alone"
    )


def _neural_model() -> str:
    try:
        hub.require_extra()
    except VolitionError as error:
        return f"none, which is no fault. {error}"
    chosen = {Profile.salvage(Person(name))[0].choices.get(NAME, {}).get("language_model") for name in known_people()}
    folders = [
        f"{name} is in {hub.folder_of(name)}" for name in sorted(each for each in chosen if isinstance(each, str))
    ]
    state = f"is a download of {hub.RECOMMENDED_MB} MB" if hub.needs_download(hub.RECOMMENDED) else "is downloaded"
    return "; ".join(folders) or f"can be used, and no profile has one; {hub.RECOMMENDED} {state}"


CHECKS: dict[str, Callable[[], str]] = {
    "Versions": _versions,
    "Data folder": _data_folder,
    "LSL": _lsl,
    "BrainFlow": _brainflow,
    "Language": _language,
    "Neural model": _neural_model,
    "Display": _display,
    "OpenGL": _opengl,
    "Vsync": _vsync,
    "Speech": _speech,
    "Sound": _sound,
    "Stay awake": _awake,
    "Keystrokes": _keystrokes,
}


def run_checks() -> list[Check]:
    checks = []
    for name, check in CHECKS.items():
        try:
            checks.append(Check(name, True, check()))
        except VolitionError as error:
            checks.append(Check(name, False, str(error)))
        except (ImportError, OSError) as error:
            checks.append(Check(name, False, f"{error}. Install Volition again, in a new virtual environment."))
    return checks
