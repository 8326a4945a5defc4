"""The speller's methods. Each fits a scorer to labelled flashes, with scores of mean 0 and SD 1.

Each is also offered ERP templates. The papers' methods are as published, and use none.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.svm import LinearSVC

from volition.basics.errors import VolitionError
from volition.calibration.details import Detail
from volition.calibration.methods import NONE, Method, Parameter, Range, shrinkage, table_of
from volition.calibration.speller.details import Divergence, Parts, Projections, RegularisationPath, SpatialFilters
from volition.calibration.speller.flashes import Flashes, held_out_folds
from volition.calibration.speller.scorers import fit_xdawn, standardised, toeplitz
from volition.classifiers import GSDA, SWLDA, ZLDA, FisherFilters
from volition.signals.arrays import Floats
from volition.speller.decoding.model import LinearScorer, Scorer
from volition.store.models import ParameterValue

_L2_PENALTIES = np.logspace(-8, -1, 8)


@dataclass(frozen=True)
class Fit:
    scorer: Scorer
    details: tuple[Detail, ...] = ()


def _fit_linear(estimator: Any, flashes: Flashes) -> LinearScorer:
    estimator.fit(flashes.features.reshape(len(flashes.features), -1), flashes.is_target)
    return standardised(estimator.coef_.reshape(flashes.features.shape[1:]), flashes.features)


def _linear(estimator: Callable[..., Any], flashes: Flashes, templates: Floats, **parameters: Any) -> Fit:
    return Fit(Scorer(_fit_linear(estimator(**parameters), flashes)))


def _gsda(variant: Any, flashes: Flashes, templates: Floats, l2_penalty: Any, **parameters: Any) -> Fit:
    gsda = GSDA(variant=variant, l2_penalty=_L2_PENALTIES if l2_penalty == "auto" else l2_penalty, **parameters)
    if gsda.selection == "cv":
        gsda.set_params(cv=[(np.flatnonzero(~test), np.flatnonzero(test)) for test in held_out_folds(flashes)])
    linear = _fit_linear(gsda, flashes)
    divergence = Divergence(gsda.divergence_.reshape(linear.weights.shape))
    return Fit(Scorer(linear), (divergence, RegularisationPath.of(gsda, linear.weights)))


def _zlda(flashes: Flashes, templates: Floats, **parameters: Any) -> Fit:
    zlda = ZLDA(**parameters)
    linear = _fit_linear(zlda, flashes)
    scores, gain = linear(flashes.features), np.linalg.norm(linear.weights) / (np.linalg.norm(zlda.coef_) or 1.0)
    boundary = float(linear.bias - gain * zlda.intercept_[0])
    return Fit(Scorer(linear), (Projections(scores[flashes.is_target], scores[~flashes.is_target], boundary),))


def _fisher_lda(flashes: Flashes, templates: Floats, n_filters: int) -> Fit:
    filters = FisherFilters(n_filters).fit(flashes.features, flashes.is_target).filters_
    reduced = _fit_linear(LinearDiscriminantAnalysis(), replace(flashes, features=filters @ flashes.features))
    return Fit(Scorer(LinearScorer(filters.T @ reduced.weights, reduced.bias)), (SpatialFilters(filters),))


def _auto(flashes: Flashes, templates: Floats) -> Fit:
    """The mean score of GSDA, block-Toeplitz LDA and the xDAWN tangent space, which make different mistakes."""
    gsda = GSDA()
    sparse, dense = _fit_linear(gsda, flashes), toeplitz(flashes.features, flashes.is_target, templates).linear
    xdawn = fit_xdawn(flashes.features, flashes.is_target)
    both = LinearScorer((sparse.weights + dense.weights) / 3, (sparse.bias + dense.bias) / 3)
    details = (Divergence(gsda.divergence_.reshape(both.weights.shape)), Parts(sparse.weights / 3, dense.weights / 3))
    return Fit(Scorer(both, replace(xdawn, weights=xdawn.weights / 3, bias=xdawn.bias / 3)), details)


def _check_p_values(values: Mapping[str, ParameterValue]) -> None:
    enter, remove = float(values["p_enter"]), float(values["p_remove"])
    if remove < enter:
        raise VolitionError(f"swlda needs a p_remove ({remove:g}) of at least p_enter ({enter:g}). Set both.")


_SDA_PARAMETERS = (
    Parameter(
        "max_nonzero",
        "The most non-zero weights. auto is 4.5 times the square root of the number of flashes.",
        "auto",
        Range(1, 10_000, is_whole=True),
        ("auto", NONE),
    ),
    Parameter(
        "max_l1",
        "The most that the penalised weights' sizes may add up to, ‖D1 β‖₁.",
        NONE,
        Range(0.001, 10_000),
        (NONE,),
    ),
    Parameter("l2_penalty", "λ2, the ridge penalty. auto tries 1e-8 to 0.1.", 1e-4, Range(0, 1000), ("auto",)),
    Parameter(
        "selection",
        "How the penalties are chosen: by the error in fitting, as published, or on held-out characters.",
        "residual",
        words=("residual", "cv"),
    ),
)
_BINS = Parameter("n_bins", "The bins of the histograms from which the KL divergence comes.", 20, Range(2, 200, True))
_SHRINKAGE = shrinkage("shrinkage", "the covariance", "auto")


def _variant(key: str, title: str, summary: str) -> Method[Fit]:
    return Method(key, title, summary, partial(_gsda, key), (*_SDA_PARAMETERS, _BINS))


METHODS = table_of(
    Method("auto", "Automatic", "The mean score of GSDA, block-Toeplitz LDA and an xDAWN tangent space.", _auto),
    _variant(
        "gsda",
        "GSDA",
        "Sparse LDA that favours the channels and moments where the classes' KL divergence is high (Peterson et al. "
        "2017).",
    ),
    Method(
        "sda",
        "SDA",
        "Sparse LDA that penalises every channel and moment alike. It is KLSDA0, and GSDA's baseline.",
        partial(_gsda, "sda"),
        _SDA_PARAMETERS,
    ),
    _variant("klsda1", "KLSDA1", "Sparse LDA whose L1 penalty is lighter where the KL divergence is high."),
    _variant("klsda2", "KLSDA2", "Sparse LDA whose ridge penalty is lighter where the KL divergence is high."),
    _variant("klsda3", "KLSDA3", "Sparse LDA with both penalties lighter where the KL divergence is high."),
    Method(
        "z-lda",
        "Z-LDA",
        "LDA with its boundary moved towards the class whose scores are less spread out (Zhang et al. 2013). Typing "
        "uses only the scores, so it types as LDA does.",
        _zlda,
        (_SHRINKAGE,),
    ),
    Method(
        "lda",
        "LDA",
        "Linear discriminant analysis with no regularisation, which needs many flashes. A baseline.",
        partial(_linear, LinearDiscriminantAnalysis),
    ),
    Method(
        "shrinkage-lda",
        "Shrinkage LDA",
        "LDA with a shrunk covariance, which works from fewer flashes. A baseline.",
        partial(_linear, partial(LinearDiscriminantAnalysis, solver="lsqr")),
        (_SHRINKAGE,),
    ),
    Method(
        "swlda",
        "Stepwise LDA",
        "LDA on the channels and moments that stepwise regression selects, as in Farwell and Donchin. A baseline.",
        partial(_linear, SWLDA),
        (
            Parameter("max_features", "The most non-zero weights.", 60, Range(1, 1000, is_whole=True)),
            Parameter("p_enter", "A feature enters if its p-value is below this.", 0.10, Range(1e-9, 1)),
            Parameter("p_remove", "A feature leaves if its p-value is above this.", 0.15, Range(1e-9, 1)),
        ),
        _check_p_values,
    ),
    Method(
        "fc-lda",
        "Fisher filters with LDA",
        "A few spatial filters by Fisher's criterion, then LDA on their outputs. A baseline.",
        _fisher_lda,
        (Parameter("n_filters", "The most spatial filters.", 2, Range(1, 32, is_whole=True)),),
    ),
    Method(
        "svm",
        "Linear SVM",
        "A linear support vector machine, with the two classes weighted alike. A baseline.",
        partial(_linear, partial(LinearSVC, class_weight="balanced", dual=False)),
        (Parameter("C", "The cost of a flash inside the margin. Less regularises more.", 0.01, Range(1e-6, 1000)),),
    ),
)
USE_TRANSFER = ("auto",)


def method_named(name: str, templates: Floats, parameters: Mapping[str, object]) -> Callable[[Flashes], Scorer]:
    return lambda flashes: METHODS[name](flashes, templates, **parameters).scorer
