"""Deciding whether buffer swaps follow the monitor, and at which of them a step ends."""

from collections import deque
from statistics import fmean, median

_MEASURED_FRAMES = 40
_WARM_UP_FRAMES = 10
_WATCHED_FRAMES = 9
_RETRY_S = 10.0
_STAMP_NOISE_S = 0.001  # Another thread can delay a stamp by this much, which is a quarter of a frame at 240 Hz.
_SLOWEST_PERIOD_S = 1 / 30  # A longer wait for a swap is a one-off delay, and does not predict the next.


class FrameClock:
    """Measures the frame period from buffer swaps, and counts dropped frames.

    The swaps are measured because a request for vsync can be ignored silently, and the monitor can change.
    """

    def __init__(self, refresh_hz: float) -> None:
        self.period_s = self._declared_s = 1 / refresh_hz
        self.vsync: bool | None = None  # None while it is being measured.
        self.dropped = 0
        self._measured_s: list[float] = []
        self._recent_s: deque[float] = deque(maxlen=_WATCHED_FRAMES)
        self._last_s: float | None = None
        self._had_vsync = False
        self._detected_s = 0.0

    def measure_again(self, refresh_hz: float) -> None:
        self.period_s = self._declared_s = 1 / refresh_hz
        self.vsync = None
        self._measured_s.clear()
        self._recent_s.clear()
        self.interrupt()

    def interrupt(self) -> None:
        """Note a pause in drawing, so that the wait until the next swap does not count as dropped frames."""
        self._last_s = None

    def swapped(self, time_s: float) -> int:
        """Note a swap, and return how many frames have passed since the last."""
        if self.vsync is False and self._had_vsync and time_s - self._detected_s > _RETRY_S:
            self.measure_again(1 / self._declared_s)  # A busy moment must not cost the rest of the run its vsync.
        interval_s = self.period_s if self._last_s is None else time_s - self._last_s
        self._last_s = time_s
        self._recent_s.append(interval_s)
        if self.vsync and not _alike(median(self._recent_s), self.period_s):
            self.vsync = None
        if self.vsync is None:
            self._measured_s.append(interval_s)
            if len(self._measured_s) == _MEASURED_FRAMES:
                self._detect_vsync(self._measured_s[_WARM_UP_FRAMES:])
                self._measured_s.clear()
                self._detected_s = time_s
            return 1
        frames = self.frames(interval_s)
        if self.vsync:
            self.dropped += frames - 1
        return frames

    def was_late(self, seconds: float) -> None:
        """Without vsync, a picture that came late counts as the frames that it missed."""
        self.dropped += int(max(seconds, 0) / self.period_s)

    def frames(self, duration_s: float) -> int:
        return max(1, round(duration_s / self.period_s))

    def ends_at_next_swap(self, elapsed_s: float, duration_s: float) -> bool:
        """Whether the next swap is the nearest to a step's end.

        This goes by time and by the latest swaps, since a count of frames is wrong from the moment that the rate
        changes, which is before anything can have noticed.
        """
        frame_s = min(median(list(self._recent_s)[-3:] or [self.period_s]), max(self.period_s, _SLOWEST_PERIOD_S))
        if self.vsync and _alike(frame_s, self.period_s):
            frame_s, duration_s = self.period_s, self.frames(duration_s) * self.period_s
        return duration_s - elapsed_s < 1.5 * frame_s

    def _detect_vsync(self, intervals_s: list[float]) -> None:
        usual_s = median(intervals_s)
        steady_s = [each for each in intervals_s if _alike(each, usual_s)]
        self.vsync = len(steady_s) >= 0.8 * len(intervals_s) and abs(fmean(steady_s) / self._declared_s - 1) < 0.05
        self.period_s = fmean(steady_s) if self.vsync else self._declared_s
        self._had_vsync = self._had_vsync or self.vsync


def _alike(interval_s: float, period_s: float) -> bool:
    return abs(interval_s - period_s) < max(0.15 * period_s, _STAMP_NOISE_S)
