"""Estimating the effective sampling rate from stamps that may come in bursts and have gaps."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.clock import LARGEST_STAMP_S, RESET_S

_BASELINE_S = 4.0
_HISTORY_S, _CHECK_EVERY_S = 8.0, 2.0
_REGULAR_RATE_ERROR, _LASTING_RATE_ERROR, _GROSS_RATE_ERROR = 0.01, 0.02, 0.15
_HEAVY_LOSS = 0.2


@dataclass(frozen=True)
class Rate:
    """``even`` says that the stamps are regular. Only then can lost samples be distinguished from a slow rate."""

    hz: float
    even: bool


def measure_rate(stamps_s: Floats) -> Rate | None:
    stamps_s = stamps_s[np.abs(stamps_s) < LARGEST_STAMP_S]
    steps_s = np.diff(stamps_s)
    if not (steps_s > 0).any():
        return None
    usual_s = float(np.median(steps_s))
    alike = np.abs(steps_s - usual_s) < 0.55 * usual_s  # Wide enough for stamps that are rounded to milliseconds.
    short = (steps_s < usual_s) & ~alike & (steps_s > -RESET_S)
    # Within a burst, steps are alike too, but they take up next to none of the time.
    bursts = steps_s[alike].sum() < 0.5 * steps_s[(steps_s > 0) & (steps_s < 0.5)].sum()
    if alike.mean() > 0.6 and short.mean() < 0.002 and not bursts and usual_s > 2e-5:
        return Rate(1 / float(steps_s[alike].mean()), True)
    return _between_bursts(stamps_s, steps_s)


def _between_bursts(stamps_s: Floats, steps_s: Floats) -> Rate | None:
    """The last sample of a burst is the least late, so the rate is taken between such samples, seconds apart."""
    forward_s = steps_s[steps_s > 0]
    ends = np.flatnonzero(steps_s >= 0.5 * np.minimum(forward_s, np.quantile(forward_s, 0.999)).sum() / len(steps_s))
    ends = np.append(ends, len(stamps_s) - 1) if len(ends) < 3 else ends
    between_s = np.diff(stamps_s[ends])
    if not len(between_s):
        return None
    # A gap's stretch is left out, along with its samples.
    whole = np.abs(between_s) < max(0.5, 1.8 * float(np.median(np.abs(between_s))))
    times_s, counts = (np.concatenate([[0], np.cumsum(each[whole])]) for each in (between_s, np.diff(ends)))
    if times_s[-1] <= 0:
        return None
    reach = max(1, int(np.clip(_BASELINE_S / times_s[-1], 0, 0.5) * len(times_s)))
    period_s = float(np.median((times_s[reach:] - times_s[:-reach]) / (counts[reach:] - counts[:-reach])))
    return Rate(1 / period_s, False) if period_s > 0 else None


class RateMonitor:
    """Notices that samples do not come at the declared rate. ``notes`` gets one message for each kind of fault."""

    def __init__(self, info: StreamInfo, notes: dict[str, str]) -> None:
        self._name, self._declared_hz, self._notes = info.name, info.rate_hz, notes
        self._fresh: list[Floats] = []
        self._recent: deque[tuple[Floats, int]] = deque()  # Stamps, and the samples that had been lost before them.
        self._lost = self._failed_checks = 0

    def push(self, stamps_s: Floats, lost: int) -> None:
        """``lost`` is how many samples have been lost in all."""
        self._fresh.append(stamps_s)
        if abs(stamps_s[-1] - self._fresh[0][0]) < _CHECK_EVERY_S and len(self._fresh) < 10_000:
            return
        self._recent.append((np.concatenate(self._fresh), self._lost))
        self._fresh, self._lost = [], lost
        if abs(stamps_s[-1] - self._recent[0][0][0]) >= _HISTORY_S or len(self._recent) > 10:
            self._check(np.concatenate([each for each, _ in self._recent]), lost - self._recent[0][1])
            self._recent.popleft()

    def _check(self, stamps_s: Floats, lost: int) -> None:
        if len(stamps_s) < 32 or (rate := measure_rate(stamps_s)) is None:
            return
        share = lost / (lost + len(stamps_s))
        error = abs(rate.hz / self._declared_hz - 1) - (0 if rate.even else share)
        self._failed_checks = self._failed_checks + 1 if error > _LASTING_RATE_ERROR else 0
        if error > (_REGULAR_RATE_ERROR if rate.even else _GROSS_RATE_ERROR) or self._failed_checks > 6:
            may_be_loss = not rate.even and rate.hz < self._declared_hz
            cure = "If none are being lost on the way, correct" if may_be_loss else "Correct"
            self._notes.setdefault(
                "rate",
                f"{self._name} declares {self._declared_hz:g} Hz, but its samples come at {rate.hz:.4g} Hz. "
                f"{cure} the program that sends them, or give the real rate with --rate.",
            )
        elif share > _HEAVY_LOSS:
            self._notes.setdefault(
                "loss",
                f"For some seconds, {share:.0%} of the samples of {self._name} were lost. "
                "Bring the receiver nearer, and charge the battery.",
            )
