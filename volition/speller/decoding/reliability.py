"""Guards against EEG that the repairs have left unlike the calibration's: noisier scores, and inverted polarity."""

from collections import deque
from collections.abc import Collection, Sequence
from statistics import median

import numpy as np
from scipy.special import logsumexp

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import Evidence, ScoreModel

_MEMORY, _FEWEST = 20, 5  # Scores below the non-targets' mean.
_HALF_NORMAL_MEDIAN = 0.6745
_USUAL_SPREAD, _HOPELESS_SPREAD = 1.6, 3.0
_INVERSION_EVIDENCE = 10.0  # A log Bayes factor.

Groups = Sequence[tuple[int, ...]]  # The keys that each flash lit.


class SpreadMonitor:
    """Tempers the evidence when scores spread more widely than they did in calibration.

    Targets only raise scores, so the spread κ is measured on those below the non-targets' mean m. Moving a score s
    towards the midpoint of the two classes, to m + e/2 + (s − m − e/2) / κ², divides its log likelihood ratio by κ².
    """

    def __init__(self) -> None:
        self._shortfalls: deque[float] = deque(maxlen=_MEMORY)

    def tempered(self, score: float, model: ScoreModel) -> float | None:
        """``None`` while the scores are so wide that they are no evidence at all."""
        if score < model.non_target_mean:
            self._shortfalls.append((model.non_target_mean - score) / model.sd)
        spread = median(self._shortfalls) / _HALF_NORMAL_MEDIAN if len(self._shortfalls) >= _FEWEST else 1.0
        if spread <= _USUAL_SPREAD:
            return score
        midpoint = model.non_target_mean + model.target_effect / 2
        return midpoint + (score - midpoint) / spread**2 if spread < _HOPELESS_SPREAD else None


class PolarityTest:
    """A sequential test of whether the negated EEG explains the selections better than the EEG as it comes.

    For each polarity, a selection's evidence for an attended key is log mean_k exp(Σ_{flashes of k} LLR(score)).
    """

    def __init__(self) -> None:
        self._log_bayes_factor = 0.0
        self.is_in_doubt = True  # The last selection did not bear the polarity out.

    def add(self, groups: Groups, scores: Floats, negated: Floats, model: ScoreModel, is_whole: bool = True) -> bool:
        """Take one selection's flashes so far, scored both ways, and say whether the polarity is surely inverted."""
        upright, inverted = (attention_evidence(groups, each, model) for each in (scores, negated))
        # A selection that nobody attends counts for neither polarity.
        total = max(0.0, self._log_bayes_factor + max(inverted, 0) - max(upright, 0))
        is_inverted = total >= _INVERSION_EVIDENCE
        if is_inverted or is_whole:
            self._log_bayes_factor, self.is_in_doubt = 0.0 if is_inverted else total, upright <= max(inverted, 0)
        return is_inverted


class RestartableEvidence:
    """One selection's likelihood model and its evidence, which can begin again from other scores."""

    def __init__(self, model: ScoreModel) -> None:
        self.model = model
        self._priors: tuple[Floats, float] = (np.ones(0), 1.0)
        self._evidence: Evidence | None = None
        self._was_restarted = False

    def known_scores(self) -> ScoreModel:
        return self.model

    def begin(self, prior: Floats, no_control_prior: float, offer_keys: Collection[int] = ()) -> Evidence:
        self._priors, self._evidence = (prior, no_control_prior), self.model.begin(prior, no_control_prior, offer_keys)
        return self

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> None:
        assert self._evidence
        self._evidence.add(keys, score, found)

    def posterior(self) -> tuple[Floats, float]:
        assert self._evidence
        return self._evidence.posterior()

    def onset_likelihoods(self, key: int) -> Floats | None:
        return self._evidence.onset_likelihoods(key) if self._evidence and not self._was_restarted else None

    def restart(self, groups: Groups, scores: Floats) -> None:
        """These scores have shown that a key is attended, so the search is taken to be over."""
        self._was_restarted = True
        if self._evidence:
            self.begin(*self._priors)
            for keys, score in zip(groups, scores.tolist(), strict=True):
                if max(keys) < len(self._priors[0]):
                    self.add(keys, score)


def attention_evidence(groups: Groups, scores: Floats, model: ScoreModel) -> float:
    """The scores are standardised by their own median and spread, so that noise of any size gives no evidence."""
    centred = np.clip(scores - np.median(scores), -4 * model.sd, 4 * model.sd + model.target_effect)
    variance = max(float(centred.var()), model.sd**2)
    ratios = model.target_effect * (centred - model.target_effect / 2) / variance
    sums: dict[int, float] = {}
    for group, ratio in zip(groups, ratios.tolist(), strict=True):
        for key in group:
            sums[key] = sums.get(key, 0.0) + ratio
    return float(logsumexp(list(sums.values())) - np.log(len(sums)))
