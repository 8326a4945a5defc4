"""Holding a conversation: what is spoken, what becomes of the draft, and how many selections each thing takes."""

import random

import numpy as np
import pytest

from tests.speller.support import Bench, PredictingKeyboard, press
from volition.basics.translation import translator
from volition.signals.scenes import Effect
from volition.speller.keyboard.conversation import Conversation
from volition.speller.keyboard.copy_spelling import CopySpelling
from volition.speller.keyboard.layout import BACKSPACE, CALL, COPY, ENTER, PAUSE, is_phrase
from volition.speller.keyboard.layout_file import built_in, parse_layout
from volition.speller.keyboard.localisation import localised
from volition.speller.keyboard.phrases import MOST_PHRASES, with_phrases
from volition.speller.keyboard.state import CANCEL, CONFIRM, WAKE, Keyboard
from volition.speller.language.prior import Prediction
from volition.speller.language.sources import ComputedPredictions
from volition.speller.language.text import last_word
from volition.speller.scene import scene_of

TALK = built_in("talk")
SOME_WORDS = ComputedPredictions(lambda text: Prediction(tuple(last_word(text) + each for each in ("A", "ND", "'S"))))


def typed(text, layout=TALK, **more):
    keyboard = Keyboard(layout, has_screens=True, **more)
    copying = CopySpelling(text, keyboard)
    while (key := copying.next_key()) is not None:
        keyboard.press(key, np.eye(len(keyboard.keys))[key])
    return keyboard


def spoken(keyboard):
    return [each.text for each in keyboard.conversation.spoken]


def test_an_answer_in_the_middle_of_a_sentence_does_not_cut_it():
    keyboard = typed("I DO NOT {No}WANT THE SOUP{speak}")
    assert spoken(keyboard) == ["No", "I do not want the soup"]
    assert (keyboard.draft.text, keyboard.conversation.transcript()) == ("", "No \nI DO NOT WANT THE SOUP")


def test_speak_with_an_empty_draft_repeats_the_last_utterance_alone():
    keyboard = typed("{I can't breathe}BETTER NOW{speak}")
    assert press(keyboard, "speak") == Effect("speak", "Better now")
    assert press(keyboard, "more", "Yes", "_", "speak") == Effect("speak", "Yes")
    assert press(typed(""), "speak") is None


def test_backspace_after_speak_stops_the_voice_and_brings_the_draft_back():
    keyboard = typed("SOME TEE{speak}")
    assert press(keyboard, "⌫") == Effect("stop", "")
    assert (keyboard.draft.text, keyboard.conversation.last_spoken) == ("SOME TEE", None)
    assert keyboard.conversation.transcript() == "SOME TEE"
    press(keyboard, "⌫", "A", "speak")
    assert spoken(keyboard) == ["Some tee", "Some tea"]
    assert keyboard.conversation.transcript() == "SOME TEE\nSOME TEA"
    assert (keyboard.conversation.transcript(only_standing=True), keyboard.conversation.recent) == (
        "SOME TEA",
        ["SOME TEA"],
    )
    assert press(keyboard, "more", "stop voice") == Effect("stop", "")


@pytest.mark.parametrize(
    "labels",
    [
        ("more", "Yes"),
        ("more", "No"),
        ("more", "Wait, I am typing"),
        ("more", "That is not what I meant"),
        ("more", "needs", "I am thirsty"),
        ("more", "phrases", "Radio ON"),
    ],
)
def test_an_interjection_is_spoken_and_returns_to_the_draft(labels):
    keyboard = typed("HALF A WOR", with_phrases(TALK, ["Radio ON"]), sends=True)
    assert press(keyboard, *labels) == Effect("speak", labels[-1])
    assert (keyboard.page, keyboard.draft.text, keyboard.calls) == (0, "HALF A WOR", 0)
    assert press(keyboard, "more", "send") == Effect("send", "Half a wor ")


def test_an_interjection_returns_to_the_digits_and_is_never_sent():
    keyboard = typed("12", sends=True)
    press(keyboard, "more", "Yes", "3", "more", "send")
    assert keyboard.conversation.history[-1].text == "123"
    assert press(keyboard, "more", "No", "more", "send") is None


def test_what_was_just_spoken_can_be_sent_once_or_copied():
    keyboard = typed("HI THERE{speak}", sends=True)
    assert [press(keyboard, "more", each) for each in ("send", "enter")] == [
        Effect("send", "Hi there "),
        Effect("send", "\n"),
    ]
    assert press(typed("HI THERE{speak}"), "more", "copy") == Effect("copy", "Hi there")


def test_a_recent_sentence_is_an_interjection():
    bench = Bench()
    bench.selector.conversation.earlier = ["YESTERDAY"]
    press(bench.keyboard, *"HI._GO", "speak", *"NO", "more", "clear", "A", "more", "recent")
    bench.selector.prepare()
    assert bench.keyboard.labels[:4] == ["NO", "HI. GO", "YESTERDAY", ""]
    assert press(bench.keyboard, "HI. GO") == Effect("speak", "Hi. Go")
    assert (bench.keyboard.page, bench.keyboard.draft.text) == (0, "A")


