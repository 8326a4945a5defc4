import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from volition.signals.events import Flash, SelectionStart
from volition.signals.scenes import Effect
from volition.speller import typist as module
from volition.speller.attempt import Attempt, Stopping
from volition.speller.evidence import ScoreModel
from volition.speller.layout_file import built_in
from volition.speller.orders import rows_and_columns
from volition.speller.prediction.habits import Habits
from volition.speller.prediction.predictor import WordPredictor
from volition.speller.prediction.prospect import Prospect
from volition.speller.script import towards_text
from volition.speller.selector import Selector
from volition.speller.settings import RULES, SpellerSettings

COMPACT = built_in("compact")
ENGLISH = "en"


class Typist(module.Typist):
    """One that renews its own prospect, as the selector would."""

    def __init__(self, layout, code=None, habits=None):
        super().__init__(layout)
        self._predictor = WordPredictor(code, layout, habits) if code else lambda text, keys: Prospect()
        self.prospect = self._predictor("", self.keys)

    def press(self, index, posterior):
        effect = super().press(index, posterior)
        self.prospect = self._predictor(self.transcript, self.keys)
        return effect


def press(typist, *labels, confidence=0.97, runner_up=None):
    for label in labels:
        posterior = np.full(len(typist.keys), 1e-6)
        posterior[typist.labels.index(label)] = confidence
        if runner_up:
            posterior[typist.labels.index(runner_up)] = 1 - confidence
        effect = typist.press(typist.labels.index(label), posterior)
    return effect


def chance(typist, label):
    return typist.prior()[typist.labels.index(label)]


def test_the_prior_and_the_completions_follow_the_word():
    typist = Typist(COMPACT, ENGLISH)
    press(typist, *"QU")
    assert chance(typist, "E") > 10 * chance(typist, "X") > 0.01
    word = typist.prospect.offers[0]
    press(typist, word, ".")
    assert word.startswith("QU")
    assert typist.text == f"{word}. "
    press(typist, "⌫", "⌫")
    assert typist.text == "QU"


@settings(max_examples=25)
@given(st.text("AEIQTXZ 0739.,?'-", max_size=14), st.sampled_from(["talk", "compact", "keyboard"]))
def test_any_string_can_be_typed(goal, layout):
    typist = Typist(built_in(layout), ENGLISH)
    for _ in range(5 * len(goal)):
        if (key := towards_text(typist, goal)) is None:
            break
        prior = typist.prior()
        assert prior.sum() == pytest.approx(1)
        assert prior[key] > 5e-4
        typist.press(key, np.eye(len(prior))[key])
    assert typist.text.rstrip() == goal.rstrip()


def test_backspace_follows_doubt_and_a_correction_avoids_the_mistake():
    sure, unsure = Typist(COMPACT, ENGLISH), Typist(COMPACT, ENGLISH)
    press(sure, *"TH")
    press(unsure, "T")
    before = chance(unsure, "H")
    press(unsure, "H", confidence=0.6, runner_up="W")
    assert chance(unsure, "⌫") > 5 * chance(sure, "⌫")
    press(unsure, "⌫")
    assert 0 < chance(unsure, "H") <= before / 2
    assert chance(unsure, "W") == unsure.prior().max()


def test_own_words_are_offered_unless_learning_is_off():
    for own_words, learnt in ((Habits(), True), (None, False)):
        typist = Typist(COMPACT, "en", own_words)
        press(typist, *"ZYBEK_Z")
        assert ("ZYBEK" in typist.labels) == learnt


def test_accents_come_with_the_word():
    typist = Typist(COMPACT, "fr")
    press(typist, *"DEJ"[: 2 + ("DÉJÀ" not in Typist(COMPACT, "fr")._predictor("DE", typist.keys).offers)])
    assert "DÉJÀ" in typist.labels


