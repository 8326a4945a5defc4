"""Control with no calibration: the ERD contrast, and what its running mean learns from."""

import numpy as np
import pytest

from volition.imagery import erd
from volition.imagery.decoder import ImagerySettings
from volition.imagery.uncalibrated import UncalibratedDecoder
from volition.signals.channels import Channel, Chunk, StreamInfo

RATE_HZ = 128
NOISE = np.random.default_rng(0).normal(0, 10, (2, 30 * RATE_HZ))
WINDOW = NOISE[:, :192]


def new_decoder():
    info = StreamInfo("Test", RATE_HZ, (Channel("C3"), Channel("C4")))
    return UncalibratedDecoder(info, ImagerySettings(smoothing_s=0))


def decode(samples):
    decoder = new_decoder()
    decoder.feed(Chunk(samples, np.arange(samples.shape[1]) / RATE_HZ), [])
    return decoder


def learnt_from(windows):
    decoder = new_decoder()
    for stop, window in enumerate(windows):
        decoder._learn(window, stop)
    return decoder


def test_the_contrast_is_c3_less_c4():
    assert erd.contrast(["C4", "Oz", "C3"]) == pytest.approx([-1, 0, 1], abs=1e-5)
    assert erd.contrast(["C3", "Oz"]) is None


def test_only_one_left_and_one_right_hand_have_signs():
    assert erd.signs(["feet", "Right hand", "left"]).tolist() == [0, -1, 1]
    assert erd.signs(["left", "feet"]) is None


@pytest.mark.parametrize(("row", "hand"), [(0, "right"), (1, "left")])
def test_erd_over_one_hemisphere_means_the_opposite_hand_whatever_the_gains(row, hand):
    samples = NOISE * [[5], [1]]
    samples[row, -2 * RATE_HZ :] *= 0.4
    decoder = decode(samples)
    assert decoder.name(decoder.latest.decision) == hand


def test_there_is_no_score_until_four_windows_have_been_learnt_from():
    controls = decode(NOISE[:, : 4 * RATE_HZ]).new_controls
    first = next(control for control in controls if control.probabilities[0] != 0.5)
    assert first.stop == 3 * RATE_HZ + 8  # The fourth ends at 3 s, and is scored before it is learnt from.


@pytest.mark.parametrize(("times", "power"), [(2.9, 2.9 ** (2 / 5)), (3.1, 1)])
def test_a_window_with_over_three_times_the_median_peak_is_not_learnt_from(times, power):
    before, after = learnt_from([WINDOW] * 4), learnt_from([WINDOW] * 4 + [times * WINDOW])
    assert after._means[0].mean == pytest.approx(power * before._means[0].mean)


def test_a_lasting_rise_in_amplitude_is_learnt_from_once_it_is_the_median():
    before, after = learnt_from([WINDOW] * 4), learnt_from([WINDOW] * 4 + [10 * WINDOW] * 4)
    assert after._means[0].mean == pytest.approx(100 ** (1 / 5) * before._means[0].mean)


def test_scores_are_divided_by_their_running_root_mean_square():
    # Of the three windows after the first, only the last has a score. It is then a quarter of the new mean.
    odd = WINDOW * [[1.1], [1]]
    decoder = learnt_from([WINDOW] * 3 + [odd])
    assert decoder._scores(odd, 3) == pytest.approx(0.75 * np.sqrt(3) * np.array([1, -1]), rel=1e-3)
    assert decoder._scores(odd, 2) is None
