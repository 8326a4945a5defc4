"""Detecting, within ten seconds, unusable markers, misaligned clocks, flat EEG or mostly rejected epochs."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.translator import Translator, explain_unknown
from volition.signals.channels import Chunk, Role, StreamInfo
from volition.signals.decoding import Decoder
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.signals.gap_interpolation import GapInterpolator
from volition.signals.rejections import Rejection, RejectionCounts

_CHECK_INTERVAL_S, _RECENT_CHECKS = 1.0, 6
_STARTUP_S, _UNUSABLE_MARKERS_S, _NO_MARKERS_S = 2.5, 5.0, 9.0
_FEWEST_REJECTED, _MANY_UNKNOWN = 5, 10
_MOST_AHEAD_S, _MOST_BEHIND_S = 8.0, 20.0
_REMEDIES = {
    Rejection.GAP: "Bring the receiver nearer, charge the battery, and check the declared rate.",
    Rejection.LATE: "Stamp the markers with LSL's clock.",
    Rejection.CLOCK: "Stamp the markers with LSL's clock.",
    Rejection.RATE: "Give the real rate with --rate.",
    Rejection.AMPLITUDE: "Check the electrodes, or give the source's unit with --unit.",
}


class Watchdog:
    """``markers_from`` names the source of another program's markers, if the run depends on them."""

    def __init__(
        self, info: StreamInfo, decoder: Decoder | None, translator: Translator, markers_from: str | None, now_s: float
    ) -> None:
        self._decoder, self._translator, self._markers_from = decoder, translator, markers_from
        self._eeg_rows = info.rows_of(Role.EEG)
        self._gaps = decoder.engine.gaps if decoder else GapInterpolator(info, self._eeg_rows[:1] or [0])
        self._past_counts: deque[list[RejectionCounts]] = deque(maxlen=_RECENT_CHECKS)
        self._recent_samples: deque[bytes] = deque(maxlen=_RECENT_CHECKS)  # One sample from each check.
        self._newest: Chunk | None = None
        self._offsets_s: deque[float] = deque(maxlen=3)  # Marker time minus EEG time, at each check.
        self._offset_s: float | None = None
        self._begun_s = self._checked_s = now_s
        self._unusable_events: list[Event] = []
        self._unknown_before: Counter[str] = Counter()
        self._unusable_since_s: float | None = None  # Since when only unusable markers have come.
        self._has_markers = self._has_usable_events = False
        self.is_rejecting = False  # Most epochs are being rejected, so decoding has all but stopped.
        self.concerns: dict[str, str] = {}  # The message for each kind of problem that is present now.

    @property
    def notes(self) -> dict[str, str]:
        """What has been found out about the stream, by kind."""
        return self._gaps.notes

    def push(self, chunk: Chunk, markers: Sequence[Marker], events: Sequence[Event], now_s: float) -> None:
        if len(chunk):
            self._newest = chunk
            if not self._decoder:
                self._gaps.push(chunk)
            if markers:
                self._offset_s = markers[-1].time_s - float(chunk.stamps_s[-1])
        if not (self._markers_from and (markers or events)):
            return
        self._has_markers = True
        shown: list[Event] = [event for event in events if not isinstance(event, SelectionStart | SelectionEnd)]
        if any(self._decoder is None or self._decoder.uses(event) for event in shown):
            self._has_usable_events, self._unusable_since_s, self._unusable_events = True, None, []
            self._unknown_before = self._translator.unknown.copy()
        else:
            self._unusable_events = shown or self._unusable_events
            self._unusable_since_s = now_s if self._unusable_since_s is None else self._unusable_since_s

    def check(self, now_s: float, last: bool = False) -> None:
        if now_s - self._checked_s < _CHECK_INTERVAL_S and not last:
            return
        self._checked_s = now_s
        found = {"markers": self._markers(now_s, last), "clocks": self._clocks(), "flat": self._flat()}
        rejections = self._rejections()
        self.is_rejecting = bool(rejections)
        found |= rejections
        if self._decoder:
            found |= self._decoder.engine.repairer.diagnosis.current
        self.concerns = {kind: message for kind, message in found.items() if message}

    def _rejections(self) -> dict[str, str | None]:
        """Report that over half of the recent epochs were rejected, with the commonest reason."""
        rejection_counts = self._decoder.rejection_counts() if self._decoder else []
        earlier = (
            self._past_counts[0]
            if self._past_counts
            else [RejectionCounts(rejections.noun) for rejections in rejection_counts]
        )
        self._past_counts.append([rejections.copy() for rejections in rejection_counts])
        if self._checked_s - self._begun_s < _STARTUP_S:  # A program that was running has markers from before our EEG.
            for rejections, before in zip(rejection_counts, earlier, strict=True):
                before.rejected[Rejection.LATE] = rejections.rejected[Rejection.LATE]
        for rejections, before in zip(rejection_counts, earlier, strict=True):
            rejected = rejections.rejected - before.rejected - Counter({Rejection.WAIT: rejections.total})
            if 2 * rejected.total() > rejections.total - before.total:
                reason = rejected.most_common(1)[0][0]
                if rejected.total() >= _FEWEST_REJECTED or reason in (Rejection.LATE, Rejection.CLOCK):
                    remedy = _REMEDIES.get(reason, "Check the electrodes.")
                    return {reason.name: f"Most {rejections.noun} are being rejected, because {reason.value}. {remedy}"}
        return {}

    def _markers(self, now_s: float, last: bool) -> str | None:
        if self._markers_from and not self._has_markers and now_s - self._begun_s > _NO_MARKERS_S:
            return f"No marker has come from {self._markers_from} yet. Start the stimuli, or check --markers."
        if self._unusable_since_s is None or not (last or now_s - self._unusable_since_s > _UNUSABLE_MARKERS_S):
            return None
        unknown = self._translator.unknown - self._unknown_before
        if self._unusable_events and not self._has_usable_events:
            if isinstance(self._unusable_events[-1], Flash) and not self._unusable_events[-1].keys:
                return "The markers tell only target from non-target, and name no keys, so nothing can be chosen."
            return f"The markers from {self._markers_from} are those of another paradigm. Choose another --model."
        if unknown.total() - unknown["0"] >= (_MANY_UNKNOWN if self._has_usable_events else 1):
            as_flashes = unknown.total() > 2 * (now_s - self._unusable_since_s) + 2
            return explain_unknown(unknown, f"from {self._markers_from}", as_flashes)
        return None

    def _clocks(self) -> str | None:
        if self._offset_s is not None:
            self._offsets_s.append(self._offset_s)
        self._offset_s = None
        if len(self._offsets_s) > 1 and (
            min(self._offsets_s) > _MOST_AHEAD_S or max(self._offsets_s) < -_MOST_BEHIND_S
        ):
            offset_s = self._offsets_s[-1]
            return (
                f"The markers are {abs(offset_s):.0f} s {'ahead of' if offset_s > 0 else 'behind'} the EEG. "
                "One of the two arrives very late, or they are stamped by different clocks."
            )
        return None

    def _flat(self) -> str | None:
        """Report EEG that is flat on every channel.

        This is for calibration, since a decoder checks its own channels.
        """
        if self._decoder or self._newest is None:
            return None
        self._recent_samples.append(np.asarray(self._newest.samples[self._eeg_rows, -1]).tobytes())
        self._newest = None
        if len(self._recent_samples) == _RECENT_CHECKS and len(set(self._recent_samples)) == 1:
            return "Every electrode is flat. Check that the amplifier is on, and the cap connected."
        return None
