"""ERP templates for a calibration: generic ones, the person's earlier ERP, and other people's (transfer learning)."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run
from volition.calibration.speller.flashes import labelled_flashes
from volition.calibration.transfer import shared_channels
from volition.signals.arrays import Floats
from volition.signals.electrodes import identity
from volition.signals.engine import Preprocessing
from volition.speller.decoding.erp_templates import generic_erps
from volition.speller.decoding.model import BIN_COUNT, EPOCH_S
from volition.store.models import Model

_DELAYS_S = np.arange(-2, 11) * 0.03
_SHIFTS = (-2, 0, 2)  # In bins. Other people respond sooner or later.


def templates_for(preprocessing: Preprocessing, earlier: Model | None = None, others: Sequence[Floats] = ()) -> Floats:
    """Templates x channels x bins, in no particular unit. There may be none."""
    times_s = (np.arange(BIN_COUNT) + 0.5) * EPOCH_S / BIN_COUNT - _DELAYS_S[:, None]
    templates = [*generic_erps(preprocessing.channels, times_s)]
    templates += [np.roll(erp, shift, axis=1) for erp in others for shift in _SHIFTS]
    if earlier and earlier.findings.better_than_chance:
        templates.append(_earlier_erp(earlier, preprocessing))
    return np.array([each for each in templates if np.abs(each).max() > 1e-6]).reshape(
        -1, len(preprocessing.channels), BIN_COUNT
    )


def erp_of_other(runs: Sequence[Run], preprocessing: Preprocessing) -> Floats:
    """Another person's ERP, channels x bins, on this person's channels."""
    if not runs:
        raise VolitionError("There are no recordings that can be read.")
    shared, rows = shared_channels(runs, preprocessing)
    flashes, erp = labelled_flashes(runs, shared), np.zeros((len(preprocessing.channels), BIN_COUNT))
    erp[rows] = flashes.features[flashes.is_target].mean(axis=0) - flashes.features[~flashes.is_target].mean(axis=0)
    return erp


def _earlier_erp(model: Model, preprocessing: Preprocessing) -> Floats:
    erp = np.zeros((len(preprocessing.channels), BIN_COUNT))
    with suppress(KeyError, ValueError):  # A damaged model only fails to help.
        whole = model.arrays["memory.filters"].T @ model.arrays["memory.response"]
        theirs = dict(zip(map(identity, model.preprocessing.channels), whole, strict=True))
        erp[:] = [theirs.get(identity(name), np.zeros(BIN_COUNT)) for name in preprocessing.channels]
    return erp
