"""How the values of one channel or column behave, whatever it is called."""

from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.loss_detection import CounterPattern

_PIECES, _PIECE_LENGTH = 16, 500
_LEAST_CHANGING, _FEWEST_LEVELS = 0.25, 12
_MOST_REPEATS = 12  # A Muse numbers its packets of 12 samples.
_GRAVITY = (1.0, 9.81)  # In g, and in m/s².


@dataclass(frozen=True)
class Traits:
    """``changing`` is the share of samples that differ from the one before, and ``step`` the usual size of a change."""

    changing: float
    step: float
    levels: int
    counts: bool
    rises: bool
    is_signal: bool  # It takes ever new values, up and down, as EEG does.

    @classmethod
    def of(cls, values: Array) -> "Traits":
        pieces = excerpts(values)
        steps = np.diff(pieces).ravel()
        changes = steps[np.isfinite(steps) & (steps != 0)]
        changing, levels = len(changes) / max(1, len(steps)), len(np.unique(pieces[np.isfinite(pieces)]))
        pattern = CounterPattern.of(pieces[0])
        counts = pattern is not None and pattern.repeats <= _MOST_REPEATS
        rises = len(changes) > 20 and _rises(changes)
        is_varied = changing > _LEAST_CHANGING and levels > min(_FEWEST_LEVELS, pieces.size / 4)
        step = float(np.median(np.abs(changes))) if len(changes) else 0.0
        return cls(changing, step, levels, counts, rises, is_varied and not counts and not rises)


def _rises(changes: Floats) -> bool:
    """Whether values rise like a clock's: at every change, or by one same step except between back-dated chunks."""
    usual = np.median(changes)
    return bool(np.mean(changes > 0) > 0.99 or np.mean(np.abs(changes - usual) < 0.2 * usual) > 0.7)


def excerpts(values: Array) -> Floats:
    """Pieces x samples, spread over a channel, with NaN for what is corrupt."""
    if len(values) <= _PIECES * _PIECE_LENGTH:
        pieces = values[None]
    else:
        starts = np.linspace(0, len(values) - _PIECE_LENGTH, _PIECES).astype(int)
        pieces = values[starts[:, None] + np.arange(_PIECE_LENGTH)]
    with np.errstate(invalid="ignore"):
        pieces = pieces.astype(float)
    return np.where(np.abs(pieces) < 1e20, pieces, np.nan)


def holds_gravity(axes: Array) -> bool:
    """Whether three channels are an accelerometer's, whose vector is 1 g long. A Cyton sends zeros between readings."""
    if len(axes) != 3:
        return False
    vectors = np.array([excerpts(axis).ravel() for axis in axes])
    vectors = vectors[:, np.isfinite(vectors).all(axis=0) & (vectors != 0).any(axis=0)]
    if not (vectors != vectors.round()).any(axis=1).all():
        return False
    lengths = np.linalg.norm(vectors, axis=0)
    return any(np.mean(np.abs(lengths / one_g - 1) < 0.15) > 0.7 for one_g in _GRAVITY)
