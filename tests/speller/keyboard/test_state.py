from tests.speller.support import PredictingKeyboard, press, prior_of
from volition.signals.scenes import Effect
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


def test_speaking_copying_and_clearing():
    keyboard = PredictingKeyboard(built_in("keyboard"))
    assert press(keyboard, *"HI", "speak") == Effect("speak", "HI")
    assert press(keyboard, *"_YOU", "speak") == Effect("speak", " YOU")
    assert press(keyboard, "copy") == Effect("copy", "HI YOU")
    press(keyboard, "clear", "A")
    assert (keyboard.text, keyboard.transcript) == ("A", "HI YOU\nA")
    board = PredictingKeyboard(built_in("needs"))
    assert press(board, "No", "I need help") == Effect("speak", "I need help")
    assert board.text == "No I need help "
