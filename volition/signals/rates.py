"""Estimating the effective sampling rate from stamps that may come in bursts and have gaps."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.clock import LARGEST_STAMP_S, RESET_S, WORST_RATE
from volition.signals.envelope import delays, least_late

_BASELINE_S = 4.0
_FEWEST_BLOCKS = 4
_HISTORY_S, _CHECK_EVERY_S = 8.0, 2.0
_CONFIRMING_CHECKS = 20
_REGULAR_RATE_ERROR, _LASTING_RATE_ERROR, _GROSS_RATE_ERROR = 0.01, 0.02, 0.15
_HEAVY_LOSS = 0.2


@dataclass(frozen=True)
class Rate:
    """``even`` says that the stamps are regular. Only then can lost samples be distinguished from a slow rate.

    ``doubt`` is how far off ``hz`` could be, as a share of it.
    """

    hz: float
    even: bool
    doubt: float = 0.0


def measure_rate(stamps_s: Floats) -> Rate | None:
    stamps_s = stamps_s[np.abs(stamps_s) < LARGEST_STAMP_S]
    rate = _usual_rate(stamps_s)
    return rate and (_around_stalls(stamps_s, rate) or rate)


def _usual_rate(stamps_s: Floats) -> Rate | None:
    """The rate at which most of the samples came."""
    steps_s = np.diff(stamps_s)
    if not (steps_s > 0).any():
        return None
    usual_s = float(np.median(steps_s))
    alike = np.abs(steps_s - usual_s) < 0.55 * usual_s  # Wide enough for stamps that are rounded to milliseconds.
    short = (steps_s < usual_s) & ~alike & (steps_s > -RESET_S)
    # Within a burst, steps are alike too, but they take up next to none of the time.
    bursts = steps_s[alike].sum() < 0.5 * steps_s[(steps_s > 0) & (steps_s < 0.5)].sum()
    if alike.mean() > 0.6 and short.mean() < 0.002 and not bursts and usual_s > 2e-5:
        return Rate(1 / _usual_step(steps_s[alike]), True)
    rough = _between_bursts(stamps_s, steps_s)
    return rough and _along_envelope(stamps_s, _along_envelope(stamps_s, rough))


def _around_stalls(stamps_s: Floats, usual: Rate) -> Rate | None:
    """The rate before and after long stalls, if most samples came faster only because they were catching up."""
    mean_s = float(stamps_s[-1] - stamps_s[0]) / (len(stamps_s) - 1)
    if usual.hz * mean_s < 1 + WORST_RATE or mean_s > 0.25:
        return None
    delays_s, block = delays(stamps_s, mean_s), round(min(len(stamps_s), 1 / mean_s))
    late_s = delays_s[least_late(delays_s, block)] - delays_s.min()
    is_timely = late_s < 0.3 * late_s.max()
    if not (is_timely[0] and is_timely[-1] and is_timely.mean() > 0.25):
        return None
    rate = _usual_rate(stamps_s[np.flatnonzero(np.repeat(is_timely, block))])
    return rate if rate and usual.hz / rate.hz > 1 + WORST_RATE + rate.doubt else None


def _usual_step(steps_s: Floats) -> float:
    """The mean step, without the seconds in which a stream was catching up."""
    count = int(min(steps_s.sum(), len(steps_s) // 32))
    if count < _FEWEST_BLOCKS:
        return float(steps_s.mean())
    means_s = steps_s[: len(steps_s) // count * count].reshape(count, -1).mean(axis=1)
    off_s = np.abs(means_s - np.median(means_s))
    is_usual = off_s <= 6 * np.median(off_s) + 0.002 * np.median(means_s)
    is_clear = minimum_filter1d(is_usual, 3)  # The seconds at either end of it are partly affected.
    return float((means_s[is_clear] if is_clear.any() and not is_usual.all() else steps_s).mean())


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
    return Rate(1 / period_s, False, _GROSS_RATE_ERROR) if period_s > 0 else None


def _along_envelope(stamps_s: Floats, rough: Rate) -> Rate:
    """Refine a rate by the slope of the stamps' lower envelope.

    The least late sample of each second or so is a point on it. Points within a stall are left out, and the rest are
    fitted by least squares, with one slope and an offset for each stretch between gaps.
    """
    longest_burst_s = float(np.quantile(np.diff(stamps_s), 1 - min(0.5, 0.2 / rough.hz)))
    block = max(4, round(min(len(stamps_s), rough.hz * max(1.0, 2 * longest_burst_s))))
    points = least_late(delays(stamps_s, 1 / rough.hz), block)
    if len(points) < _FEWEST_BLOCKS:
        return rough
    times_s = stamps_s[points] - stamps_s[0]
    period_s = float(np.median(np.diff(times_s) / np.diff(points)))
    if period_s <= 0:
        return rough
    levels_s = times_s - points * period_s
    noise_s = 6 * float(np.median(np.abs(np.diff(levels_s)))) + period_s / 2
    is_timely = levels_s <= minimum_filter1d(levels_s, 9, origin=-4, mode="nearest") + noise_s
    points, levels_s = points[is_timely], levels_s[is_timely]
    stretch = np.cumsum(np.abs(np.diff(levels_s, prepend=levels_s[0])) > noise_s)
    x, y = (each - (np.bincount(stretch, each) / np.bincount(stretch))[stretch] for each in (points, levels_s))
    if not x.any():
        return Rate(1 / period_s, False, rough.doubt)
    slope_s = float(x @ y / (x @ x))
    # Neighbouring points are not independent, so the doubt is the whole scatter over the span, and no standard error.
    doubt = float(np.std(y - slope_s * x) / np.std(x)) / period_s
    return Rate(1 / (period_s + slope_s), False, doubt) if abs(slope_s) < period_s / 2 else rough


class RateMonitor:
    """Notices that samples do not come at the declared rate. ``notes`` gets one message for each kind of fault."""

    def __init__(self, info: StreamInfo, notes: dict[str, str]) -> None:
        self._name, self._declared_hz, self._notes = info.name, info.rate_hz, notes
        self._fresh: list[Floats] = []
        self._recent: deque[tuple[Floats, int]] = deque()  # Stamps, and the samples that had been lost before them.
        self._older: deque[Floats] = deque(maxlen=_CONFIRMING_CHECKS)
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
            self._older.append(self._recent.popleft()[0])

    def _check(self, stamps_s: Floats, lost: int) -> None:
        if len(stamps_s) < 32 or (rate := measure_rate(stamps_s)) is None:
            return
        share = lost / (lost + len(stamps_s))
        error = self._error(rate, share)
        if error > _REGULAR_RATE_ERROR and not (rate.even and rate.hz < self._declared_hz) and self._older:
            # A stall, or the catching up after it, bends the rate of a few seconds but not that of a minute.
            rate = measure_rate(np.concatenate([*self._older, stamps_s])) or rate
            error = min(error, self._error(rate, share))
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

    def _error(self, rate: Rate, lost_share: float) -> float:
        return abs(rate.hz / self._declared_hz - 1) - (0 if rate.even else lost_share)
