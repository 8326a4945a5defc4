"""The person's own pace: their search time, and the inter-selection interval that follows it."""

from itertools import takewhile

import numpy as np
import pytest

from tests.speller.support import Bench
from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.search_time import LONGEST_INTERVAL_S, SHORTEST_INTERVAL_S, SearchTime
from volition.speller.language.prior import Prediction
from volition.speller.language.sources import ComputedPredictions
from volition.speller.rehearsal import HeldOutScores, Rehearsal
from volition.speller.stimulation.stimulus import Stimulus
from volition.speller.task import SpellerTask

MODEL = ScoreModel(0, 4, 4, 1)


def learnt(search_time, *searches_s):
    """From selections in which the first attended flash is plain to see."""
    for search_s in searches_s:
        times_s = search_time.interval_s + np.arange(400) / 6
        search_time.learn(times_s, np.eye(400)[np.searchsorted(times_s, search_s)])
    return search_time


def searches(median_s, count=40):
    return median_s * np.random.default_rng(1).lognormal(0, 0.45, count)


@pytest.mark.parametrize("median_s", [1, 2, 3.5, 7])
def test_the_usual_search_time_is_learnt_and_the_interval_is_somewhat_shorter(median_s):
    search_time = learnt(SearchTime(), *searches(median_s))
    assert search_time.usual_s == pytest.approx(median_s, rel=0.2)
    assert 0.55 * median_s <= search_time.interval_s <= 0.8 * median_s
    assert search_time.found_by(search_time.usual_s) == pytest.approx(0.5, abs=0.01)


def test_it_follows_a_person_who_tires_but_not_one_long_thought():
    assert learnt(SearchTime(), *searches(1), 40).usual_s < 1.5
    assert learnt(SearchTime(), *searches(1), *searches(4, 8)).usual_s > 3


def test_the_interval_has_limits():
    assert learnt(SearchTime(), *[0] * 30).interval_s == SHORTEST_INTERVAL_S
    assert learnt(SearchTime(1e9), *[30] * 30).interval_s == LONGEST_INTERVAL_S


def select(bench, search_s, shown_s=1.0):
    """Key 0 and the others flash in turn. Gives the press."""
    selector, count = bench.selector, len(bench.keyboard.keys)
    selector.open(SelectionStart(100 + (shown_s or 0), count, shown_s=shown_s), MODEL)
    for number, time_s in enumerate(np.arange(1.25, 20, 0.25)):
        keys = (0, 7) if number % 4 == 0 else (0, 8) if number % 4 == 2 else (9,)
        if press := selector.add(Flash(100 + time_s, keys), 4.0 * (0 in keys and time_s > search_s)):
            break
    selector.end(SelectionEnd(100 + time_s))
    return press


def test_a_late_key_is_typed_and_only_its_later_flashes_count_as_attended():
    press = select(Bench(), search_s=3.5)
    assert press.key == 0
    assert min(each for each, attended in press.attended.items() if attended > 0.9) == 103.75
    assert max(attended for each, attended in press.attended.items() if each < 103.5) < 0.1


def test_the_search_time_is_learnt_only_after_a_key_and_where_the_markers_tell_when_it_began():
    bench = Bench()
    select(bench, 4)
    select(bench, 0, shown_s=None)
    bench.look_away()
    select(bench, 4)
    assert bench.selector.search_time.usual_s == SearchTime().usual_s
    select(bench, 4)
    assert bench.selector.search_time.usual_s > 2.3


def first_flash_s(bench, inter_selection_s=None):
    steps = SpellerTask(bench.keyboard.layout, Stimulus(), inter_selection_s, lambda: None).spell(bench.selector)
    return sum(step.duration_s for step in takewhile(lambda step: not step.scene.lit, steps))


def test_the_interval_follows_the_person_unless_it_is_chosen():
    assert first_flash_s(Bench(usual_search_s=1.2)) < 1
    assert first_flash_s(Bench(usual_search_s=5)) > 2.5
    assert first_flash_s(Bench(usual_search_s=5), inter_selection_s=1.5) == pytest.approx(1.5)


@pytest.mark.parametrize(("is_adaptive", "flashes"), [(True, 30 * 12), (False, 15 * 12)])
def test_an_undecided_selection_ends_after_so_many_flashes(is_adaptive, flashes):
    bench = Bench(adaptive_order=is_adaptive)
    steps = SpellerTask(bench.keyboard.layout, Stimulus(), None, lambda: None, 0).spell(bench.selector)
    shown = takewhile(lambda step: not any(isinstance(each, SelectionEnd) for each in step.events), steps)
    assert sum(bool(step.scene.lit) for step in shown) == flashes


def test_longer_offers_get_time_to_be_read():
    short, long = (
        first_flash_s(Bench(predictions=ComputedPredictions(lambda text, offers=offers: Prediction(offers))))
        for offers in (("I", "IT"), ("I AM COLD", "IT IS"))
    )
    assert long - short == pytest.approx(3 * 0.25)


def test_a_rehearsed_person_searches_and_their_pace_carries_over_to_the_next_sentence():
    is_target = np.arange(600) % 6 == 0
    responses = HeldOutScores(np.random.default_rng(0).normal(4 * is_target), is_target, MODEL)
    found = {}
    for search_s in (0, 5):
        selectors = [Bench(adaptive_order=True).selector for _ in range(4)]
        task = SpellerTask(selectors[0].keyboard.layout, Stimulus(), None, lambda: None, 0)
        counts = Rehearsal(responses, 0, search_s).copy(["TEA"] * 4, task, iter(selectors).__next__)
        found[search_s] = (counts.seconds / counts.pressed, selectors[-1].search_time.usual_s)
    assert found[5][0] - found[0][0] == pytest.approx(5, abs=1.5)
    assert (found[0][1] < 1, found[5][1] > 3.5) == (True, True)
