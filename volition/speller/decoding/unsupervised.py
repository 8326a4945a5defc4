"""Unsupervised decoding, for spelling with no calibration: Bayesian model averaging over ERP templates.

``em.py`` refines one classifier from each template. Each template t, with each target effect e, is weighted by its
likelihood on selections that it has not yet learnt from, which noise cannot raise:

    w(t, e) ← w(t, e) · Σ_h P(h) p(scores | h, t, e)        P(h | scores) ∝ P(h) Σ w(t, e) p(scores | h, t, e)

Here h is a key or the no-control state. The weights are an array of templates x target effects.

No template suits everybody, so each key's likelihood is also multiplied by that of its ``CrossValidatedDistance``.
"""

from collections import deque
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from volition.signals.arrays import Floats
from volition.speller.decoding.em import TARGET_EFFECTS, Background, EmState, SelectionEpochs, fit_em, normalised
from volition.speller.decoding.erp_templates import BIN_COUNT, BIN_S, ErpTemplates
from volition.speller.decoding.likelihood import Evidence, ScoreModel

_EFFECT_PRIORS = np.array([0.2, 0.25, 0.25, 0.17, 0.08, 0.04, 0.01])
# Between selections, the effect moves one step up or down, or the weights start again, with these probabilities.
_EFFECT_RISES, _EFFECT_FALLS, _WEIGHTS_RESTART = 0.2, 0.05, 0.003
_BACKGROUND_FLASHES, _MOST_KEPT_FLASHES, _MOST_KEPT_SELECTIONS = 1500, 3000, 60
_SETTLED_FLASHES = 512
_FEWEST_FLASHES, _MOST_FLASHES = 8, 1500  # In one selection.
# A log Bayes factor for an ERP against noise. By Ville's inequality, noise ever exceeds it in one run of a thousand.
_ERP_FOUND = 7.0
_SURE = 0.9
_DELETED_PRIOR = 0.05**2  # The factor on the prior of a key that the person has deleted.
_FIRST_NO_CONTROL_PRIOR = 0.5
# What each target flash adds to the z score of the attended key's distance, for a weak, a fair and a good responder.
_Z_PER_TARGET = np.array([0.03, 0.1, 0.2])
_Z_NULL_SD = 1.15  # More than 1, because a sum of products has a longer tail than a normal distribution.


