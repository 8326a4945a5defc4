"""What a speller model keeps for its pictures. Maps are channels x bins."""

from dataclasses import dataclass

import numpy as np

from volition.calibration.details import Detail
from volition.calibration.speller.flashes import Flashes
from volition.classifiers import GSDA
from volition.signals.arrays import Array, Floats

_KNOTS = 30  # A path keeps this many knots evenly, and as many again near its start, where it changes most.


@dataclass(frozen=True)
class MeanResponses(Detail):
    """The mean epoch of each class, in the EEG's unit."""

    stored_as = "responses"
    target: Floats
    non_target: Floats

    @classmethod
    def of(cls, flashes: Flashes) -> "MeanResponses":
        kinds = (flashes.is_target, ~flashes.is_target)
        return cls(*(flashes.features[kind].mean(axis=0) * flashes.scales[:, None] for kind in kinds))


@dataclass(frozen=True)
class Divergence(Detail):
    """GSDA's J."""

    stored_as = "divergence"
    nats: Floats


@dataclass(frozen=True)
class RegularisationPath(Detail):
    """``weights`` is knots x the ``features`` that ever had one, and ends at the scorer's weights."""

    stored_as = "path"
    l1_penalties: Floats
    features: Array
    weights: Floats
    l2_penalty: float

    @classmethod
    def of(cls, gsda: GSDA, final_weights: Floats) -> "RegularisationPath":
        penalties, betas = gsda.l1_path_[0], gsda.beta_path_[0]
        spread = np.concatenate([space(1, len(betas), _KNOTS) for space in (np.linspace, np.geomspace)])
        knots = np.unique(spread.round().astype(int)) - 1
        gain = final_weights.ravel() @ betas[-1] / (betas[-1] @ betas[-1] or 1.0)
        features = np.flatnonzero(betas[knots].any(axis=0))
        return cls(penalties[knots], features, gain * betas[np.ix_(knots, features)], float(gsda.l2_penalty_[0]))


@dataclass(frozen=True)
class Projections(Detail):
    """The scores of the calibration's flashes, and Z-LDA's boundary between them."""

    stored_as = "projections"
    target: Floats
    non_target: Floats
    boundary: float


@dataclass(frozen=True)
class SpatialFilters(Detail):
    """Fisher's, as filters x channels."""

    stored_as = "filters"
    filters: Floats


@dataclass(frozen=True)
class Parts(Detail):
    """The two terms of the default method's linear weights."""

    stored_as = "parts"
    gsda: Floats
    toeplitz: Floats
