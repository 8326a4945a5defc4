"""Responses to start a calibration from: the textbook's, the person's earlier one, and other people's."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.others import shared_channels
from volition.calibration.runs import Run
from volition.calibration.speller.flashes import labelled_flashes
from volition.signals.arrays import Floats
from volition.signals.electrodes import identity
from volition.signals.engine import Preprocessing
from volition.speller.decoding.erp_templates import generic_erps
from volition.speller.decoding.model import BIN_COUNT, EPOCH_S
from volition.store.models import Model

_DELAYS_S = np.arange(-2, 11) * 0.03
_SHIFTS = (-2, 0, 2)  # In bins. Other people respond sooner or later.


def templates_for(preprocessing: Preprocessing, earlier: Model | None = None, others: Sequence[Floats] = ()) -> Floats:
    """Starts x channels x bins, in no particular unit. There may be none."""
    times_s = (np.arange(BIN_COUNT) + 0.5) * EPOCH_S / BIN_COUNT - _DELAYS_S[:, None]
    templates = [*generic_erps(preprocessing.channels, times_s)]
    templates += [np.roll(response, shift, axis=1) for response in others for shift in _SHIFTS]
    if earlier and earlier.findings.better_than_chance:
        templates.append(_earlier_response(earlier, preprocessing))
    return np.array([each for each in templates if np.abs(each).max() > 1e-6]).reshape(
        -1, len(preprocessing.channels), BIN_COUNT
    )


def erp_of_other(runs: Sequence[Run], preprocessing: Preprocessing) -> Floats:
    """On this person's channels."""
    if not runs:
        raise VolitionError("There are no recordings that can be read.")
    shared, rows = shared_channels(runs, preprocessing)
    flashes, response = labelled_flashes(runs, shared), np.zeros((len(preprocessing.channels), BIN_COUNT))
    response[rows] = flashes.features[flashes.is_target].mean(axis=0) - flashes.features[~flashes.is_target].mean(
        axis=0
    )
    return response


def _earlier_response(model: Model, preprocessing: Preprocessing) -> Floats:
    response = np.zeros((len(preprocessing.channels), BIN_COUNT))
    with suppress(KeyError, ValueError):  # A damaged model only fails to help.
        whole = model.arrays["memory.filters"].T @ model.arrays["memory.response"]
        theirs = dict(zip(map(identity, model.preprocessing.channels), whole, strict=True))
        response[:] = [theirs.get(identity(name), np.zeros(BIN_COUNT)) for name in preprocessing.channels]
    return response
