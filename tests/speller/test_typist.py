import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from volition.signals.events import Flash, SelectionStart
from volition.signals.scenes import Effect
from volition.speller.decoding.dynamic_stopping import DynamicStopping, StoppingRule
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.keyboard import state as module
from volition.speller.keyboard.copy_spelling import towards_text
from volition.speller.keyboard.layout_file import built_in
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import Prediction, WordPredictor
from volition.speller.selector import Selector
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import rows_and_columns

COMPACT = built_in("compact")
ENGLISH = "en"


class Keyboard(module.Keyboard):
    """One that renews its own prospect, as the selector would."""

    def __init__(self, layout, code=None, ngrams=None):
        super().__init__(layout)
        self._predictor = WordPredictor(code, layout.key_texts, ngrams) if code else lambda text, keys: Prediction()
        self.prediction = self._predictor("", self.keys)

    def press(self, index, posterior):
        effect = super().press(index, posterior)
        self.prediction = self._predictor(self.transcript, self.keys)
        return effect


def press(keyboard, *labels, confidence=0.97, runner_up=None):
    for label in labels:
        posterior = np.full(len(keyboard.keys), 1e-6)
        posterior[keyboard.labels.index(label)] = confidence
        if runner_up:
            posterior[keyboard.labels.index(runner_up)] = 1 - confidence
        effect = keyboard.press(keyboard.labels.index(label), posterior)
    return effect


def chance(keyboard, label):
    return keyboard.prior()[keyboard.labels.index(label)]


def test_the_prior_and_the_completions_follow_the_word():
    keyboard = Keyboard(COMPACT, ENGLISH)
    press(keyboard, *"QU")
    assert chance(keyboard, "E") > 10 * chance(keyboard, "X") > 0.01
    word = keyboard.prediction.offers[0]
    press(keyboard, word, ".")
    assert word.startswith("QU")
    assert keyboard.text == f"{word}. "
    press(keyboard, "⌫", "⌫")
    assert keyboard.text == "QU"


@settings(max_examples=25)
@given(st.text("AEIQTXZ 0739.,?'-", max_size=14), st.sampled_from(["talk", "compact", "keyboard"]))
def test_any_string_can_be_typed(goal, layout):
    keyboard = Keyboard(built_in(layout), ENGLISH)
    for _ in range(5 * len(goal)):
        if (key := towards_text(keyboard, goal)) is None:
            break
        prior = keyboard.prior()
        assert prior.sum() == pytest.approx(1)
        assert prior[key] > 5e-4
        keyboard.press(key, np.eye(len(prior))[key])
    assert keyboard.text.rstrip() == goal.rstrip()


def test_backspace_follows_doubt_and_a_correction_avoids_the_mistake():
    sure, unsure = Keyboard(COMPACT, ENGLISH), Keyboard(COMPACT, ENGLISH)
    press(sure, *"TH")
    press(unsure, "T")
    before = chance(unsure, "H")
    press(unsure, "H", confidence=0.6, runner_up="W")
    assert chance(unsure, "⌫") > 5 * chance(sure, "⌫")
    press(unsure, "⌫")
    assert 0 < chance(unsure, "H") <= before / 2
    assert chance(unsure, "W") == unsure.prior().max()


def test_own_words_are_offered_unless_learning_is_off():
    for own_words, learnt in ((PersonalNgrams(), True), (None, False)):
        keyboard = Keyboard(COMPACT, "en", own_words)
        press(keyboard, *"ZYBEK_Z")
        assert ("ZYBEK" in keyboard.labels) == learnt


def test_accents_come_with_the_word():
    keyboard = Keyboard(COMPACT, "fr")
    press(keyboard, *"DEJ"[: 2 + ("DÉJÀ" not in Keyboard(COMPACT, "fr")._predictor("DE", keyboard.keys).offers)])
    assert "DÉJÀ" in keyboard.labels


def test_speaking_copying_and_clearing():
    keyboard = Keyboard(built_in("keyboard"))
    assert press(keyboard, *"HI", "speak") == Effect("speak", "HI")
    assert press(keyboard, *"_YOU", "speak") == Effect("speak", " YOU")
    assert press(keyboard, "copy") == Effect("copy", "HI YOU")
    press(keyboard, "clear", "A")
    assert (keyboard.text, keyboard.transcript) == ("A", "HI YOU\nA")
    board = Keyboard(built_in("needs"))
    assert press(board, "No", "I need help") == Effect("speak", "I need help")
    assert board.text == "No I need help "


