"""What physiology says of imagining one hand: mu and beta power fall over the opposite hemisphere."""

from collections.abc import Sequence

import numpy as np

from volition.imagery.parameters import TangentScorer
from volition.signals.arrays import Floats
from volition.signals.electrodes import distances

CLASSES = ("left", "right")
BANDS_HZ = np.array([[8.0, 14.0], [14.0, 30.0], [8.0, 30.0]])
_REACH, _NEAR = 0.15, 0.3  # Neighbours in the 10-10 system are 0.2 apart.


def contrast(names: Sequence[str]) -> Floats | None:
    """Each channel's weight: around C3, less around C4. ``None`` unless both have an electrode near them."""
    sides = [distances(names, [centre]) for centre in ("C3", "C4")]
    if max(side.min() for side in sides) > _NEAR:
        return None
    over_left, over_right = (np.exp(-0.5 * (side / _REACH) ** 2) for side in sides)
    return over_left / over_left.sum() - over_right / over_right.sum()


def signs(classes: Sequence[str]) -> Floats | None:
    """Which way the contrast moves for each class, if both hands are among them."""
    found = np.array([("left" in name.lower()) - ("right" in name.lower()) for name in classes], float)
    return found if sorted(found[found != 0]) == [-1, 1] else None


def contrast_scorer(band_hz: Floats, whitener: Floats, weights: Floats, sides: Floats) -> TangentScorer:
    return TangentScorer(band_hz, whitener, np.diag(weights)[:, :, None] * sides, np.zeros(len(sides)))
