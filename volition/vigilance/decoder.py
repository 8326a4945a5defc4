"""The vigilance decoder: a smoothed estimate of drowsiness from log power spectra, and an alarm with hysteresis."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Overview
from volition.signals.engine import Engine, Epoch, Preprocessing
from volition.signals.events import Event
from volition.signals.rejections import RejectionCounts
from volition.signals.repair.repairer import RepairRule
from volition.signals.spectra import log_spectra
from volition.signals.windows import SlidingWindows, Window

# Drowsiness raises alpha and theta several times over, so only far greater changes are repaired.
_REPAIR = RepairRule(direction_limit=16.0, gain_limit=5.0, keeps_power=True)
WINDOW_S, HOP_S, BIN_HZ = 2.0, 1.0, 2.0
_HYSTERESIS = 0.1  # The alarm ends this far below its threshold, so that it does not keep switching on and off.


def spectral_features(windows: Floats, rate_hz: float, high_hz: float) -> Floats:
    """Log power spectra in 2 Hz bins from 2 Hz to ``high_hz``, as (...) x channels x bins."""
    return log_spectra(windows, rate_hz, BIN_HZ, high_hz, BIN_HZ)


def sliding_windows(
    info: StreamInfo, preprocessing: Preprocessing, repair: RepairRule | None = None
) -> tuple[Engine, SlidingWindows]:
    engine = Engine(info, preprocessing, lambda event: None, repair=repair)
    return engine, SlidingWindows(engine, round(WINDOW_S * preprocessing.rate_hz), round(HOP_S * preprocessing.rate_hz))


@dataclass(frozen=True)
class VigilanceParameters:
    """A linear regression of drowsiness on a window's log power spectra.

        y = Σ weights ⊙ spectra + bias

    ``weights`` is channels x bins. ``smoothing_s`` is the default length of the moving average.
    """

    weights: Floats
    bias: float
    high_hz: float
    smoothing_s: float

    def __call__(self, window: Floats, rate_hz: float) -> float:
        return float((spectral_features(window, rate_hz, self.high_hz) * self.weights).sum() + self.bias)


@dataclass(frozen=True)
class VigilanceSettings:
    smoothing_s: float | None = None
    threshold: float = 0.6


@dataclass(frozen=True)
class Estimate:
    """``time`` is in seconds from the first sample."""

    time: float
    drowsiness: float
    alarm: bool

    def describe(self) -> str:
        return f"drowsiness {self.drowsiness:.2f}{', ALARM' if self.alarm else ''}"

    def as_bar(self) -> str:
        bar = "#" * round(20 * self.drowsiness)
        return f"{self.time:7.0f} s  {self.drowsiness:.2f}  {bar:20}{'  ALARM' if self.alarm else ''}".rstrip()


@dataclass(frozen=True)
class VigilanceResult:
    estimates: tuple[Estimate, ...]

    def describe(self, simulated: bool) -> str:
        if not self.estimates:
            return "There was too little sound EEG for an estimate."
        mean, alarmed = np.mean([(each.drowsiness, each.alarm) for each in self.estimates], axis=0)
        lines = [each.as_bar() for each in self.estimates[:: 1 + len(self.estimates) // 20]]
        label = " (simulated)" if simulated else ""
        return "\n".join([*lines, f"Mean drowsiness {mean:.2f}; the alarm was on {alarmed:.0%} of the time{label}."])

    def remark(self) -> str | None:
        return None


class MovingAverage:
    """A causal moving average: the mean of the values that were added in the last ``seconds``."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._recent: deque[tuple[float, Any]] = deque()
        self._sum: Any = 0.0

    def add(self, time_s: float, value: Any) -> Any:
        while self._recent and abs(time_s - self._recent[0][0]) >= self._seconds:
            self._sum = self._sum - self._recent.popleft()[1]
        self._recent.append((time_s, value))
        self._sum = self._sum + value
        return self._sum / len(self._recent)


class VigilanceDecoder:
    """Estimates drowsiness once a second from the last 2 s of EEG. A rejected window gives no estimate.

        drowsiness = clip(moving average of clip(y, −1, 2), 0, 1)

    y comes from ``VigilanceParameters``. The alarm starts when drowsiness reaches the threshold, and ends when it falls
    more than 0.1 below it.
    """

    done = False

    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        parameters: VigilanceParameters,
        settings: VigilanceSettings,
    ) -> None:
        self.engine, self._windows = sliding_windows(info, preprocessing, _REPAIR)
        self.settings, self._parameters, self._rate_hz = settings, parameters, preprocessing.rate_hz
        self._average = MovingAverage(parameters.smoothing_s if settings.smoothing_s is None else settings.smoothing_s)
        self.alarm = False
        self.estimates: list[Estimate] = []

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[Estimate]:
        """Return the estimates that this input completes."""
        return self._process(self._windows.push(chunk))

    def _process(self, windows: Iterable[Window | Epoch]) -> list[Estimate]:
        before = len(self.estimates)
        for window in windows:
            if not isinstance(window, Window) or window.samples is None:
                continue
            # One artefact can give any value, and would sway the average for its whole length.
            raw = np.clip(self._parameters(window.samples, self._rate_hz), -1, 2)
            drowsiness = float(np.clip(self._average.add(window.time_s, raw), 0, 1))
            threshold = self.settings.threshold - _HYSTERESIS if self.alarm else self.settings.threshold
            self.alarm = drowsiness >= threshold
            self.estimates.append(Estimate(window.time_s - self.engine.start_s, drowsiness, self.alarm))
        return self.estimates[before:]

    def finish(self) -> list[Estimate]:
        return self._process(self._windows.finish())

    def take_journal(self) -> list[str]:
        return []

    def result(self) -> VigilanceResult:
        return VigilanceResult(tuple(self.estimates))

    def overview(self) -> Overview:
        return Overview()

    def trouble(self) -> str | None:
        return self.engine.trouble()

    def rejection_counts(self) -> list[RejectionCounts]:
        return [self._windows.rejections]

    def uses(self, event: Event) -> bool:
        return True

    def warnings(self) -> list[str]:
        return self.engine.warnings() + self._windows.rejections.describe()
