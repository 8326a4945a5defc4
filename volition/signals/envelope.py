"""The lower envelope of a stream's delays, which tells a late sample from one that follows a loss.

    delay[i] = stamp[i] − i · period

A sample is late by as much as any later sample's delay is smaller. Bursts, back-dated chunks and stalls that catch up
all return to the envelope. Only a loss raises it for good.
"""

import numpy as np

from volition.signals.arrays import Array, Floats

# To count as catching up, samples must come this much faster than the rate. A drifting clock does not.
_LEAST_CATCHING_UP = 0.002


def delays(stamps_s: Floats, period_s: float) -> Floats:
    """A single stray early stamp is given its neighbours' delay, since no sample arrives before it is taken."""
    found_s = stamps_s - stamps_s[:1] - np.arange(len(stamps_s)) * period_s
    beside_s = np.minimum(found_s[:-2], found_s[2:])
    found_s[1:-1] = np.where(found_s[1:-1] < beside_s - 2 * period_s, beside_s, found_s[1:-1])
    return found_s


def lateness(stamps_s: Floats, period_s: float) -> Floats:
    """How far each stamp lies above the envelope. The stamps must be finite, and of one clock."""
    found_s = delays(stamps_s, period_s * (1 - _LEAST_CATCHING_UP))
    return found_s - np.minimum.accumulate(found_s[::-1])[::-1]


def least_late(delays_s: Floats, block: int) -> Array:
    """The index of the least delay in each whole block of samples."""
    count = len(delays_s) // block
    return np.asarray(delays_s[: count * block].reshape(count, block).argmin(axis=1) + block * np.arange(count))


def usual_lateness(late_s: Floats, rate_hz: float) -> float:
    """How late samples get in an ordinary two seconds, through bursts and jitter."""
    return float(np.median(np.maximum.reduceat(late_s, np.arange(0, len(late_s), max(1, round(2 * rate_hz))))))
