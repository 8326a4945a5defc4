"""Getting about the board with no carer."""

import numpy as np
import pytest

from volition.basics.errors import VolitionError
from volition.signals.scenes import Effect
from volition.speller.keyboard.copy_spelling import CopySpelling
from volition.speller.keyboard.layout import CALL, is_phrase, label_of
from volition.speller.keyboard.layout_file import BUILT_IN, built_in
from volition.speller.keyboard.localisation import localised
from volition.speller.keyboard.phrases import MOST_PHRASES, checked_phrases, with_phrases
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.capitals import sentence_case

TALK = built_in("talk")


def follow(keyboard, goal):
    """The labels that were pressed, and their effects."""
    script, labels, effects = CopySpelling(goal, keyboard), [], []
    while (key := script.next_key()) is not None and len(labels) < 100:
        labels.append(keyboard.labels[key])
        effects.append(keyboard.press(key, np.eye(len(keyboard.keys))[key]))
    return labels, list(filter(None, effects))


@pytest.mark.parametrize("code", ["en", "de", "ru"])
@pytest.mark.parametrize("name", [name for name in BUILT_IN if name != "classic"])
def test_a_call_key_is_two_selections_away_and_must_be_confirmed(name, code):
    layout = localised(name, code)
    for page, paused in [*((page, False) for page in range(len(layout.pages))), (0, True)]:
        keyboard = Keyboard(layout, has_screens=True)
        keyboard.page, keyboard.paused = page, paused
        labels, effects = follow(keyboard, CALL)
        assert (labels[-2:], effects, keyboard.calls) == (["call", "yes, call"], [], 1)
        assert len(labels) <= 3


def test_released_layouts_keep_their_key_numbers():
    assert TALK.pages[0] == built_in("compact").pages[0]
    for name in ("compact", "classic", "keyboard"):
        assert localised(name, "de").page()[: built_in(name).key_count] == built_in(name).page()


@pytest.mark.parametrize("name", ["talk", "compact", "keyboard"])
def test_russian_has_its_own_letters_in_order_and_the_usual_digits(name):
    layout, usual = localised(name, "ru"), built_in(name)
    assert layout.letters == "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
    assert layout.pages[-1][-2:] == usual.pages[-1][-2:]
    assert {key for key in usual.all_keys if not (key.isalpha() or is_phrase(key))} <= set(layout.all_keys)


def test_needs_are_in_the_persons_language():
    keyboard = Keyboard(localised("talk", "de"), has_screens=True)
    labels, effects = follow(keyboard, "{Ich bekomme keine Luft}{Ja}")
    assert labels == ["more", "needs", "Ich bekomme keine Luft", "more", "Ja"]
    assert effects[0] == Effect("speak", "Ich bekomme keine Luft")


def test_punctuation_returns_to_the_letters_and_digits_stay():
    assert follow(Keyboard(TALK, True), "I'M 42")[0] == ["I", "more", "'", "M", "_", "more", "digits", "4", "2"]


def test_a_time_is_asked_and_spoken_from_the_digits():
    labels, effects = follow(Keyboard(TALK, True), "3:30?{speak}")
    assert (labels, effects) == (["more", "digits", *"3:30?", "speak"], [Effect("speak", "3:30?")])


def test_every_key_that_leads_to_a_page_has_the_same_name_for_it():
    names = {(TALK.leads_to(key, page), label_of(key)) for page in range(len(TALK.pages)) for key in TALK.page(page)}
    assert sorted(page for page, _ in names if page is not None) == list(range(len(TALK.pages)))


@pytest.mark.parametrize("name", ["more", "menu"])
def test_a_script_finds_the_second_page_by_its_earlier_name_too(name):
    assert follow(Keyboard(TALK, True), f"1{{{name}}}{{Yes}}")[0] == ["more", "digits", "1", "more", "Yes"]


@pytest.mark.parametrize("count", [1, 5, MOST_PHRASES])
def test_own_phrases_get_a_page_of_their_size(count):
    phrases = [f"Phrase {number}" for number in range(count)]
    keyboard = Keyboard(with_phrases(TALK, checked_phrases([*phrases, "", phrases[0]])), True)
    assert follow(keyboard, f"{{{phrases[-1]}}}")[0] == ["more", "phrases", phrases[-1]]
    follow(keyboard, "{phrases}")
    assert count + 4 <= len(keyboard.keys) < count + 9
    assert keyboard.prior()[keyboard.shown].sum() == pytest.approx(1)


@pytest.mark.parametrize("lines", [["A"], ["{clear}"], ["x" * 201], [f"No {n}" for n in range(MOST_PHRASES + 1)]])
def test_what_cannot_be_a_phrase_is_refused(lines):
    with pytest.raises(VolitionError):
        checked_phrases(lines)


def test_only_text_enter_and_backspace_are_sent():
    keyboard = Keyboard(TALK, True, sends=True)
    _, effects = follow(keyboard, "HI{send}{backspace}YOU{enter}")
    assert [each.text for each in effects] == ["Hi ", "\b", "You\n"]
    assert (keyboard.draft.text, keyboard.conversation.transcript().split()) == ("", ["HI", "YOU"])


@pytest.mark.parametrize(
    ("typed", "code", "cased"),
    [
        ("YES. I'M SURE I DID? OK", "en", "Yes. I'm sure I did? Ok"),
        ("I need help NOW ", "en", "I need help now "),
        ("ПРИВЕТ МИР. ДА", "ru", "Привет мир. Да"),
        ("IŞIK İYİ", "tr", "Işık iyi"),
    ],
)
def test_sentence_case(typed, code, cased):
    assert sentence_case(typed, code) == cased
