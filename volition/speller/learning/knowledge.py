"""What has been learnt of the person, by expectation-maximisation over the selections (Kindermans et al. 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.speller.learning.background import Background
from volition.speller.learning.lesson import Lesson, echoes_of, normalised
from volition.speller.learning.starts import Starts
from volition.speller.textbook import WORTH_TARGETS

_ROUNDS = 3
_START_SEPARATION = 1.5  # The size of the textbook response against the person's background.


@dataclass(frozen=True)
class Knowledge:
    """One linear scorer for each start. ``labels`` is, for each lesson, starts x (keys and nobody)."""

    background: Background
    weights: Floats
    biases: Floats
    echoes: Floats
    labels: tuple[Floats, ...]

    def scores(self, binned: Floats) -> Floats:
        """Flashes x starts, with a mean of 0 and a standard deviation of 1."""
        return self.background.features(binned) @ self.weights.T + self.biases


def study(starts: Starts, recent: Floats, lessons: Sequence[Lesson], trust: Floats) -> Knowledge:
    """``recent`` are flashes for the background, and ``trust`` is the log probability of each start and lift.

    Each lesson is scored without what it taught itself, or noise would confirm whichever key it first suggested.
    """
    background = Background.of(recent)
    usual = background.features(recent)
    textbook = starts.responses.reshape(len(starts.responses), -1)
    separations = np.sqrt(np.sum(textbook * background.discriminants(textbook), axis=1, keepdims=True))
    textbook = WORTH_TARGETS * _START_SEPARATION * textbook / separations
    windows = np.broadcast_to(starts.windows, starts.responses.shape).reshape(textbook.shape)

    features = [background.features(np.array(lesson.binned)) for lesson in lessons]
    whitened = [background.discriminants(each) for each in features]
    contrasts = [lesson.contrasts() for lesson in lessons]
    taught = np.zeros((len(lessons), *textbook.shape))
    labels = [np.empty(0)] * len(lessons)
    total, echoes = textbook.copy(), echoes_of(usual @ background.discriminants(textbook).T)
    for index in list(range(len(lessons))) * _ROUNDS:
        total -= taught[index]
        scores = whitened[index] @ total.T
        scores /= np.maximum(scores.std(axis=0), 1e-12)
        logs = lessons[index].log_odds(scores, contrasts[index], echoes) + trust[:, :, None]
        labels[index] = normalised(logs, axis=(1, 2)).sum(axis=1)
        taught[index] = windows * (labels[index][:, :-1] @ contrasts[index].T @ features[index])
        total += taught[index]

    weights = background.discriminants(total)
    scores = usual @ weights.T
    # A handful of flashes cannot tell their own spread, so the covariance's word counts as one more.
    spread = np.sqrt((scores.var(axis=0) * len(usual) + np.sum(total * weights, axis=1)) / (len(usual) + 1))
    centre = scores.sum(axis=0) / (len(usual) + 1)
    return Knowledge(background, weights / spread[:, None], -centre / spread, echoes_of(scores), tuple(labels))