class UnsupervisedLearner:
    """Scores flashes with what is known so far, and learns from each selection once it is over."""

    def __init__(self, templates: ErpTemplates) -> None:
        self._templates = templates
        self._log_weights = self._log_prior = np.log(np.outer(templates.priors, _EFFECT_PRIORS))
        self._recent: deque[Floats] = deque(maxlen=_BACKGROUND_FLASHES)
        self._selections: list[SelectionEpochs] = []
        self._pool = ThreadPoolExecutor(1, "learning")
        self._state: EmState | Future[EmState] | None = None
        self._flashes, self._log_bayes_factor = 0, 0.0
        self.has_found_erp = False

    @property
    def state(self) -> EmState:
        """This waits for EM to finish. Using it only when it happened to be ready would make a replay differ."""
        if isinstance(self._state, Future):
            self._state = self._state.result()
        assert self._state
        return self._state

    @property
    def score_model(self) -> ScoreModel:
        effect = float(np.exp(self._log_weights).sum(axis=0) @ TARGET_EFFECTS)
        return ScoreModel(-effect / 6, effect, 0.85 * effect, 1.0)  # A sixth of the flashes are targets.

    @property
    def window(self) -> Floats:
        """The weight of each bin, which is largest where the ERP is expected."""
        return self._template_weights() @ self._templates.windows[:, 0]

    def score(self, binned: Floats) -> float:
        """Until the first selection ends, the background is measured again whenever the flashes have doubled."""
        self._recent.append(binned)
        self._flashes += 1
        is_power_of_two = self._flashes.bit_count() == 1
        if is_power_of_two and self._flashes <= _SETTLED_FLASHES and not self._selections:
            self._state = fit_em(self._templates, np.array(self._recent), (), self._log_weights)
        return float(self.state.scores(binned[None])[0] @ self._template_weights())

    def log_joint(self, selection: SelectionEpochs, scores: Floats) -> Floats:
        """Templates x target effects x (keys + 1), from scores of flashes x templates."""
        if len(scores) < _FEWEST_FLASHES:
            return self._log_weights[:, :, None] + np.log(selection.prior + 1e-300)
        logs = selection.log_joint(scores, selection.centred_code(), self.state.autocorrelation)
        return self._log_weights[:, :, None] + logs

    def learn(self, selection: SelectionEpochs) -> None:
        """This returns at once. EM runs on another thread while the person looks for the next key."""
        if len(selection.binned) < _FEWEST_FLASHES:
            return
        logs = logsumexp(self.log_joint(selection, self.state.scores(np.array(selection.binned))), axis=2)
        self._log_bayes_factor += float(logsumexp(logs))
        if self._log_bayes_factor > _ERP_FOUND:
            self.has_found_erp = True
        self._log_weights = self._next_log_weights(normalised(logs))
        self._selections = [*self._worth_keeping(), selection]
        copies = [replace(each) for each in self._selections]
        self._state = self._pool.submit(fit_em, self._templates, np.array(self._recent), copies, self._log_weights)

    def note_deletion(self, selection: SelectionEpochs, key: int) -> None:
        """The person has deleted the key that this selection typed, so it was probably wrong."""
        prior = selection.prior.copy()
        prior[key] *= _DELETED_PRIOR
        selection.prior = prior / prior.sum()

    def labels(self) -> dict[float, bool]:
        """Whether the flash at each time was a target, for the recent selections whose key is sure by now."""
        found: dict[float, bool] = {}
        for selection, posterior in self._posteriors():
            key = int(posterior[:-1].argmax())
            if posterior[key] >= _SURE:
                found |= {at: key in group for at, group in zip(selection.times_s, selection.groups, strict=True)}
        return found

    def close(self) -> None:
        self._pool.shutdown()

    def _template_weights(self) -> Floats:
        return np.exp(self._log_weights).sum(axis=1)

    def _posteriors(self) -> list[tuple[SelectionEpochs, Floats]]:
        if not self._selections:
            return []
        pairs = zip(self._selections, self.state.key_posteriors, strict=True)
        return [(selection, self._template_weights() @ each) for selection, each in pairs]

    def _worth_keeping(self) -> list[SelectionEpochs]:
        """The newest selections, but none that the person surely did not attend."""
        kept = [selection for selection, posterior in self._posteriors() if posterior[-1] < _SURE]
        while len(kept) >= _MOST_KEPT_SELECTIONS or sum(len(each.binned) for each in kept) > _MOST_KEPT_FLASHES:
            kept.pop(0)
        return kept

    def _next_log_weights(self, weights: Floats) -> Floats:
        moved, effects = (1 - _EFFECT_RISES - _EFFECT_FALLS) * weights, np.arange(len(TARGET_EFFECTS))
        for share, step in ((_EFFECT_RISES, 1), (_EFFECT_FALLS, -1)):
            np.add.at(moved.T, np.clip(effects + step, 0, effects[-1]), share * weights.T)
        return np.log((1 - _WEIGHTS_RESTART) * moved + _WEIGHTS_RESTART * np.exp(self._log_prior))