@pytest.mark.parametrize("text", ["3:30?", "7", "5 M"])
def test_an_utterance_needs_no_letters_to_be_recent(text):
    next_run = Conversation()
    next_run.earlier = [text]
    assert typed(text + "{speak}").conversation.recent == next_run.recent == [text]


@pytest.mark.parametrize(
    ("labels", "draft"),
    [
        (("HIM", *"HER__"), "TELL HER TO COME ON SUNDAY"),
        (("HIM", "to end"), "TELL TO COME ON SUNDAY"),
        (("TO", *"NOT_TO__"), "TELL HIM NOT TO COME ON SUNDAY"),
        (("TELL", *"ASK__"), "ASK HIM TO COME ON SUNDAY"),
        (("SUNDAY", *"MONDAY"), "TELL HIM TO COME ON MONDAY"),
    ],
)
def test_going_back_to_a_word(labels, draft):
    keyboard = typed("TELL HIM TO COME ON SUNDAY")
    for label in ("more", "change word", *labels):  # HIM becomes HER in eight, with no word offer.
        press(keyboard, "to end" if "to end" in keyboard.labels and label == "_" else label)
    assert (keyboard.draft.before, keyboard.draft.after, keyboard.page) == (draft, "", 0)


def test_a_word_offer_in_the_middle_fits_its_neighbours_and_all_is_spoken():
    keyboard = PredictingKeyboard(TALK, "en")
    press(keyboard, *"TELL_HIM", "more", ",", *"_NOW", "more", "change word", "HIM")
    assert (scene_of(keyboard).text, scene_of(keyboard).after_cursor) == ("TELL ", ", NOW")
    assert press(keyboard, "ME", "speak") == Effect("speak", "Tell me, now")


def test_deleting_a_word():
    keyboard = typed("I AM HERE.")
    assert [press(keyboard, "more", "delete word") or keyboard.draft.text for _ in range(4)] == ["I AM ", "I ", "", ""]


@pytest.mark.parametrize("code", ["en", "de", "es", "fr", "ru"])
@pytest.mark.parametrize(("need", "calls"), [("I can't breathe", 1), ("I need suction", 1), ("I am tired", 0)])
def test_an_urgent_need_also_calls(code, need, calls):
    keyboard = Keyboard(localised("talk", code), has_screens=True)
    assert press(keyboard, "more", "needs", translator(code)(need)) == Effect("speak", translator(code)(need))
    assert keyboard.calls == calls


def test_an_urgent_need_calls_when_it_is_typed_too():
    assert typed("I CAN'T BREATHE!{speak}").calls == 1


def test_a_call_takes_three_and_returns_to_the_draft():
    keyboard = typed("AB")
    press(keyboard, "more", "call", "yes, call")
    assert (keyboard.calls, keyboard.page) == (1, 0)
    press(keyboard, "⌫")
    assert keyboard.draft.text == "A"


def test_the_person_sets_the_time_between_keys():
    keyboard = typed("")
    labels = ("slower", "slower", "faster", "faster", "faster", "faster")
    assert [press(keyboard, "more", each) or keyboard.inter_selection_s for each in labels] == [3, 4, 3, 2, 1.5, 1]
    assert (keyboard.page, scene_of(keyboard).prompt) == (0, "Time to find a key: 1 s")


@pytest.mark.parametrize(("label", "learnt_s", "chosen_s"), [("slower", 1.4, 2), ("faster", 2.6, 2)])
def test_a_chosen_pace_replaces_the_learnt_one_until_it_is_undone(label, learnt_s, chosen_s):
    keyboard = typed("")
    keyboard.learnt_interval_s = learnt_s
    press(keyboard, "more", label)
    keyboard.learnt_interval_s = 5
    assert keyboard.interval_s == chosen_s
    press(keyboard, "⌫")
    assert keyboard.interval_s == 5


@pytest.mark.parametrize(("label", "seconds", "limit"), [("faster", 1, "fastest"), ("slower", 10, "slowest")])
def test_the_person_is_told_when_the_pace_is_at_its_limit(label, seconds, limit):
    keyboard = typed("")
    keyboard.inter_selection_s = seconds
    press(keyboard, "more", label)
    assert keyboard.inter_selection_s == seconds
    assert f"already the {limit}: {seconds} s" in scene_of(keyboard).prompt


@pytest.mark.parametrize("code", ["en", "de", "es", "fr", "ru"])
def test_the_hint_for_changing_a_word_names_the_key_that_is_shown(code):
    keyboard = typed("TELL HIM NOW")
    press(keyboard, "more", "change word", "HIM", *"HER_")
    scene = scene_of(keyboard, tr=translator(code))
    assert scene.labels[-1][0] == translator(code)("to end")
    assert scene.labels[-1][0] in scene.prompt


