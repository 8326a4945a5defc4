"""An open EEG source with its clock and channel choice, from which live runs are started."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable
from volition.calibration.matching import match_source
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.intake.choice import choose_channels
from volition.drivers.intake.reading import Reading
from volition.drivers.intake.recognition import recognise
from volition.drivers.intake.triggers import TriggerChannels, trigger_rows
from volition.drivers.lsl import config as lsl
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.markers.translator import Translator
from volition.drivers.simulator.disturbances import Disturbance, check_kind
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.simulator.person import ControlledPerson, SimulatedPerson
from volition.drivers.source import Clock, Source, SourceSettings, open_source
from volition.live.marker_collection import MarkerCollector
from volition.live.session import Session
from volition.signals.channels import Role, StreamInfo
from volition.signals.decoding import Decoder
from volition.signals.events import USUAL_SEARCH_S
from volition.store.home import Person
from volition.store.models import Model
from volition.store.settings import Settings
from volition.version import __version__

TRIGGERS = "source"  # As --markers: the source's own trigger channels.


@dataclass(frozen=True)
class Setup:
    source: str
    settings: SourceSettings = field(default_factory=SourceSettings)
    markers: str | None = None
    channels: str | None = None
    events: str | None = None
    rate_hz: float | None = None
    unit: str | None = None
    published: bool = False  # Results go out over LSL, so the run cannot use simulated time.
    self_paced: bool = False  # The person needs no stimuli.
    unattended: bool = False  # Nobody is there to press a key.
    lsl_network: bool = False
    simulate_user: bool = False
    response: float = 1.0
    search_s: float = USUAL_SEARCH_S
    drift: float = 0.0
    disturb: str | None = None  # A kind of simulated disturbance.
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

    @property
    def reading(self) -> Reading:
        return Reading(self.channels, None, self.events, self.rate_hz, self.unit)

    def reseeded(self) -> "Setup":
        """The same set-up for a further run, which must not repeat the first one's noise."""
        seed = self.settings.seed
        return replace(self, settings=replace(self.settings, seed=None if seed is None else seed + 1))


class VirtualClock:
    """A simulated clock that its caller advances, so that a headless simulation runs as fast as it can."""

    def __init__(self) -> None:
        self.time_s = 1000.0

    def __call__(self) -> float:
        return self.time_s


@dataclass
class Rig:
    setup: Setup
    source: Source
    clock: Clock
    offered: StreamInfo  # The channels before any were chosen.
    info: StreamInfo = field(init=False)
    _warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.info = choose_channels(self.offered, self.setup.channels)

    def match(self, model: Model) -> None:
        """Read the source as the model needs. A rate or unit that this source needed at calibration still holds."""
        offered, reading, calibrated = self.offered, self.setup.reading, model.options
        if calibrated.source == offered.name and (calibrated.rate_hz or calibrated.unit):
            reading = replace(
                reading, rate_hz=reading.rate_hz or calibrated.rate_hz, unit=reading.unit or calibrated.unit
            )
            offered = recognise(self.source.header, reading)
        self.info, self._warnings = match_source(offered, self.setup.channels, model)

    def session(
        self, what: str, notes: RunNotes, decoder: Decoder | None = None, model: Model | None = None
    ) -> Session:
        """Create a session and its recording. ``what`` goes into the file's name, and ``notes`` into its header."""
        setup, (settings, damage) = self.setup, Settings.salvage()
        notes = replace(
            notes,
            volition=__version__,
            subject=setup.subject.name,
            source=setup.source,
            simulated=setup.simulated,
            delay_s=settings.delays_s.get(self.info.name),
            events=setup.events or (model.options.events if model else None),
            model=model.identity if model else None,
            planned=None if decoder or setup.markers else True,
            uncalibrated=True if decoder and not model else None,
        )
        translator = Translator(notes.events)
        with ExitStack() as undo:
            collector = undo.enter_context(
                closing(MarkerCollector(self.clock, translator, self._other_markers(notes.events)))
            )
            # A calibration is fitted to its recording, but a person must be able to type without one.
            may_wait = decoder is not None and not setup.record
            new_path = setup.subject.planned_path if may_wait else setup.subject.new_path
            path = setup.record or new_path("recordings", what, ".xdf")
            recorder = Recorder(path, self.info, notes, setup.overwrite, setup.markers == TRIGGERS, may_wait)
            undo.pop_all()
        kind = ControlledPerson if decoder and not setup.markers else SimulatedPerson
        seed = setup.settings.seed
        person = kind(self.info, setup.response, seed, setup.drift, setup.search_s) if setup.simulated else None
        session = Session(self.source, self.info, self.clock, collector, recorder, decoder, person)
        session.disturbance = self.new_disturbance()
        session.health.warn(*damage, *self._warnings)
        if model and model.findings.simulated and not setup.simulated:
            session.health.warn("This model was calibrated on a simulated person. Calibrate with the real one.")
        if setup.duration_s is not None:
            session.deadline_s = self.clock() + setup.duration_s
        return session

    def new_disturbance(self) -> Disturbance | None:
        return Disturbance(self.setup.disturb, self.info) if self.setup.disturb else None

    def _other_markers(self, events: str | None) -> MarkerInlet | TriggerChannels | None:
        if self.setup.markers == TRIGGERS:
            return TriggerChannels(self.info, events)
        return MarkerInlet(_stream_named(self.setup), self.setup.settings.wait_s) if self.setup.markers else None


@contextmanager
def open_rig(setup: Setup) -> Iterator[Rig]:
    if not setup.source:
        raise VolitionError("No source was given. Add --source synthetic, lsl, lsl:NAME or brainflow:BOARD.")
    if setup.markers and setup.markers != TRIGGERS:
        _stream_named(setup)
    if setup.disturb:
        check_kind(setup.disturb)
    if setup.disturb and not setup.simulated:
        raise VolitionError("--disturb is for a simulated person. Use --source synthetic, or add --simulate-user.")
    reading = setup.reading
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
        offered = recognise(source.header, reading)
        yield Rig(replace(setup, markers=_markers(setup, offered)), source, clock, offered)
    finally:
        source.close()


def _stream_named(setup: Setup) -> str:
    kind, _, name = (setup.markers or "").partition(":")
    if kind.lower() != "lsl":
        raise VolitionError(f"--markers {setup.markers!r} names no stream. Write it as lsl:NAME, or as {TRIGGERS}.")
    return name


def _markers(setup: Setup, info: StreamInfo) -> str | None:
    """The marker source to use.

    Trigger channels are used when they are asked for, or when a headless run has no other.
    """
    may_have_triggers = bool(trigger_rows(info, setup.events)) or info.channels[-1].role is Role.EXTRA
    if setup.markers == TRIGGERS and not may_have_triggers:
        raise VolitionError(
            f'{info.name} has no trigger channel. Name one in --events, like "Ch9:1=left", or give --markers lsl:NAME.'
        )
    if setup.markers:
        is_the_source = setup.markers != TRIGGERS and _stream_named(setup) == info.name
        return TRIGGERS if is_the_source and may_have_triggers else setup.markers
    if setup.headless and not (setup.simulated or setup.self_paced):
        if not may_have_triggers:
            raise VolitionError("With --headless nobody sees the stimuli. Add --markers lsl:NAME or --simulate-user.")
        return TRIGGERS
    return None