class CrossValidatedDistance:
    """Evidence that needs no template: whatever the ERP's shape, the attended key's flashes resemble each other.

    The attended key has the largest Mahalanobis distance between the mean epochs of its targets and non-targets
    (Sosulski and Tangermann 2023). Here the distance is cross-validated (Walther et al. 2016). Each flash f is compared
    only with the earlier flashes g whose epochs do not overlap its own, so that noise has a distance of 0 on average:

        z(key) = Σ c_f c_g G_fg / √(Σ c_f² c_g² G_fg²)        G_fg = x_gᵀ (h ⊙ Σ⁻¹ x_f)

    Here x is a flash's features, c the key's centred code, and h the window over the bins. For the attended key z is
    taken to be normal, with a mean that grows with the flashes, and for any other key standard normal.
    """

    def __init__(self, background: Background, window: Floats, key_count: int) -> None:
        self._background, self._window = background, np.tile(window, len(background.scales))
        self._features = np.empty((0, len(self._window)))
        self._sums = self._variances = np.empty((0, key_count))  # Over g, for each flash f.

    def log_ratios(self, selection: SelectionEpochs) -> Floats:
        """For each key, against the no-control state. Call it after each new flash, and it works only on that one."""
        known, code, times_s = len(self._features), selection.centred_code(), np.array(selection.times_s)
        new = self._background.features(np.array(selection.binned[known:]))
        self._features = np.concatenate([self._features, new])
        is_apart = times_s[known:, None] - times_s >= BIN_COUNT * BIN_S
        products = (self._window * self._background.discriminants(new)) @ self._features.T
        means = np.sum(products * is_apart, axis=1, keepdims=True) / np.maximum(is_apart.sum(axis=1, keepdims=True), 1)
        products = (products - means) * is_apart  # The response that every flash evokes tells nothing.
        self._sums = np.concatenate([self._sums, products @ code])
        self._variances = np.concatenate([self._variances, products**2 @ code**2])

        z = np.sum(code * self._sums, axis=0) / np.sqrt(np.sum(code**2 * self._variances, axis=0) + 1e-12)
        # Each row or column may evoke a response of its own, which raises every key's z.
        z = (z - max(np.median(z), 0)) / _Z_NULL_SD
        expected = _Z_PER_TARGET[:, None] * np.sum(code**2, axis=0)
        return np.logaddexp.reduce(expected * z - expected**2 / 2) - np.log(len(expected))


class UnsupervisedEvidence:
    """One selection's evidence. It needs each flash's epoch, so call ``set_epoch`` before ``add``.

    EM needs flashes that were attended, so those that more likely than not came during the search are left out.
    """

    def __init__(self, learner: UnsupervisedLearner) -> None:
        self._learner, self.model = learner, learner.score_model
        self.selection = SelectionEpochs(np.ones(1))
        self._epoch: tuple[float, Floats] | None = None
        self._count = 0
        self._scores: Floats = np.zeros((0, 1))
        self._scored_by: EmState | None = None
        self._distance: CrossValidatedDistance | None = None
        self._by_scores: Evidence | None = None  # Once the ERP is known, this tells when attention began.

    def known_scores(self) -> ScoreModel | None:
        return self.model if self._learner.has_found_erp else None

    def begin(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()) -> "UnsupervisedEvidence":
        if not self._learner.has_found_erp:
            no_control_prior = max(no_control_prior, _FIRST_NO_CONTROL_PRIOR)
        self.selection.prior = np.append(prior * (1 - no_control_prior), no_control_prior)
        if self._learner.has_found_erp:
            self._by_scores = self.model.begin(prior, no_control_prior, offer_keys)
        return self

    def set_epoch(self, time_s: float, binned: Floats) -> None:
        self._epoch = (time_s, binned)

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> None:
        self._count += 1
        if self._by_scores:
            self._by_scores.add(keys, score, found)
        is_first = self._count == 1  # It startles the person, whichever keys it lights.
        if score is None or self._epoch is None or is_first or found < 0.5 or self._count > _MOST_FLASHES:
            return
        time_s, binned = self._epoch
        self.selection.times_s.append(time_s)
        self.selection.binned.append(binned)
        self.selection.groups.append(keys)
        if (state := self._learner.state) is self._scored_by and self._distance:
            self._scores = np.concatenate([self._scores, state.scores(binned[None])])
        else:
            self._scores, self._scored_by = state.scores(np.array(self.selection.binned)), state
            self._distance = CrossValidatedDistance(
                state.background, self._learner.window, len(self.selection.prior) - 1
            )
        self.selection.log_ratios = self._distance.log_ratios(self.selection)

    def posterior(self) -> tuple[Floats, float]:
        probabilities = normalised(self._learner.log_joint(self.selection, self._scores)).sum(axis=(0, 1))
        return probabilities[:-1], float(probabilities[-1])

    def onset_likelihoods(self, key: int) -> Floats | None:
        return self._by_scores.onset_likelihoods(key) if self._by_scores else None
