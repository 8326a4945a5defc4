import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from volition.signals.events import Flash
from volition.signals.scenes import Effect
from volition.speller.attempt import Attempt, Stopping
from volition.speller.evidence import ScoreModel
from volition.speller.language import WordModel
from volition.speller.layout_file import built_in
from volition.speller.orders import rows_and_columns
from volition.speller.typist import Typist

COMPACT = built_in("compact")
ENGLISH = WordModel("en", COMPACT.letters, None)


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
    press(typist, "QUESTION", ".")
    assert typist.text == "QUESTION. "
    press(typist, "⌫", "⌫")
    assert typist.text == "QU"


@settings(max_examples=25)
@given(st.text("AEIQTXZ 0739.,?'-", max_size=14), st.sampled_from(["compact", "keyboard"]))
def test_any_string_can_be_typed(goal, layout):
    typist = Typist(built_in(layout), ENGLISH)
    for _ in range(4 * len(goal)):
        if (key := typist.next_key(goal)) is None:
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
    for own_words, learnt in (({}, True), (None, False)):
        typist = Typist(COMPACT, WordModel("en", COMPACT.letters, own_words))
        press(typist, *"ZYBEK_Z")
        assert ("ZYBEK" in typist.labels) == learnt


def test_accents_come_with_the_word():
    typist = Typist(COMPACT, WordModel("fr", COMPACT.letters, None))
    press(typist, *"DEJ")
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