def select(keyboard, label, rng, lift=2.0):
    """One selection by a person who attends ``label``, or with ``None`` looks away."""
    target = keyboard.labels.index(label) if label else None
    attempt = DynamicStopping(keyboard, ScoreModel(0, lift, lift, 1), StoppingRule(restart_when_idle=True), target)
    order = rows_and_columns((6, 6), rng)
    for keys in (keys for _ in range(15) for keys in next(order)):
        if attempt.add(Flash(0, keys), rng.normal(lift * (target in keys))):
            break
    return attempt.conclude()[0]


def test_the_posterior_means_what_it_says():
    rng = np.random.default_rng(0)
    chosen = [select(Keyboard(built_in("classic")), "K", rng, 1.5) for _ in range(400)]
    assert np.mean([each.symbol == "K" for each in chosen]) >= np.mean([each.confidence for each in chosen]) - 0.025


def test_looking_away_types_nothing_even_under_a_strong_prior():
    rng, typed = np.random.default_rng(0), 0
    for _ in range(100):
        keyboard = Keyboard(COMPACT, ENGLISH)
        press(keyboard, *"BECAU")
        typed += select(keyboard, None, rng).key is not None
    assert typed <= 3


def test_the_pause_is_entered_and_left_by_eeg_alone():
    rng, keyboard = np.random.default_rng(1), Keyboard(COMPACT, ENGLISH)
    symbols = [select(keyboard, label, rng, 3).symbol for label in ("B", "pause", "C", None, "⌫", "pause", "E")]
    assert symbols == ["B", "pause", None, None, None, "pause", "E"]
    assert keyboard.text == "BE"


def test_a_selection_cut_short_types_nothing():
    attempt = DynamicStopping(Keyboard(COMPACT), ScoreModel(0, 2, 2, 1), StoppingRule(), None)
    attempt.add(Flash(0, (0, 1, 2)), 1.0)
    assert attempt.conclude()[0].key is None


def test_the_words_before_decide_the_offers():
    keyboard = Keyboard(COMPACT, ENGLISH)
    assert "I_" in keyboard.labels
    press(keyboard, *"THANK_")
    assert chance(keyboard, "YOU") > 0.5


def test_an_offer_that_was_passed_over_is_not_made_again_but_returns_with_a_backspace():
    keyboard, seen = Keyboard(COMPACT, ENGLISH), []
    for letter in "THER":
        seen.append(keyboard.prediction.offers)
        press(keyboard, letter)
    assert len({word for offers in seen for word in offers}) == 16
    press(keyboard, "⌫")
    assert keyboard.prediction.offers == seen[-1]


@pytest.mark.parametrize("code", ["en", "de"])
def test_own_pairs_and_sentences_are_offered(code):
    keyboard = Keyboard(COMPACT, code, PersonalNgrams.of("Feed Zybek his herring. " * 3 + "Ask Oriel.", code))
    assert "FEED ZYBEK HIS HERRING" in keyboard.labels
    press(keyboard, *"ASK_")
    assert "ORIEL" in keyboard.labels


def test_without_the_trigram_model_words_go_by_frequency(monkeypatch):
    monkeypatch.setattr("volition.speller.language.trigrams._trigrams", lambda: None)
    assert "THE" in WordPredictor("en", COMPACT.key_texts, None)("ZYBEK THANK ", COMPACT.page()).offers


def test_flashes_after_a_decision_make_backspace_likelier():
    chances = []
    for late_score in (-2, 3):
        selector, model = Selector(SpellerSettings(layout=COMPACT.pages)), ScoreModel(0, 3, 3, 1)
        selector.open(SelectionStart(0, 36), model)
        while not selector.selections:
            selector.add(Flash(0, (0,)), 3)
        for _ in range(2):
            selector.add(Flash(0, (0,)), late_score)
        chances.append(chance(selector.keyboard, "⌫"))
    assert chances[0] > 0.5 > 0.03 > chances[1]