def test_speaking_copying_and_clearing():
    typist = Typist(built_in("keyboard"))
    assert press(typist, *"HI", "speak") == Effect("speak", "HI")
    assert press(typist, *"_YOU", "speak") == Effect("speak", " YOU")
    assert press(typist, "copy") == Effect("copy", "HI YOU")
    press(typist, "clear", "A")
    assert (typist.text, typist.transcript) == ("A", "HI YOU\nA")
    board = Typist(built_in("needs"))
    assert press(board, "No", "I need help") == Effect("speak", "I need help")
    assert board.text == "No I need help "


def select(typist, label, rng, lift=2.0):
    """One selection by a person who attends ``label``, or with ``None`` looks away."""
    target = typist.labels.index(label) if label else None
    attempt = Attempt(typist, ScoreModel(0, lift, lift, 1), Stopping(restart_when_idle=True), target)
    order = rows_and_columns((6, 6), rng)
    for keys in (keys for _ in range(15) for keys in next(order)):
        if attempt.add(Flash(0, keys), rng.normal(lift * (target in keys))):
            break
    return attempt.conclude()[0]


def test_the_posterior_means_what_it_says():
    rng = np.random.default_rng(0)
    chosen = [select(Typist(built_in("classic")), "K", rng, 1.5) for _ in range(400)]
    assert np.mean([each.symbol == "K" for each in chosen]) >= np.mean([each.confidence for each in chosen]) - 0.025


def test_looking_away_types_nothing_even_under_a_strong_prior():
    rng, typed = np.random.default_rng(0), 0
    for _ in range(100):
        typist = Typist(COMPACT, ENGLISH)
        press(typist, *"BECAU")
        typed += select(typist, None, rng).key is not None
    assert typed <= 3


def test_the_pause_is_entered_and_left_by_eeg_alone():
    rng, typist = np.random.default_rng(1), Typist(COMPACT, ENGLISH)
    symbols = [select(typist, label, rng, 3).symbol for label in ("B", "pause", "C", None, "⌫", "pause", "E")]
    assert symbols == ["B", "pause", None, None, None, "pause", "E"]
    assert typist.text == "BE"


def test_a_selection_cut_short_types_nothing():
    attempt = Attempt(Typist(COMPACT), ScoreModel(0, 2, 2, 1), Stopping(), None)
    attempt.add(Flash(0, (0, 1, 2)), 1.0)
    assert attempt.conclude()[0].key is None


def test_the_words_before_decide_the_offers():
    typist = Typist(COMPACT, ENGLISH)
    assert "I_" in typist.labels
    press(typist, *"THANK_")
    assert chance(typist, "YOU") > 0.5


def test_an_offer_that_was_passed_over_is_not_made_again_but_returns_with_a_backspace():
    typist, seen = Typist(COMPACT, ENGLISH), []
    for letter in "THER":
        seen.append(typist.prospect.offers)
        press(typist, letter)
    assert len({word for offers in seen for word in offers}) == 16
    press(typist, "⌫")
    assert typist.prospect.offers == seen[-1]


@pytest.mark.parametrize("code", ["en", "de"])
def test_own_pairs_and_sentences_are_offered(code):
    typist = Typist(COMPACT, code, Habits.of("Feed Zybek his herring. " * 3 + "Ask Oriel.", code))
    assert "FEED ZYBEK HIS HERRING" in typist.labels
    press(typist, *"ASK_")
    assert "ORIEL" in typist.labels


def test_without_the_trigram_model_words_go_by_frequency(monkeypatch):
    monkeypatch.setattr("volition.speller.prediction.context._trigrams", lambda: None)
    assert "THE" in WordPredictor("en", COMPACT, None)("ZYBEK THANK ", COMPACT.page()).offers


def test_flashes_after_a_decision_make_backspace_likelier():
    chances = []
    for late_score in (-2, 3):
        selector, model = Selector(SpellerSettings(layout=COMPACT.pages, rules=RULES)), ScoreModel(0, 3, 3, 1)
        selector.open(SelectionStart(0, 36), model)
        while not selector.selections:
            selector.add(Flash(0, (0,)), 3)
        for _ in range(2):
            selector.add(Flash(0, (0,)), late_score)
        chances.append(chance(selector.typist, "⌫"))
    assert chances[0] > 0.5 > 0.03 > chances[1]
