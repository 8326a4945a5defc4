"""The rules that type, rest and call, each tried on both sides of its boundary."""

import numpy as np
import pytest

from tests.speller.support import Bench, FixedEvidence, press, prior_of
from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.journal import Edit, Journal
from volition.speller.language.prior import Prediction
from volition.speller.language.sources import ComputedPredictions
from volition.speller.selector import Press


@pytest.mark.parametrize(("probability", "flashes"), [(0.949, 36), (0.951, 1)])
def test_flashing_stops_at_a_confidence_of_95_per_cent(probability, flashes):
    bench = Bench()
    assert bench.select("K", probability) == "K"
    assert (bench.selector.selections[0].flashes, bench.selector.selections[0].confidence) == (flashes, probability)


@pytest.mark.parametrize(
    ("layout", "before", "label"),
    [
        ("talk", (), "speak"),
        ("talk", (), "pause"),
        ("keyboard", (), "clear"),
        ("keyboard", (), "copy"),
        ("talk", ("more",), "call"),
        ("talk", ("more",), "Yes"),
        ("talk", ("more",), "delete word"),
        ("talk", ("more",), "faster"),
        ("talk", ("A", "B", "more", "change word"), "AB"),
        ("needs", (), "I can't breathe"),
    ],
)
def test_what_a_backspace_cannot_undo_is_never_guessed(layout, before, label):
    bench = Bench(layout)
    for each in before:
        press(bench.keyboard, each)
    assert bench.select(label, 0.94) is None
    assert bench.selector.effect is None
    assert bench.select(label, 0.96) == label


def test_enter_and_a_recent_sentence_are_never_guessed():
    bench = Bench(sends=True)
    press(bench.keyboard, *"HI", "speak", "more")
    assert bench.select("enter", 0.94) is None
    assert bench.select("recent", 0.5) == "recent"
    bench.selector.prepare()
    assert bench.select("HI", 0.94) is None
    assert bench.select("HI", 0.96) == "HI"


@pytest.mark.parametrize("label", ["K", "_", "⌫", "more"])
def test_a_harmless_key_is_guessed_when_the_flashes_run_out(label):
    assert Bench().select(label, 0.3) == label


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ({}, 0.1),
        ({"own_window": False}, 0.1),
        ({"uncalibrated": True}, 0.1),
        ({"uncalibrated": True, "repetitions": 1}, 0.3),
        ({"repetitions": 1}, 0.999),
    ],
)
def test_nothing_is_guessed_while_looking_away_is_likely(settings, limit):
    for no_control, symbol in ((limit - 1e-4, "K"), (limit + 1e-4, None)):
        assert Bench(**settings).select("K", (1 - no_control) / 2, no_control) == symbol


def test_a_cancelled_selection_types_nothing():
    bench = Bench()
    bench.select("K", 0.9, cancelled=True)
    assert (bench.selector.selections, bench.selector.text, bench.selector.closed) == ([], "", 1)


@pytest.mark.parametrize(("own_window", "flashes"), [(True, 1), (False, 36)])
def test_our_own_window_starts_afresh_when_the_person_surely_looks_away(own_window, flashes):
    bench = Bench(own_window=own_window)
    assert bench.look_away() is None
    assert bench.selector.selections[0].flashes == flashes


@pytest.mark.parametrize(("no_control", "selections"), [(0.9999, 10), (0.5, 19)])
def test_rest_begins_after_ninety_seconds_of_looking_away(no_control, selections):
    bench = Bench()
    while not bench.keyboard.paused and len(bench.selector.selections) < 30:
        bench.look_away(7.6, no_control)  # With the two seconds between selections, each takes 9.6.
    assert len(bench.selector.selections) == selections
    assert bench.keyboard.labels == ["wake", "call"]


def test_a_key_starts_the_time_to_rest_again():
    bench = Bench()
    bench.look_away(80)
    bench.select("K")
    bench.look_away(80)
    assert not bench.keyboard.paused


@pytest.mark.parametrize("settings", [{"own_window": False}, {"repetitions": 1}])
def test_another_program_and_static_stopping_never_rest(settings):
    bench = Bench(**settings)
    bench.look_away(500)
    assert not bench.keyboard.paused


def test_looking_away_makes_it_likelier_in_the_next_selection():
    bench, priors = Bench(), []
    for no_control in (0, 0.9999, 0.9999, 0):
        bench.select("K", 0.99 * (1 - no_control), no_control)
        priors.append(bench.evidence.no_control_prior)
    assert priors == pytest.approx([0.2, 0.1, 0.6, 0.98], abs=1e-3)


def test_in_another_programs_pause_only_a_very_sure_pause_key_works():
    bench = Bench("compact", own_window=False)
    chosen = [
        bench.select(*each) for each in (["pause"], ["K", 0.9999], ["⌫", 0.5], ["pause", 0.994], ["pause", 0.996])
    ]
    assert chosen == ["pause", None, None, None, "pause"]
    assert bench.evidence.no_control_prior == 0.6
    assert (bench.select("K"), bench.selector.text) == ("K", "K")


# With d′ = 2, a score at the targets' mean adds log((0.03 + 0.97 e²) / (0.96 + 0.04 e²)) = 1.746 to a key's sum.
# Waking needs 9.5, which is six such flashes. Confirming a call needs 7.125, which is five.
def test_a_call_needs_its_confirmation_with_nearly_the_evidence_of_waking():
    bench = Bench()
    press(bench.keyboard, "pause")
    assert bench.attend("call") == ("call", 6)
    assert (bench.selector.keyboard.calls, bench.keyboard.labels) == (0, ["yes, call", "cancel"])
    assert bench.attend("yes, call") == ("yes, call", 5)
    assert bench.selector.keyboard.calls == 1
    assert bench.attend("wake") == ("wake", 6)
    assert (bench.selector.keyboard.calls, bench.keyboard.paused) == (1, False)


