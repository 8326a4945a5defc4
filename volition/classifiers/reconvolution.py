"""Reconvolution: the model of a code-modulated visual evoked potential (c-VEP)."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, ndimage
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from volition.classifiers.constraints import Constraints, check_parameters, number, whole

_Floats = NDArray[np.float64]

_EVENT_KINDS = 3  # A flash's onset, its offset, and the start of the flicker.
_LOADING = 1e-3  # Added to each channel's variance, so that whitening does not amplify a band that was filtered out.
_FIRST_PRIOR, _PRIOR_UPDATES, _PRIOR_SMOOTHING_S = 0.02, 3, 0.035
_ARTEFACT_S = 0.2  # Over this long, a sample's neighbours tell whether it lies in an artefact.


class Reconvolution(ClassifierMixin, BaseEstimator):
    """Tells which code a person looks at, from their responses to a flash's onset and offset.

    Each component c of the EEG x is filtered in space and time, until all but the response is white noise:

        Σⱼ w_cjᵀ x(t − j) = Σₑ Σ_τ r_ce(τ) sₑ(t − τ) + ε_c(t),    ε_c(t) ~ N(0, 1)

    The events sₑ are the attended code's onsets, its offsets, and its start. This is a reduced-rank autoregression with
    the events as inputs, and with ``order=0`` it is reconvolution CCA. The prior variance of r follows its own smoothed
    power (empirical Bayes), so lags without a response are shrunk to zero, and the delay need not be known. Samples in
    an artefact get less weight. The responses hold for any code, so ``codes`` may be set anew after fitting.

    Thielen, van den Broek, Farquhar and Desain (2015), "Broad-band visually evoked potentials: re(con)volution in
    brain-computer interfacing", PLoS ONE 10(7): e0133797; and Thielen, Marsman, Farquhar and Desain (2021), "From full
    calibration to zero training for a code-modulated visual evoked potentials for brain-computer interface", Journal
    of Neural Engineering 18: 056007. The autoregression and the prior are additions.

    Parameters
    ----------
    codes : array of shape (n_classes, n_code_samples)
        Each class's brightness from 0 to 1, at the EEG's rate, with NaN before its flicker starts. A code ends where
        the epochs do, so one that is longer tells what was shown before them.
    rate : float
        In Hz.
    n_components : int
        The most spatial components.
    response_seconds : float
        The longest lag of a response, including any delay of the screen and the amplifier.
    order : int
        How many earlier samples predict the noise. An epoch's first so many serve only for that.

    Attributes
    ----------
    filters_ : array of shape (n_components, n_channels, order + 1)
        w, from the oldest sample to the newest, with the strongest component first.
    responses_ : array of shape (n_components, 3, n_lags)
        r for an onset, an offset and the start, in standard deviations of the noise.
    patterns_ : array of shape (n_components, n_channels)
        How each component shows on the channels, in the unit of X.
    classes_ : array of shape (n_classes,)
        The rows of ``codes``.
    """

    _constraints: ClassVar[Constraints] = {
        "rate": (number(zero=False),),
        "n_components": (whole(1),),
        "response_seconds": (number(zero=False),),
        "order": (whole(0),),
    }

    def __init__(
        self,
        codes: ArrayLike | None = None,
        *,
        rate: float = 120.0,
        n_components: int = 6,
        response_seconds: float = 0.65,
        order: int = 8,
    ) -> None:
        self.codes = codes
        self.rate = rate
        self.n_components = n_components
        self.response_seconds = response_seconds
        self.order = order

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    @property
    def classes_(self) -> NDArray[Any]:
        check_is_fitted(self, "filters_")
        return np.arange(len(self._checked_codes()))

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X of shape (n_trials, n_channels, n_samples), where y is the row of ``codes`` that each attended."""
        check_parameters(self, self._constraints)
        self._check_shape(X, self.order)
        epochs, rows = validate_data(self, X, y, dtype=np.float64, allow_nd=True)
        codes, channels = self._checked_codes(), epochs.shape[1]
        if rows.dtype.kind not in "iu" or not 0 <= rows.min() <= rows.max() < len(codes):
            raise ValueError(f"y must hold rows of codes, from 0 to {len(codes) - 1}.")
        scales = 1.4826 * np.median(np.abs(epochs), axis=(0, 2))
        if not scales.any():
            raise ValueError("Every channel is flat, so there is no response to learn.")
        scales[scales == 0] = np.inf
        eeg = sliding_window_view(epochs / scales[:, None], self.order + 1, axis=2).transpose(0, 2, 3, 1)
        lags = max(1, round(self.response_seconds * self.rate))
        events = _lagged_events(codes[rows], eeg.shape[1], lags)
        eeg = eeg.reshape(-1, (self.order + 1) * channels)
        design = np.hstack([events.reshape(len(eeg), -1), eeg])
        design *= np.sqrt(self._sample_weights(eeg, channels))[:, None]
        filters, responses, patterns = self._solve(design.T @ design, len(eeg), channels, lags)
        self.filters_ = filters.reshape(-1, self.order + 1, channels).transpose(0, 2, 1) / scales[:, None]
        self.responses_ = responses.reshape(-1, _EVENT_KINDS, lags)
        self.patterns_ = patterns * np.where(np.isfinite(scales), scales, 0)
        return self

    def decision_function(self, X: ArrayLike) -> _Floats:
        """Each code's log likelihood against no response; shape (n_trials, n_classes), also for two classes."""
        check_is_fitted(self, "filters_")
        self._check_shape(X, self.filters_.shape[2] - 1)
        epochs = validate_data(self, X, dtype=np.float64, allow_nd=True, reset=False)
        windows = sliding_window_view(epochs, self.filters_.shape[2], axis=2)
        found = np.einsum("nhtj,chj->ntc", windows, self.filters_, optimize=True)
        events = _lagged_events(self._checked_codes(), found.shape[1], self.responses_.shape[2])
        expected = np.tensordot(events, self.responses_, axes=((2, 3), (1, 2)))
        return np.tensordot(found, expected, axes=((1, 2), (1, 2))) - (expected**2).sum(axis=(1, 2)) / 2

    def predict(self, X: ArrayLike) -> NDArray[np.intp]:
        return self.decision_function(X).argmax(axis=1)

    def _check_shape(self, X: ArrayLike, order: int) -> None:
        shape = np.shape(X)
        if len(shape) != 3 or 0 in shape or shape[2] <= order:
            raise ValueError(f"X must be trials x channels x samples, with over {order} samples, not of shape {shape}.")

    def _checked_codes(self) -> _Floats:
        codes = np.asarray(self.codes, dtype=np.float64)
        if codes.ndim != 2 or not codes.size or np.isinf(codes).any():
            raise ValueError("codes must be classes x samples, with each class's brightness from 0 to 1.")
        return codes

    def _sample_weights(self, eeg: _Floats, channels: int) -> _Floats:
        """1 over the local power of what an autoregression leaves, where that is above its median."""
        weights = 1 / np.maximum(1, np.mean(eeg**2, axis=1) / 4)
        gram = (eeg.T * weights) @ eeg / len(eeg) + _LOADING * np.eye(eeg.shape[1])
        # The last rows of the inverse Cholesky factor give the newest sample's whitened innovations.
        whitening = np.linalg.inv(np.linalg.cholesky(gram))[-channels:]
        power = ndimage.uniform_filter1d(np.mean((eeg @ whitening.T) ** 2, axis=1), round(_ARTEFACT_S * self.rate) + 1)
        return 1 / np.maximum(power / max(float(np.median(power)), 1e-30), 1)

    def _solve(self, gram: _Floats, count: int, channels: int, lags: int) -> tuple[_Floats, _Floats, _Floats]:
        """The filters, responses and patterns. ``gram`` is that of the events, the earlier samples and the newest."""
        size = _EVENT_KINDS * lags
        gram[size:, size:] += _LOADING * count * np.eye(len(gram) - size)
        earlier, kept = np.arange(size, len(gram) - channels), np.r_[:size, len(gram) - channels : len(gram)]
        from_earlier = np.linalg.solve(gram[np.ix_(earlier, earlier)], gram[np.ix_(earlier, kept)])
        partial = gram[np.ix_(kept, kept)] - gram[np.ix_(kept, earlier)] @ from_earlier
        of_events, crossed, of_eeg = partial[:size, :size], partial[:size, size:], partial[size:, size:]

        def components(prior: _Floats) -> tuple[_Floats, _Floats]:
            explained = crossed.T @ np.linalg.solve(of_events + np.diag(1 / prior), crossed)
            noise = (of_eeg - explained) / count
            spatial = linalg.eigh(explained, noise)[1][:, ::-1][:, : self.n_components].T
            patterns = spatial @ noise
            # An eigenvector's sign is arbitrary. Fixing it gives the same maps everywhere.
            signs = np.sign(patterns[np.arange(len(patterns)), np.abs(patterns).argmax(axis=1)])[:, None]
            return spatial * signs, patterns * signs

        prior = np.full(size, _FIRST_PRIOR)
        prior = self._learnt_prior(of_events, crossed @ components(prior)[0][0], prior)
        spatial, patterns = components(prior)
        responses = np.array(
            [
                np.linalg.solve(of_events + np.diag(1 / self._learnt_prior(of_events, each, prior)), each)
                for each in spatial @ crossed.T
            ]
        )
        temporal = responses @ from_earlier[:, :size].T - spatial @ from_earlier[:, size:].T
        return np.hstack([temporal, spatial]), responses, patterns

    def _learnt_prior(self, of_events: _Floats, crossed: _Floats, prior: _Floats) -> _Floats:
        """MacKay's update of each lag's prior variance, pooled over neighbouring lags."""

        def smoothed(values: _Floats) -> _Floats:
            return ndimage.gaussian_filter1d(values.reshape(_EVENT_KINDS, -1), _PRIOR_SMOOTHING_S * self.rate).ravel()

        for _ in range(_PRIOR_UPDATES):
            covariance = np.linalg.inv(of_events + np.diag(1 / prior))
            determined = np.maximum(1 - np.diag(covariance) / prior, 0)
            prior = smoothed((covariance @ crossed) ** 2) / (smoothed(determined) + 1e-9) + 1e-7
        return prior


def _lagged_events(codes: _Floats, length: int, lags: int) -> _Floats:
    """Codes x the last ``length`` samples x the kinds of event x lags."""
    padded = np.pad(codes, ((0, 0), (length + lags, 0)), constant_values=np.nan)[:, -(length + lags) :]
    changes = np.diff(np.nan_to_num(padded))
    events = np.stack([changes.clip(0), (-changes).clip(0), np.isnan(padded[:, :-1]) & ~np.isnan(padded[:, 1:])], 2)
    return sliding_window_view(events, lags, axis=1)[..., ::-1]
