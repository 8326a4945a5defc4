"""The evidence for each key, while the delay and the size of the response are themselves uncertain."""

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.evidence import ScoreModel
from volition.speller.learning.knowledge import Knowledge
from volition.speller.learning.learner import Learner
from volition.speller.learning.lesson import Lesson, normalised

_FIRST_IDLE_PRIOR = 0.5
_MOST_FLASHES = 1500


class Guesswork:
    """It weighs a flash by its epoch, which ``see`` must be given before ``add`` is."""

    def __init__(self, learner: Learner) -> None:
        self._learner, self.model = learner, learner.score_model
        self.lesson = Lesson(np.ones(1))
        self._seen: tuple[float, Floats] | None = None
        self._count = 0
        self._scores: Floats = np.zeros((0, 1))
        self._scored_by: Knowledge | None = None

    def plain(self) -> ScoreModel | None:
        return self.model if self._learner.has_found_response else None

    def begin(self, prior: Floats, idle_prior: float) -> "Guesswork":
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
