"""Pressing keys by their labels: directly, or through the selector by flashes."""

import numpy as np

from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.keyboard.layout_file import built_in
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.prior import Prediction, WordPredictor
from volition.speller.selector import Selector
from volition.speller.settings import SpellerSettings


class PredictingKeyboard(Keyboard):
    """One that renews its own prediction, as the selector would."""

    def __init__(self, layout, code=None, ngrams=None):
        super().__init__(layout)
        self._predictor = WordPredictor(code, layout.key_texts, ngrams) if code else None
        self._predict()

    def press(self, index, posterior):
        effect = super().press(index, posterior)
        self._predict()
        return effect

    def _predict(self):
        self.prediction = (
            self._predictor(self.conversation.context) if self._predictor and self.page == 0 else Prediction()
        )


def press(keyboard, *labels, confidence=0.97, runner_up=None):
    for label in labels:
        posterior = np.full(len(keyboard.keys), 1e-6)
        posterior[keyboard.labels.index(label)] = confidence
        if runner_up:
            posterior[keyboard.labels.index(runner_up)] = 1 - confidence
        effect = keyboard.press(keyboard.labels.index(label), posterior)
    return effect


def prior_of(keyboard, label):
    return keyboard.prior()[keyboard.labels.index(label)]


class FixedEvidence:
    """A likelihood model whose posterior is whatever the test sets, so that a rule can be tried at its boundary."""

    model = ScoreModel(0, 2, 2, 1)

    def __init__(self, probabilities, no_control=0.0):
        self.probabilities, self.no_control, self.no_control_prior = np.array(probabilities, float), no_control, None

    @classmethod
    def favouring(cls, key, probability, key_count, no_control=0.0):
        probabilities = np.full(key_count, (1 - probability - no_control) / (key_count - 1))
        probabilities[key] = probability
        return cls(probabilities, no_control)

    def known_scores(self):
        return self.model

    def begin(self, prior, no_control_prior, offer_keys=()):
        self.no_control_prior = no_control_prior
        return self

    def add(self, keys, score, found=1.0):
        pass

    def onset_likelihoods(self, key):
        return None

    def posterior(self):
        return self.probabilities, self.no_control


class Bench:
    """A selector in Volition's own window, and a clock for its flashes."""

    def __init__(self, layout="talk", predictions=None, **settings):
        settings = {"layout": built_in(layout).pages, "own_window": True} | settings
        self.selector = Selector(SpellerSettings(**settings), (lambda layout: predictions) if predictions else None)
        self.keyboard, self.time_s = self.selector.keyboard, 0.0

    def select(self, label, probability=0.999, no_control=0.0, seconds=5.0, cancelled=False):
        """Flash every key once, to end at this posterior. Gives the symbol that is chosen, if any."""
        count = len(self.keyboard.keys)
        self.evidence = FixedEvidence.favouring(self.keyboard.labels.index(label), probability, count, no_control)
        self.selector.open(SelectionStart(self.time_s, count), self.evidence)
        self.time_s += seconds
        self.presses = [self.selector.add(Flash(self.time_s, (key,)), 0.0) for key in range(count)]
        self.presses = list(filter(None, [*self.presses, self.selector.end(SelectionEnd(self.time_s, cancelled))]))
        return None if cancelled else self.selector.selections[-1].symbol

    def look_away(self, seconds=5.0, no_control=0.9999):
        return self.select(self.keyboard.labels[0], (1 - no_control) / 10, no_control, seconds)

    def attend(self, label, most=40):
        """On a screen of two keys, give one the scores of a target. Gives the symbol, and how often it flashed."""
        key, closed = self.keyboard.labels.index(label), self.selector.closed
        self.selector.open(SelectionStart(self.time_s, 2), FixedEvidence.model)
        flashes = 0
        while self.selector.closed == closed and flashes < most:
            self.selector.add(Flash(self.time_s, (key,)), FixedEvidence.model.target_effect)
            flashes += 1
        self.selector.end(SelectionEnd(self.time_s))
        return self.selector.selections[-1].symbol, flashes
