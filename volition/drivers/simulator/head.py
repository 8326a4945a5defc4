"""How activity at one place on the head spreads over the electrodes."""

from collections.abc import Sequence

import numpy as np

from volition.drivers.intake.devices import UNICORN_EEG
from volition.signals.arrays import Floats
from volition.signals.electrodes import position


def places_of(names: Sequence[str]) -> Floats:
    """Electrodes x 2. Channels without a standard name take the Unicorn's places in turn."""
    return np.array([position(name) or position(UNICORN_EEG[row % 8]) for row, name in enumerate(names)])


def spread(places: Floats, centre: Sequence[float] | Floats, width: float) -> Floats:
    return np.exp(-((places - np.asarray(centre)) ** 2).sum(axis=1) / (2 * width**2))
