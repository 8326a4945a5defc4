"""Deciding whether buffer swaps follow the monitor, and counting a step in frames if they do."""

from statistics import median

_TRIAL_FRAMES = 40
_WARM_UP_FRAMES = 10


class FrameClock:
    """A request for vsync can be ignored silently, so the first swaps are measured."""

    def __init__(self, refresh_hz: float) -> None:
        self.period_s = 1 / refresh_hz
        self.vsync: bool | None = None  # None while it is being measured.
        self.dropped = 0
        self._intervals_s: list[float] = []
        self._last_s: float | None = None

    def swapped(self, time_s: float) -> int:
        """Note a swap, and return how many frames have passed since the last."""
        interval_s = self.period_s if self._last_s is None else time_s - self._last_s
        self._last_s = time_s
        if self.vsync is None:
            self._intervals_s.append(interval_s)
            if len(self._intervals_s) == _TRIAL_FRAMES:
                self._judge(self._intervals_s[_WARM_UP_FRAMES:])
            return 1
        frames = max(1, round(interval_s / self.period_s))
        if self.vsync:
            self.dropped += frames - 1
        return frames

    def was_late(self, seconds: float) -> None:
        """Without vsync, a picture that came late counts as the frames that it missed."""
        self.dropped += int(max(seconds, 0) / self.period_s)

    def frames(self, duration_s: float) -> int:
        return max(1, round(duration_s / self.period_s))

    def _judge(self, intervals_s: list[float]) -> None:
        usual_s = median(intervals_s)
        steady = sum(abs(each - usual_s) < 0.15 * usual_s for each in intervals_s) >= 0.8 * len(intervals_s)
        self.vsync = steady and abs(usual_s / self.period_s - 1) < 0.05
        if self.vsync:
            self.period_s = usual_s
