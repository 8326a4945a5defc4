"""An open source with all that goes with it, from which live runs are started."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from volition.app.decoders import Decoder
from volition.app.home import Person
from volition.app.session import Session
from volition.app.settings import Settings
from volition.calibration.model import Model
from volition.drivers.files.recorder import Recorder
from volition.drivers.lsl import config as lsl
from volition.drivers.lsl.inlets import MarkerInlet
from volition.drivers.markers.translator import Translator
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.simulator.person import SimulatedPerson
from volition.drivers.source import Clock, Source, SourceSettings
from volition.drivers.sources import open_source
from volition.signals.channels import StreamInfo, choose_channels
from volition.signals.errors import VolitionError
from volition.signals.events import Step
from volition.signals.storage import check_writable
from volition.version import __version__

Live = tuple[Session, Iterator[Step[Any]]]


@dataclass(frozen=True)
class Setup:
    source: str
    settings: SourceSettings = field(default_factory=SourceSettings)
    markers: str | None = None
    channels: str | None = None
    events: str | None = None
    published: bool = False  # Somebody listens, so time must be real.
    self_paced: bool = False  # The person needs no stimuli.
    lsl_network: bool = False
    simulate_user: bool = False
    response: float = 1.0
    drift: float = 0.0
    subject: Person = field(default_factory=Person)
    record: Path | None = None
    overwrite: bool = False
    duration_s: float | None = None
    headless: bool = False
    screen: int | None = None
    start_after_s: float | None = None

    @property
    def simulated(self) -> bool:
        return self.simulate_user or self.source.lower() == "synthetic"

    def reseeded(self) -> "Setup":
        """The same set-up for a further run, which must not repeat the first one's noise."""
        seed = self.settings.seed
        return replace(self, settings=replace(self.settings, seed=None if seed is None else seed + 1))


class VirtualClock:
    """Time that passes only when told to, so that a headless simulation runs as fast as it can."""

    def __init__(self) -> None:
        self.time_s = 1000.0

    def __call__(self) -> float:
        return self.time_s


@dataclass
class Rig:
    setup: Setup
    source: Source
    clock: Clock
    info: StreamInfo

    def session(
        self, what: str, settings: dict[str, Any], decoder: Decoder | None = None, model: Model | None = None
    ) -> Session:
        """Begin a recording named after ``what``, which keeps ``settings``."""
        setup = self.setup
        events = setup.events or (model.options.get("events") if model else None)
        translator = Translator(events)
        settings = {**settings, "delay_s": Settings.load().delays_s.get(self.info.name)}
        settings = {**settings, "events": events, **({"model": model.identity} if model else {})}
        with ExitStack() as undo:
            inlet = MarkerInlet(setup.markers, setup.settings.wait_s) if setup.markers else None
            if inlet:
                undo.callback(inlet.close)
            note = {"volition": __version__, "subject": setup.subject.name, "source": setup.source}
            path = setup.record or setup.subject.new_path("recordings", what, ".xdf")
            recorder = Recorder(path, self.info, {**note, "simulated": setup.simulated, **settings}, setup.overwrite)
            undo.pop_all()
        person = (
            SimulatedPerson(self.info, setup.response, setup.settings.seed, setup.drift) if setup.simulated else None
        )
        session = Session(self.source, self.clock, recorder, decoder, inlet, person, translator)
        if model and model.findings.get("simulated") and not setup.simulated:
            session.warn("This model was calibrated on a simulated person. Calibrate with the real one.")
        if setup.duration_s is not None:
            session.deadline_s = self.clock() + setup.duration_s
        return session


@contextmanager
def open_rig(setup: Setup) -> Iterator[Rig]:
    if not setup.source:
        raise VolitionError("No source was given. Add --source synthetic, lsl, lsl:NAME or brainflow:BOARD.")
    if setup.headless and not (setup.markers or setup.simulated or setup.self_paced):
        raise VolitionError("With --headless nobody sees the stimuli. Add --markers lsl:NAME or --simulate-user.")
    if setup.record:
        check_writable(setup.record, setup.overwrite)
    lsl.allow_network(setup.lsl_network)
    clock: Clock = lsl.now
    source: Source
    if setup.headless and setup.source.lower() == "synthetic" and not (setup.markers or setup.published):
        clock = VirtualClock()
        source = SyntheticSource(clock, setup.settings.seed)
    else:
        source = open_source(setup.source, setup.settings)
    try:
        yield Rig(setup, source, clock, choose_channels(source.info, setup.channels))
    finally:
        source.close()
