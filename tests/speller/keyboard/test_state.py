import pytest

from tests.speller.support import PredictingKeyboard, press, prior_of
from volition.speller.keyboard.layout_file import built_in

COMPACT = built_in("compact")
ENGLISH = "en"


def test_backspace_follows_doubt_and_a_correction_avoids_the_mistake():
    sure, unsure = PredictingKeyboard(COMPACT, ENGLISH), PredictingKeyboard(COMPACT, ENGLISH)
    press(sure, *"TH")
    press(unsure, "T")
    before = prior_of(unsure, "H")
    press(unsure, "H", confidence=0.6, runner_up="W")
    assert prior_of(unsure, "⌫") > 5 * prior_of(sure, "⌫")
    press(unsure, "⌫")
    assert 0 < prior_of(unsure, "H") <= before / 2
    assert prior_of(unsure, "W") == unsure.prior().max()


def test_a_wrong_page_turn_is_as_likely_to_be_undone_as_it_was_doubtful():
    keyboard = PredictingKeyboard(built_in("talk"))
    press(keyboard, "more", confidence=0.7)
    assert prior_of(keyboard, "⌫") == pytest.approx(0.32, abs=0.02)


@pytest.mark.parametrize(("typed", "ratio"), [("", 0.25), ("A", 2)])
def test_on_the_menu_punctuation_is_likely_after_a_word_and_settings_are_not(typed, ratio):
    keyboard = PredictingKeyboard(built_in("talk"))
    press(keyboard, *typed, "more")
    assert prior_of(keyboard, "?") / prior_of(keyboard, "Yes") == pytest.approx(ratio)
    assert prior_of(keyboard, "faster") / prior_of(keyboard, "Yes") == pytest.approx(0.25)
