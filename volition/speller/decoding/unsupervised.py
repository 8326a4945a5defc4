"""Unsupervised."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from volition.signals.arrays import Floats
from volition.speller.decoding.em import LIFTS, EmState, SelectionEpochs, normalised, study
from volition.speller.decoding.erp_templates import ErpTemplates
from volition.speller.decoding.likelihood import ScoreModel

_FIRST_LIFTS = np.array([0.2, 0.25, 0.25, 0.17, 0.08, 0.04, 0.01])
_RISING, _FALLING, _RETHINKING = 0.2, 0.05, 0.003  # From one selection to the next.
_RECENT_FLASHES, _MOST_FLASHES, _MOST_LESSONS = 1500, 3000, 60
_SETTLED_FLASHES = 512
_FEWEST_FLASHES = 8
_FOUND = 7.0  # In log odds. Noise reaches this in one run of a thousand, however long.
_SURE, _SLIP = 0.9, 0.05
_FIRST_IDLE_PRIOR = 0.5
_MOST_FLASHES = 1500


class UnsupervisedLearner:
    """A start earns trust only by predicting selections that it has not yet learnt from, which noise cannot do."""

    def __init__(self, templates: ErpTemplates) -> None:
        self._starts = templates
        self._trust = self._first_trust = np.log(np.outer(templates.chances, _FIRST_LIFTS))
        self._recent: deque[Floats] = deque(maxlen=_RECENT_FLASHES)
        self._lessons: list[SelectionEpochs] = []
        self._pool = ThreadPoolExecutor(1, "learning")
        self._knowledge: EmState | Future[EmState] | None = None
        self._seen, self._evidence = 0, 0.0
        self.has_found_response = False

    @property
    def knowledge(self) -> EmState:
        """Waiting for it here, and never asking whether it is ready, is what makes a replay exact."""
        if isinstance(self._knowledge, Future):
            self._knowledge = self._knowledge.result()
        assert self._knowledge
        return self._knowledge

    @property
    def score_model(self) -> ScoreModel:
        lift = float(np.exp(self._trust).sum(axis=0) @ LIFTS)
        return ScoreModel(-lift / 6, lift, 0.85 * lift, 1.0)

    def score(self, binned: Floats) -> float:
        """At first the background is measured again each time that the flashes have doubled."""
        self._recent.append(binned)
        self._seen += 1
        if self._seen <= _SETTLED_FLASHES and not self._lessons and self._seen.bit_count() == 1:
            self._knowledge = study(self._starts, np.array(self._recent), (), self._trust)
        return float(self.knowledge.scores(binned[None])[0] @ np.exp(self._trust).sum(axis=1))

    def log_odds(self, lesson: SelectionEpochs, scores: Floats) -> Floats:
        if len(scores) < _FEWEST_FLASHES:
            return self._trust[:, :, None] + np.log(lesson.prior + 1e-300)
        return self._trust[:, :, None] + lesson.log_odds(scores, lesson.contrasts(), self.knowledge.echoes)

    def learn(self, lesson: SelectionEpochs) -> None:
        """It returns at once. The work is done while the person looks for the next key."""
        if len(lesson.binned) < _FEWEST_FLASHES:
            return
        logs = logsumexp(self.log_odds(lesson, self.knowledge.scores(np.array(lesson.binned))), axis=2)
        self._evidence += float(logsumexp(logs))
        self.has_found_response |= self._evidence > _FOUND
        self._trust = self._carried_over(normalised(logs))
        self._lessons = [*self._worth_keeping(), lesson]
        lessons = [replace(each) for each in self._lessons]
        self._knowledge = self._pool.submit(study, self._starts, np.array(self._recent), lessons, self._trust)

    def doubt(self, lesson: SelectionEpochs, key: int) -> None:
        """The person has deleted what this lesson typed."""
        prior = lesson.prior.copy()
        prior[key] *= _SLIP**2
        lesson.prior = prior / prior.sum()

    def labels(self) -> dict[float, bool]:
        """Whether the flash at each time was a target, for the recent selections that are sure by now."""
        found: dict[float, bool] = {}
        for lesson, chances in self._verdicts():
            found |= _labelled(lesson, chances)
        return found

    def close(self) -> None:
        self._pool.shutdown()

    def _verdicts(self) -> list[tuple[SelectionEpochs, Floats]]:
        shares, labels = np.exp(self._trust).sum(axis=1), self.knowledge.labels if self._lessons else ()
        return [(lesson, shares @ each) for lesson, each in zip(self._lessons, labels, strict=True)]

    def _worth_keeping(self) -> list[SelectionEpochs]:
        """The newest, but none that nobody attended."""
        kept = [(lesson, chances) for lesson, chances in self._verdicts() if chances[-1] < _SURE]
        while len(kept) >= _MOST_LESSONS or sum(len(lesson.binned) for lesson, _ in kept) > _MOST_FLASHES:
            kept.pop(0)
        return [lesson for lesson, _ in kept]

    def _carried_over(self, trust: Floats) -> Floats:
        moved = (1 - _RISING - _FALLING) * trust
        for share, step in ((_RISING, 1), (_FALLING, -1)):
            np.add.at(moved.T, np.clip(np.arange(len(LIFTS)) + step, 0, len(LIFTS) - 1), share * trust.T)
        return np.log((1 - _RETHINKING) * moved + _RETHINKING * np.exp(self._first_trust))


def _labelled(lesson: SelectionEpochs, chances: Floats) -> dict[float, bool]:
    key = int(chances[:-1].argmax())
    pairs = zip(lesson.times_s, lesson.groups, strict=True)
    return {time_s: key in group for time_s, group in pairs} if chances[key] >= _SURE else {}


class UnsupervisedEvidence:
    """It weighs a flash by its epoch, which ``see`` must be given before ``add`` is."""

    def __init__(self, learner: UnsupervisedLearner) -> None:
        self._learner, self.model = learner, learner.score_model
        self.lesson = SelectionEpochs(np.ones(1))
        self._seen: tuple[float, Floats] | None = None
        self._count = 0
        self._scores: Floats = np.zeros((0, 1))
        self._scored_by: EmState | None = None

    def plain(self) -> ScoreModel | None:
        return self.model if self._learner.has_found_response else None

    def begin(self, prior: Floats, idle_prior: float) -> "UnsupervisedEvidence":
        if not self._learner.has_found_response:
            idle_prior = max(idle_prior, _FIRST_IDLE_PRIOR)
        self.lesson.prior = np.append(prior * (1 - idle_prior), idle_prior)
        return self

    def see(self, time_s: float, binned: Floats) -> None:
        self._seen = (time_s, binned)

    def add(self, keys: tuple[int, ...], score: float | None) -> None:
        lesson, self._count = self.lesson, self._count + 1
        if score is None or self._seen is None or not 1 < self._count <= _MOST_FLASHES:  # The first flash startles.
            return
        lesson.times_s.append(self._seen[0])
        lesson.binned.append(self._seen[1])
        lesson.groups.append(keys)
        if (knowledge := self._learner.knowledge) is self._scored_by:
            self._scores = np.concatenate([self._scores, knowledge.scores(self._seen[1][None])])
        else:
            self._scores, self._scored_by = knowledge.scores(np.array(lesson.binned)), knowledge

    def posterior(self) -> tuple[Floats, float]:
        chances = normalised(self._learner.log_odds(self.lesson, self._scores)).sum(axis=(0, 1))
        return chances[:-1], float(chances[-1])
