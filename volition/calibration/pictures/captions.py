"""Putting into words what a map of weights shows."""

from collections.abc import Sequence

import numpy as np

from volition.basics.errors import abridge
from volition.signals.arrays import Floats


def ranked(sizes: Floats, names: Sequence[str], most: int = 4) -> str:
    """The names with the largest sizes, the largest first."""
    order = [row for row in np.argsort(-sizes, kind="stable")[:most] if sizes[row] > 0]
    return abridge([names[row] for row in order], most)


def weights_in_words(who: str, weights: Floats, channels: Sequence[str], columns: Floats, unit: str) -> str:
    """How many weights are not zero, and where they are. ``weights`` is (...) x channels x columns."""
    sizes = np.abs(weights).reshape(-1, *weights.shape[-2:]).sum(axis=0)
    kept, used = np.count_nonzero(weights), sizes.any(axis=1)
    if not kept:
        return f"{who} keeps none of its {weights.size} weights, so it cannot tell the classes apart."
    count = f"{who} uses all {weights.size} weights."
    if kept < weights.size:
        count = f"{who} keeps {kept} of {weights.size} weights, on {used.sum()} of {len(channels)} channels."
        count += " Grey cells are zero."
    row, column = np.unravel_index(sizes.argmax(), sizes.shape)
    return (
        f"{count} The most weight is on {ranked(sizes.sum(axis=1), channels)}, and the largest single one is on "
        f"{channels[row]} at {columns[column]:.0f} {unit}."
    )
