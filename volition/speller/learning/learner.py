"""Scoring flashes with what is known so far, and learning from each selection once it is over."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from volition.signals.arrays import Floats
from volition.speller.evidence import ScoreModel
from volition.speller.learning.knowledge import Knowledge, study
from volition.speller.learning.lesson import LIFTS, Lesson, normalised
from volition.speller.learning.starts import Starts

_FIRST_LIFTS = np.array([0.2, 0.25, 0.25, 0.17, 0.08, 0.04, 0.01])
_RISING, _FALLING, _RETHINKING = 0.2, 0.05, 0.003  # From one selection to the next.
_RECENT_FLASHES, _MOST_FLASHES, _MOST_LESSONS = 1500, 3000, 60
_SETTLED_FLASHES = 512
_FEWEST_FLASHES = 8
_FOUND = 7.0  # In log odds. Noise reaches this in one run of a thousand, however long.
_SURE, _SLIP = 0.9, 0.05


class Learner:
    """A start earns trust only by predicting selections that it has not yet learnt from, which noise cannot do."""

    def __init__(self, starts: Starts) -> None:
        self._starts = starts
        self._trust = self._first_trust = np.log(np.outer(starts.chances, _FIRST_LIFTS))
        self._recent: deque[Floats] = deque(maxlen=_RECENT_FLASHES)
        self._lessons: list[Lesson] = []
        self._pool = ThreadPoolExecutor(1, "learning")
        self._knowledge: Knowledge | Future[Knowledge] | None = None
        self._seen, self._evidence = 0, 0.0
        self.has_found_response = False

    @property
    def knowledge(self) -> Knowledge:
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

    def log_odds(self, lesson: Lesson, scores: Floats) -> Floats:
        if len(scores) < _FEWEST_FLASHES:
            return self._trust[:, :, None] + np.log(lesson.prior + 1e-300)
        return self._trust[:, :, None] + lesson.log_odds(scores, lesson.contrasts(), self.knowledge.echoes)

    def learn(self, lesson: Lesson) -> None:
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

    def doubt(self, lesson: Lesson, key: int) -> None:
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

    def _verdicts(self) -> list[tuple[Lesson, Floats]]:
        shares, labels = np.exp(self._trust).sum(axis=1), self.knowledge.labels if self._lessons else ()
        return [(lesson, shares @ each) for lesson, each in zip(self._lessons, labels, strict=True)]

    def _worth_keeping(self) -> list[Lesson]:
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


def _labelled(lesson: Lesson, chances: Floats) -> dict[float, bool]:
    key = int(chances[:-1].argmax())
    pairs = zip(lesson.times_s, lesson.groups, strict=True)
    return {time_s: key in group for time_s, group in pairs} if chances[key] >= _SURE else {}