@pytest.mark.parametrize("script", ["GOOD NIGHT", "GOOD NIGHT{speak}"])
def test_keeping_a_sentence_as_a_phrase(script):
    keyboard = typed(script, with_phrases(TALK, ["Radio on"]))
    draft = keyboard.draft
    press(keyboard, "more", "keep as phrase", "more", "keep as phrase")
    assert (keyboard.kept_phrases, keyboard.draft, keyboard.page) == (("Good night",), draft, 0)
    press(keyboard, "more", "phrases")
    assert keyboard.labels[:3] == ["Radio on", "Good night", ""]


@pytest.mark.parametrize(("script", "count", "said"), [("", 0, "no sentence"), ("HI", MOST_PHRASES, "full")])
def test_the_person_is_told_when_nothing_is_kept(script, count, said):
    keyboard = typed(script, with_phrases(TALK, [f"Phrase {number}" for number in range(count)]))
    press(keyboard, "more", "keep as phrase")
    assert (keyboard.kept_phrases, said in scene_of(keyboard).prompt) == ((), True)


def test_backspace_after_a_wrong_page_turn_undoes_the_turn():
    keyboard = typed("AB")
    press(keyboard, "more", "needs", "⌫")
    assert (keyboard.page, keyboard.draft.text) == (1, "AB")
    press(keyboard, "⌫")
    assert (keyboard.page, keyboard.draft.text) == (0, "AB")


def test_deleting_back_over_an_old_answer_does_not_withdraw_it():
    keyboard = typed("AB{No}C")
    press(keyboard, "⌫", "⌫")
    assert (keyboard.page, keyboard.draft.text, keyboard.conversation.last_spoken.text) == (0, "A", "No")


def test_backspace_still_deletes_where_it_is_only_on_another_page():
    keyboard = typed("AB", parse_layout("A B {more}\n---\n{backspace} C {more}", "own"))
    press(keyboard, "more", "⌫")
    assert (keyboard.page, keyboard.draft.text) == (0, "A")


def test_the_space_after_a_number_gives_way_to_punctuation():
    keyboard = typed("AT 3:30")
    press(keyboard, "_", "more", "?")
    assert keyboard.draft.text == "AT 3:30? "
    assert typed("TAKE .5").draft.text == "TAKE .5"


def test_a_restored_draft_is_spoken_whole_but_is_not_in_the_transcript_again():
    keyboard = typed("{No}T{speak}", conversation=Conversation("NO"))
    assert (spoken(keyboard), keyboard.conversation.transcript()) == (["No", "Not"], "No \nT")


def letters(text):
    return "".join(text.casefold().split())


def state_of(keyboard):
    return keyboard.draft, keyboard.layout, keyboard.page, keyboard.inter_selection_s, keyboard.kept_phrases


@pytest.mark.parametrize("seed", range(12))
def test_random_keys_say_only_what_was_chosen_lose_no_draft_and_can_be_undone(seed):
    rng, name = random.Random(seed), ("talk", "talk", "talk", "compact", "keyboard", "needs")[seed % 6]
    bench = Bench(name, predictions=SOME_WORDS, sends=seed % 4 == 1)
    keyboard, conversation = bench.keyboard, bench.selector.conversation

    def choose(index):
        return keyboard.press(index, np.eye(len(keyboard.keys))[index])

    for _ in range(800):
        SOME_WORDS.prepare(conversation.context)
        bench.selector.prepare()
        seen, before, keys = scene_of(keyboard), state_of(keyboard), keyboard.keys
        draft, history = seen.text + seen.after_cursor, len(conversation.history)
        commands = [index for index in keyboard.shown if len(keys[index]) > 1]
        index = rng.choice(commands if rng.random() < 0.5 else keyboard.shown)
        key, label, newest = keys[index], keyboard.labels[index], keyboard.undo.last
        effect = choose(index)

        if effect and effect.action == "speak":
            chosen = label if is_phrase(key) or key == "{recent}" else draft if draft.strip() else seen.said
            assert letters(effect.text) == letters(chosen)
        if effect and effect.action == "send" and effect.text.strip("\b\n"):
            assert letters(effect.text) == letters(draft or seen.said)
            assert conversation.history[-1].kind.value != "interjection"
        if draft.strip() and len(conversation.history) > history:
            assert letters(draft) in (letters(conversation.history[-1].typed), letters(keyboard.draft.text))
        if key not in (BACKSPACE, "{delete-word}", "{draft-word}") and draft.strip():
            whole = iter(letters(conversation.transcript()))
            assert all(each in whole for each in letters(draft))

        cannot_be_undone = (BACKSPACE, PAUSE, WAKE, CALL, CONFIRM, CANCEL, *((COPY, ENTER) if seed % 4 == 1 else ()))
        if key not in cannot_be_undone and state_of(keyboard) != before:
            assert keyboard.undo.last is not newest
            if rng.random() < 0.3:
                choose(keyboard.keys.index(BACKSPACE))
                assert state_of(keyboard) == before
    assert len(conversation.spoken) > 5
