"""What is wrong with a run now, what was, and when the carer must come."""

from volition.drivers.files.recorder import Recorder
from volition.drivers.source import Clock
from volition.live.acquisition import Acquisition
from volition.live.marker_collection import MarkerBatch, MarkerCollector
from volition.live.watchdog import Watchdog
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decoder
from volition.signals.scenes import Sound

_EXAMINE_S = 0.1
_NOTICE_S = 60.0
_LASTING_S = 3.0
_LOST_S = 10.0


class Health:
    def __init__(
        self,
        info: StreamInfo,
        clock: Clock,
        acquisition: Acquisition,
        collector: MarkerCollector,
        recorder: Recorder,
        decoder: Decoder | None,
    ) -> None:
        self._clock, self._acquisition, self._collector = clock, acquisition, collector
        self._recorder, self._decoder = recorder, decoder
        self._watchdog = Watchdog(info, decoder, collector.translator, collector.origin(info.name), clock())
        self._told: set[str] = set()  # The kinds of concern that have been warned of.
        self._concerns: dict[str, str] = {}  # The kind of each warning that may cease to hold.
        self._warned_s = self._sound_s = self._examined_s = clock()
        self._trouble: str | None = None
        self._faulty_s = 0.0  # Lately. A fault that comes and goes adds up too.
        self.is_lost = False  # The person can no longer reach us.
        self.warnings: list[str] = []
        self._past_faults: list[str] = []  # Those that lasted.

    @property
    def fault(self) -> str | None:
        """Why the run cannot go on at this moment."""
        return self._acquisition.fault or self._trouble or self._collector.fault

    @property
    def notice(self) -> str:
        """What a window should tell, beside any fault: what is going wrong now, or else a recent warning."""
        recent = self._standing()[-1:] if self._clock() - self._warned_s < _NOTICE_S else []
        return self._recorder.problem or next(iter([*self._watchdog.concerns.values(), *recent]), "")

    def summary(self) -> list[str]:
        """For after the run: the warnings that hold, and then what came and went."""
        passed = [each for each in self.warnings if each not in self._standing()]
        return [*self._standing(), *(f"Earlier in the run: {each}" for each in passed + self._past_faults)]

    def warn(self, *messages: str) -> None:
        for message in messages:
            if message not in self.warnings:
                self.warnings.append(message)
                self._warned_s = self._warned_s if message in self._concerns else self._clock()

    def _standing(self) -> list[str]:
        passed = {message for message, kind in self._concerns.copy().items() if kind not in self._watchdog.concerns}
        return [each for each in self.warnings if each not in passed]

    def follow(self, chunk: Chunk, batch: MarkerBatch, now_s: float, last: bool) -> None:
        self._watchdog.hear(chunk, batch.markers + batch.triggers, batch.events, now_s)
        if last or now_s - self._examined_s > _EXAMINE_S:
            self._examine(now_s, last)
        if last:
            self.warn(*self._collector.translator.warnings())

    def _examine(self, now_s: float, last: bool) -> None:
        elapsed_s = now_s - self._examined_s
        self._examined_s, self._trouble = now_s, self._decoder.trouble() if self._decoder else None
        if self._acquisition.has_slept:
            self.warn("The computer slept, or its clock was set. EEG from that moment is not used.")
        self.warn(*self._collector.notes)
        self._watchdog.look(now_s, last)
        for kind, message in (self._watchdog.notes | self._watchdog.concerns).items():
            if (key := kind + message[:12]) not in self._told:
                self._told.add(key)
                if kind in self._watchdog.concerns:
                    self._concerns[message] = kind
                self.warn(message)
        fault = self.fault
        self._faulty_s = min(max(self._faulty_s + (elapsed_s if fault else -elapsed_s / 2), 0), _LOST_S + 1)
        self.is_lost = self._decoder is not None and self._faulty_s > _LOST_S
        if not fault:
            self._sound_s = now_s
        elif now_s - self._sound_s > _LASTING_S and fault not in self._past_faults:
            self._past_faults.append(fault)


class Alarms:
    """Any thread may ring, ask or answer."""

    def __init__(self, health: Health) -> None:
        self._health, self._is_silenced = health, False
        self.is_calling = False

    def due(self) -> Sound | None:
        is_lost = self._health.is_lost
        self._is_silenced &= is_lost
        return Sound.CALL if self.is_calling else Sound.FAULT if is_lost and not self._is_silenced else None

    def answer(self) -> bool:
        """Whether anything was sounding. A fault sounds again only after the EEG has been back."""
        was_due, self.is_calling, self._is_silenced = self.due(), False, self._health.is_lost
        return was_due is not None
