import numpy as np
import pytest

from volition.signals.clock import SampleClock
from volition.signals.rejections import Rejection

RATE = 250
TRUE = 100 + np.arange(60 * RATE) / RATE


def clock_of(stamps):
    clock = SampleClock(RATE, len(stamps))
    clock.push(np.asarray(stamps, float))
    return clock


def bursts(times, size):
    return np.repeat(times[size - 1 :: size], size)


def back_dated(times, size):
    """Each burst arrives after a random delay and is dated backwards from there, as LSL does."""
    return times + np.repeat(np.random.default_rng(0).exponential(0.01, len(times) // size), size)


@pytest.mark.parametrize("drift", [0, 4.4e-4, -0.02, 0.07])
@pytest.mark.parametrize("stamping", [lambda t: t, lambda t: bursts(t, 25), lambda t: back_dated(t, 5)])
def test_markers_find_their_sample(stamping, drift):
    true = 100 + (TRUE - 100) * (1 + drift)
    clock = clock_of(stamping(true))
    for index in range(10 * RATE, 58 * RATE, 333):
        assert clock.locate(true[index], 200) == pytest.approx(index, abs=2)


def test_clean_stamps_give_the_nearest_sample_as_soon_as_the_epoch_is_in():
    assert clock_of(TRUE[:1199]).locate(TRUE[1000] + 0.001, 200) is Rejection.WAIT
    assert clock_of(TRUE[:1200]).locate(TRUE[1000] + 0.001, 200) == 1000
    assert clock_of(TRUE[:1201]).locate(TRUE[1000] + 0.003, 200) == 1001


@pytest.mark.parametrize("lost", [20, 100, 1000])
def test_only_epochs_that_touch_a_gap_are_rejected(lost):
    clock = clock_of(np.delete(TRUE, np.s_[5000 : 5000 + lost]))
    assert clock.locate(TRUE[4790], 200) == 4790
    for index in (4810, 4900, 4995, 5000 + lost // 2 - 1):
        assert clock.locate(TRUE[index], 200) is Rejection.GAP
    for after in (0, 20, 400):
        assert clock.locate(TRUE[5000 + lost + after], 200) == 5000 + after


def test_a_late_burst_is_never_misplaced():
    stamps = TRUE.copy()
    stamps[5000:5400] = TRUE[5400]
    clock = clock_of(stamps)
    found = {index: clock.locate(TRUE[index], 200) for index in range(4700, 5600, 10)}
    assert all(at is Rejection.GAP or abs(at - index) <= 1 for index, at in found.items())
    assert found[5300] == 5300


def test_a_short_delay_is_no_gap():
    stamps = TRUE.copy()
    stamps[5000:5025] = TRUE[5025]
    clock = clock_of(stamps)
    assert all(clock.locate(TRUE[index], 200) == index for index in range(4700, 5100, 7))


def test_a_marker_from_before_the_stream_is_rejected():
    assert clock_of(TRUE).locate(99.0, 200) is Rejection.LATE


def test_steady_loss_is_not_taken_for_a_slow_rate():
    clock = clock_of(TRUE[np.arange(len(TRUE)) % 75 > 2])
    assert clock.period_and_tolerance(10_000)[0] == pytest.approx(1 / RATE)


def test_plain_noise_on_the_stamps_shifts_nothing():
    clock = clock_of(TRUE + np.random.default_rng(0).normal(0, 0.02, len(TRUE)))
    assert [clock.locate(TRUE[index], 200) - index for index in range(3000, 14000, 500)] == [
        pytest.approx(0, abs=1)
    ] * 22