@pytest.mark.parametrize(("label", "most", "symbol"), [("cancel", 40, "cancel"), ("yes, call", 4, None)])
def test_a_call_that_is_cancelled_or_not_confirmed_calls_nobody(label, most, symbol):
    bench = Bench()
    press(bench.keyboard, "more", "call")
    assert bench.attend(label, most)[0] == symbol
    assert (bench.selector.keyboard.calls, bench.selector.effect, bench.keyboard.is_confirming) == (0, None, False)


def test_evidence_for_waking_lasts_from_one_selection_to_the_next():
    bench = Bench()
    press(bench.keyboard, "pause")
    assert [bench.attend("wake", 4), bench.attend("wake", 4)] == [(None, 4), ("wake", 2)]


def test_each_press_is_reported_for_learning_and_journalled():
    bench, presses = Bench("compact", text="OLD "), []
    for label in ("K", "⌫", "more", "1"):
        bench.select(label, 0.97)
        presses += bench.presses
    assert presses == [
        Press(12, 0.97, False, True, {}),
        Press(32, 0.97, True, True, {}),
        Press(33, 0.97, False, False, {}),
        Press(0, 0.97, False, True, {}),
    ]
    edits = Journal.read(bench.selector.journal).edits
    assert edits == [Edit(0, "K", 0, "OLD K"), Edit(0, "", 0, "OLD "), Edit(0, "", 1, "OLD "), Edit(0, "1", 1, "OLD 1")]


def test_flashes_after_a_decision_make_backspace_likelier():
    priors = []
    for late_score in (-2, 3):
        selector = Bench("compact", own_window=False).selector
        selector.open(SelectionStart(0, 36), ScoreModel(0, 3, 3, 1))
        while not selector.selections:
            selector.add(Flash(0, (0,)), 3)
        for _ in range(2):
            selector.add(Flash(0, (0,)), late_score)
        priors.append(prior_of(selector.keyboard, "⌫"))
    assert priors[0] > 0.5 > 0.03 > priors[1]


@pytest.mark.parametrize(
    ("flash", "counts"),
    [
        (Flash(100, (35,)), True),
        (Flash(100, (36,)), False),
        (Flash(100, ()), False),
        (Flash(99.96, (0,)), True),
        (Flash(99.9, (0,)), False),  # It belongs to the selection before.
        (Flash(60, (0,)), True),  # The clock was reset.
    ],
)
def test_only_this_selections_flashes_count(flash, counts):
    selector = Bench().selector
    selector.open(SelectionStart(100, 36), FixedEvidence(np.full(36, 1 / 36)))
    selector.add(flash, 0.0)
    assert selector.rule.flashes == counts


def test_a_flash_with_no_start_marker_begins_a_selection_only_after_an_interval_or_an_end():
    selector = Bench().selector
    assert selector.lacks_start(Flash(100, (0,)))
    selector.open(SelectionStart(100, 36), FixedEvidence.favouring(0, 0.99, 36))
    assert not selector.lacks_start(Flash(105, (0,)))
    selector.add(Flash(100, (0,)), 0.0)
    assert [selector.lacks_start(Flash(time_s, (0,))) for time_s in (101.9, 102.1)] == [False, True]
    selector.end(SelectionEnd(101))
    assert [selector.lacks_start(Flash(time_s, (0,))) for time_s in (100.9, 101.1, 50)] == [False, True, True]


def test_nothing_is_chosen_after_the_last_wanted_selection():
    bench = Bench(selections=1)
    bench.select("K")
    bench.select("L")
    assert (bench.selector.done, bench.selector.text) == (True, "K")


def test_only_the_letters_get_the_language_prior():
    bench = Bench(predictions=ComputedPredictions(lambda text: Prediction((f"<{text}>",))), text="A")
    offers = []
    for label in ("B", "more", "digits", "_", "pause"):
        bench.selector.prepare()
        offers.append(bench.keyboard.prediction.offers)
        bench.select(label)
    assert offers == [("<A>",), ("<AB>",), (), (), ("<AB >",)]
    assert list(Journal.read(bench.selector.journal).predictions) == [0, 1, 4]


@pytest.mark.parametrize(("key_count", "page", "notes"), [(36, 0, 0), (24, 1, 0), (7, 0, 1), (49, 0, 1)])
def test_another_programs_markers_tell_which_page_it_shows(key_count, page, notes):
    selector = Bench(own_window=False).selector
    selector.open(SelectionStart(0, key_count), FixedEvidence.model)
    assert (selector.keyboard.page, len(selector.keyboard.keys), len(selector.notes)) == (page, key_count, notes)


def test_a_carers_pause_is_in_the_markers_and_keeps_the_page():
    bench = Bench()
    press(bench.keyboard, "more", "digits")
    for key_count, resting in ((2, True), (35, False)):
        bench.selector.open(SelectionStart(0, key_count, resting=resting), FixedEvidence.model)
        bench.selector.end(SelectionEnd(0, cancelled=True))
        assert (bench.keyboard.paused, bench.keyboard.page) == (resting, 5)


def test_the_overview_has_the_evidence_and_counts_deleted_keys_as_wrong():
    bench = Bench()
    for label in ("K", "⌫", "L"):
        bench.select(label, 0.97, 0.01)
    overview = bench.selector.overview()
    assert (dict(overview.probabilities)["L"], overview.idle, overview.right) == (0.97, 0.01, (True, False, True))


def test_static_stopping_of_an_adaptive_run_takes_twelve_flashes_for_a_repetition():
    bench = Bench(adaptive_order=True, repetitions=2)
    bench.select("K")
    assert bench.selector.selections[0].flashes == 24
