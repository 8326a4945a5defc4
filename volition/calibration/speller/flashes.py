"""Labelled flashes, cut from a person's recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import (
    Losses,
    Run,
    cut_epochs,
    stratified_folds,
)
from volition.signals.arrays import Array, Floats
from volition.signals.engine import Preprocessing
from volition.signals.events import Flash, SelectionStart
from volition.signals.quality import robust_sd
from volition.speller.decoding.model import FEWEST_TARGETS, REPAIR, binned, flash_window

_FOLDS = 5


@dataclass(frozen=True)
class Flashes:
    """Labelled flashes in order. ``characters`` numbers the selection that each belongs to."""

    features: Floats
    is_target: Array
    characters: Array
    scales: Floats

    def __getitem__(self, chosen: Array) -> "Flashes":
        return replace(
            self, features=self.features[chosen], is_target=self.is_target[chosen], characters=self.characters[chosen]
        )


def labelled_flashes(
    runs: Sequence[Run], preprocessing: Preprocessing, losses: Losses | None = None, scales: Floats | None = None
) -> Flashes:
    """With a calibration's ``scales``, the flashes are for testing it, and the EEG is repaired as in live use."""
    epochs, labels, characters = [], [], []
    character, window_of = 0, partial(flash_window, rate_hz=preprocessing.rate_hz)
    for run in runs:
        character += 1
        for cut in cut_epochs(run, preprocessing, window_of, losses, None if scales is None else REPAIR):
            character += isinstance(cut.event, SelectionStart)
            if isinstance(cut.event, Flash) and cut.event.is_target is not None and cut.samples is not None:
                epochs.append(cut.samples.astype(np.float32))
                labels.append(cut.event.is_target)
                characters.append(character)
    targets = sum(labels)
    if min(targets, len(labels) - targets) < FEWEST_TARGETS:
        cure = " ".join(losses.describe() if losses else ()) + " Record a longer copy-spelling run."
        raise VolitionError(
            f"Too few labelled flashes: {targets} targets and {len(labels) - targets} non-targets, "
            f"where {FEWEST_TARGETS} of each are needed. {cure.strip()}"
        )
    if scales is None:
        scales = np.maximum(robust_sd(np.array([epoch[:, ::8] for epoch in epochs], float), axis=(0, 2)), 1e-30)
    return Flashes(
        np.array([binned(epoch, scales) for epoch in epochs]), np.array(labels), np.array(characters), scales
    )


def held_out_folds(flashes: Flashes) -> list[Array]:
    """Masks of whole characters; or with fewer than three, of unbroken stretches with equal shares of the targets."""
    _, order = np.unique(flashes.characters, return_inverse=True)
    count = int(order.max()) + 1
    folds = order * min(count, _FOLDS) // count
    masks = [folds == fold for fold in np.unique(folds)]
    if count >= 3 and all(np.bincount(flashes.is_target[~mask], minlength=2).min() >= 3 for mask in masks):
        return masks
    return stratified_folds(flashes.is_target, _FOLDS)


def mean_soa(runs: Sequence[Run]) -> float:
    """The mean stimulus onset asynchrony within selections, in seconds."""
    steps_s = np.concatenate([np.diff([e.time_s for e in run.events if isinstance(e, Flash)]) for run in runs])
    return float(steps_s[np.abs(steps_s) <= 3 * np.median(np.abs(steps_s))].mean())
