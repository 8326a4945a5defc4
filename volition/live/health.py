"""A run's current faults, its warnings so far, and the alarms that call the carer."""

from volition.drivers.files.recorder import Recorder
from volition.drivers.source import Clock
from volition.live.acquisition import Acquisition
from volition.live.marker_collection import MarkerBatch, MarkerCollector
from volition.live.watchdog import Watchdog
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decoder
from volition.signals.scenes import Sound

_CHECK_INTERVAL_S = 0.1
_NOTICE_S = 60.0
_LASTING_FAULT_S = 3.0
_SIGNAL_LOST_S = 10.0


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
        self._reported: set[str] = set()  # The kinds of concern that have been warned of.
        self._concern_kinds: dict[str, str] = {}  # The kind of each warning that may cease to hold.
        self._warned_s = self._fault_free_s = self._checked_s = clock()
        self._decoder_fault: str | None = None
        self._faulty_s = 0.0  # Recent time with a fault. It decays slowly, so intermittent faults add up.
        self.is_lost = False  # The signal has been unusable for so long that the carer must be called.
        self.warnings: list[str] = []
        self._past_faults: list[str] = []  # Faults that lasted long enough to be in the summary.

    @property
    def fault(self) -> str | None:
        """Why the run cannot go on at this moment."""
        return self._acquisition.fault or self._decoder_fault or self._collector.fault

    @property
    def notice(self) -> str:
        """The message for a window to show beside any fault: a current problem, or else a recent warning."""
        recent = self._current_warnings()[-1:] if self._clock() - self._warned_s < _NOTICE_S else []
        return self._recorder.problem or next(iter([*self._watchdog.concerns.values(), *recent]), "")

    def summary(self) -> list[str]:
        """The warnings that still apply at the end of the run, followed by the problems that have passed."""
        passed = [each for each in self.warnings if each not in self._current_warnings()]
        return [*self._current_warnings(), *(f"Earlier in the run: {each}" for each in passed + self._past_faults)]

    def warn(self, *messages: str) -> None:
        for message in messages:
            if message not in self.warnings:
                self.warnings.append(message)
                if message not in self._concern_kinds:
                    self._warned_s = self._clock()

    def _current_warnings(self) -> list[str]:
        passed = {
            message for message, kind in self._concern_kinds.copy().items() if kind not in self._watchdog.concerns
        }
        return [each for each in self.warnings if each not in passed]

    def follow(self, chunk: Chunk, batch: MarkerBatch, now_s: float, last: bool) -> None:
        self._watchdog.push(chunk, batch.markers + batch.triggers, batch.events, now_s)
        if last or now_s - self._checked_s > _CHECK_INTERVAL_S:
            self._check(now_s, last)
        if last:
            self.warn(*self._collector.translator.warnings())

    def _check(self, now_s: float, last: bool) -> None:
        elapsed_s = now_s - self._checked_s
        self._checked_s, self._decoder_fault = now_s, self._decoder.trouble() if self._decoder else None
        if self._acquisition.has_slept:
            self.warn("The computer slept, or its clock was set. EEG from that moment is not used.")
        self.warn(*self._collector.notes)
        self._watchdog.check(now_s, last)
        for kind, message in (self._watchdog.notes | self._watchdog.concerns).items():
            if (key := kind + message[:12]) not in self._reported:
                self._reported.add(key)
                if kind in self._watchdog.concerns:
                    self._concern_kinds[message] = kind
                self.warn(message)
        fault = self.fault
        change_s = elapsed_s if fault or self._watchdog.is_rejecting else -elapsed_s / 2
        self._faulty_s = min(max(self._faulty_s + change_s, 0), _SIGNAL_LOST_S + 1)
        self.is_lost = self._decoder is not None and self._faulty_s > _SIGNAL_LOST_S
        if not fault:
            self._fault_free_s = now_s
        elif now_s - self._fault_free_s > _LASTING_FAULT_S and fault not in self._past_faults:
            self._past_faults.append(fault)


class Alarms:
    """Which alarm should sound. Any thread may raise, query or acknowledge one."""

    def __init__(self, health: Health) -> None:
        self._health, self._is_silenced = health, False
        self.is_calling = False

    def due(self) -> Sound | None:
        is_lost = self._health.is_lost
        if not is_lost:
            self._is_silenced = False
        if self.is_calling:
            return Sound.CALL
        return Sound.FAULT if is_lost and not self._is_silenced else None

    def answer(self) -> bool:
        """Acknowledge the alarm, and return whether one was sounding.

        The fault alarm sounds again only after the EEG has recovered and is lost anew.
        """
        was_due, self.is_calling, self._is_silenced = self.due(), False, self._health.is_lost
        return was_due is not None
