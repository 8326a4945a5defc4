"""Event-related desynchronisation (ERD): imagining one hand lowers mu and beta power over the opposite hemisphere.

Pfurtscheller and Lopes da Silva (1999), "Event-related EEG/MEG synchronization and desynchronization: basic
principles".
"""

from collections.abc import Sequence

import numpy as np

from volition.imagery.parameters import TangentScorer
from volition.signals.arrays import Floats
from volition.signals.electrodes import distances

CLASSES = ("left", "right")
BANDS_HZ = np.array([[8.0, 14.0], [14.0, 30.0], [8.0, 30.0]])
_KERNEL_SD, _FARTHEST = 0.15, 0.3  # Neighbours in the 10-10 system are 0.2 apart.


def contrast(names: Sequence[str]) -> Floats | None:
    """Each channel's weight in the lateralisation of log power, or ``None`` if C3 or C4 has no electrode near it.

    w = k(C3) / Σ k(C3) − k(C4) / Σ k(C4),    k(e) = exp(−(distance to e / 0.15)² / 2)
    """
    sides = [distances(names, [centre]) for centre in ("C3", "C4")]
    if max(side.min() for side in sides) > _FARTHEST:
        return None
    over_left, over_right = (np.exp(-0.5 * (side / _KERNEL_SD) ** 2) for side in sides)
    return over_left / over_left.sum() - over_right / over_right.sum()


def signs(classes: Sequence[str]) -> Floats | None:
    """+1 for the left hand, −1 for the right and 0 for other classes, or ``None`` unless each hand occurs once."""
    found = np.zeros(len(classes))
    for index, name in enumerate(classes):
        if "left" in name.lower():
            found[index] += 1
        if "right" in name.lower():
            found[index] -= 1
    return found if sorted(found[found != 0]) == [-1, 1] else None


def contrast_scorer(band_hz: Floats, whitener: Floats, weights: Floats, sides: Floats) -> TangentScorer:
    """A scorer that weights each channel's re-centred log power by ``weights``, and each class by ``sides``."""
    return TangentScorer(band_hz, whitener, np.diag(weights)[:, :, None] * sides, np.zeros(len(sides)))
