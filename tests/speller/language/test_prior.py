import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.speller.support import PredictingKeyboard, press, prior_of
from volition.speller.keyboard.copy_spelling import towards_text
from volition.speller.keyboard.layout_file import built_in
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import WordPredictor

COMPACT = built_in("compact")
ENGLISH = "en"


def test_the_prior_and_the_completions_follow_the_word():
    keyboard = PredictingKeyboard(COMPACT, ENGLISH)
    press(keyboard, *"QU")
    assert prior_of(keyboard, "E") > 10 * prior_of(keyboard, "X") > 0.01
    word = keyboard.prediction.offers[0]
    press(keyboard, word, ".")
    assert word.startswith("QU")
    assert keyboard.draft.text == f"{word}. "
    press(keyboard, "⌫", "⌫")
    assert keyboard.draft.text == "QU"


@settings(max_examples=25)
@given(st.text("AEIQTXZ 0739.,?'-", max_size=14), st.sampled_from(["talk", "compact", "keyboard"]))
def test_any_string_can_be_typed(goal, layout):
    keyboard = PredictingKeyboard(built_in(layout), ENGLISH)
    for _ in range(5 * len(goal)):
        if (key := towards_text(keyboard, goal)) is None:
            break
        prior = keyboard.prior()
        assert prior.sum() == pytest.approx(1)
        assert prior[key] > 5e-4
        keyboard.press(key, np.eye(len(prior))[key])
    assert keyboard.draft.text.rstrip() == goal.rstrip()


def test_own_words_are_offered_unless_learning_is_off():
    for own_words, learnt in ((PersonalNgrams(), True), (None, False)):
        keyboard = PredictingKeyboard(COMPACT, "en", own_words)
        press(keyboard, *"ZYBEK_Z")
        assert ("ZYBEK" in keyboard.labels) == learnt


def test_accents_come_with_the_word():
    keyboard = PredictingKeyboard(COMPACT, "fr")
    press(keyboard, *"DEJ"[: 2 + ("DÉJÀ" not in PredictingKeyboard(COMPACT, "fr")._predictor("DE").offers)])
    assert "DÉJÀ" in keyboard.labels


def test_the_words_before_decide_the_offers():
    keyboard = PredictingKeyboard(COMPACT, ENGLISH)
    assert "I_" in keyboard.labels
    press(keyboard, *"THANK_")
    assert prior_of(keyboard, "YOU") > 0.5


def test_an_offer_that_was_passed_over_is_not_made_again_but_returns_with_a_backspace():
    keyboard, seen = PredictingKeyboard(COMPACT, ENGLISH), []
    for letter in "THER":
        seen.append(keyboard.prediction.offers)
        press(keyboard, letter)
    assert len({word for offers in seen for word in offers}) == 16
    press(keyboard, "⌫")
    assert keyboard.prediction.offers == seen[-1]


@pytest.mark.parametrize("code", ["en", "de"])
def test_own_pairs_and_sentences_are_offered(code):
    keyboard = PredictingKeyboard(COMPACT, code, PersonalNgrams.of("Feed Zybek his herring. " * 3 + "Ask Oriel.", code))
    assert "FEED ZYBEK HIS HERRING" in keyboard.labels
    press(keyboard, *"ASK_")
    assert "ORIEL" in keyboard.labels


def test_without_the_trigram_model_words_go_by_frequency(monkeypatch):
    monkeypatch.setattr("volition.speller.language.trigrams._trigrams", lambda: None)
    assert "THE" in WordPredictor("en", COMPACT.key_texts, None)("ZYBEK THANK ").offers
