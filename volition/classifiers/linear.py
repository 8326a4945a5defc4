"""What the linear classifiers share: input checks, feature scaling and prediction. Internal."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from volition.classifiers.constraints import (
    check_parameters,
)


class LinearClassifier(ClassifierMixin, BaseEstimator):
    """A classifier that `coef_` and `intercept_` describe completely."""

    classes_: NDArray[Any]
    coef_: NDArray[np.float64]
    intercept_: NDArray[np.float64]

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return `X @ coef_.T + intercept_` for X of shape (n_trials, n_features).

        With two classes the shape is (n_trials,), and a positive score means `classes_[1]`. With more it is
        (n_trials, n_classes), and the highest score wins.
        """
        check_is_fitted(self, "coef_")
        scores = validate_data(self, X, dtype=np.float64, reset=False) @ self.coef_.T + self.intercept_
        return scores[:, 0] if len(self.coef_) == 1 else scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return the class of each trial in X, of shape (n_trials, n_features)."""
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(np.intp) if scores.ndim == 1 else scores.argmax(axis=1)]

    def _start_fit(self, X: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """Check the parameters and the data, set `classes_`, and return X with each trial's class index."""
        check_parameters(self, self._constraints)
        features, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"{type(self).__name__} needs trials of at least two classes, but y has one class.")
        self.classes_ = classes
        return features, labels

    def _set_discriminants(self, coef: NDArray[np.float64], intercept: NDArray[np.float64]) -> None:
        """Store one linear function per class, or their difference if there are two classes."""
        if len(coef) == 2:
            coef, intercept = np.diff(coef, axis=0), np.diff(intercept)
        self.coef_, self.intercept_ = coef, intercept


def varies(low: NDArray[np.float64], high: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return whether each feature's extremes differ by more than rounding error."""
    return high - low > 1e-14 * np.maximum(np.abs(low), np.abs(high))


def standardise(X: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Return (X − mean) · gain, whose columns have unit length, then the mean and the gain.

    A constant column gets a gain of zero, so that its rounding error is not magnified into a feature.
    """
    mean = X.mean(axis=0)
    centred = X - mean
    length = np.sqrt(np.einsum("ij,ij->j", centred, centred))
    gain = np.divide(1.0, length, out=np.zeros_like(length), where=varies(X.min(axis=0), X.max(axis=0)) & (length > 0))
    centred *= gain
    return centred, mean, gain


def class_means(X: NDArray[np.float64], labels: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return the mean row of each class 0, 1, ...; shape (n_classes, n_features)."""
    counts = np.bincount(labels)
    return np.eye(len(counts))[labels].T @ X / counts[:, None]


def discriminants(
    projected: NDArray[np.float64], labels: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return LDA's weights (n_classes, n_directions) and offsets (n_classes,) for centred projections."""
    means = class_means(projected, labels)
    deviations = projected - means[labels]
    # A perfect fit leaves no variance within the classes; the floor keeps the scores finite.
    covariance = deviations.T @ deviations / len(labels) + 1e-9 * np.diag(projected.var(axis=0))
    weights = means @ np.linalg.pinv(covariance, hermitian=True)
    return weights, np.log(np.bincount(labels) / len(labels)) - (weights * means).sum(axis=1) / 2
