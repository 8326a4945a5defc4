"""Smoothing and the alarm, with a regression whose outputs are given."""

import numpy as np
import pytest

from tests.support import stream_info
from volition.signals.channels import Chunk
from volition.signals.engine import Preprocessing
from volition.signals.filters import Band
from volition.vigilance.decoder import MovingAverage, VigilanceDecoder, VigilanceParameters, VigilanceSettings

RATE_HZ = 128


class Scripted:
    smoothing_s = 2.5

    def __init__(self, outputs):
        self._outputs = iter(outputs)

    def __call__(self, window, rate_hz):
        return next(self._outputs)


def decode(outputs, missing=slice(0), **settings):
    """There is one window for each output, unless samples are missing."""
    count = (len(outputs) + 1) * RATE_HZ
    samples = np.random.default_rng(0).normal(size=(2, count))
    samples[:, missing] = np.nan
    preprocessing = Preprocessing(("Ch1", "Ch2"), RATE_HZ, Band(1, 40))
    decoder = VigilanceDecoder(
        stream_info(rate_hz=RATE_HZ), preprocessing, Scripted(outputs), VigilanceSettings(**settings)
    )
    chunk = Chunk(samples, 100 + np.arange(count) / RATE_HZ)
    estimates = decoder.feed(chunk[:300], []) + decoder.feed(chunk[300:], []) + decoder.finish()
    assert estimates == decoder.estimates
    return estimates


def test_the_alarm_starts_at_the_threshold_and_ends_a_tenth_below_it():
    estimates = decode([0.59, 0.61, 0.51, 0.49, 0.59, 0.61], smoothing_s=0)
    assert [each.alarm for each in estimates] == [False, True, True, False, False, True]


def test_the_threshold_can_be_set_and_reaching_it_is_enough():
    estimates = decode([0.625, 0.75, 0.66, 0.64], smoothing_s=0, threshold=0.75)
    assert [each.alarm for each in estimates] == [False, True, True, False]


def test_the_model_sets_the_smoothing_unless_the_settings_do():
    outputs = [0.9, 0.3, 0.0, 0.6]
    assert [each.drowsiness for each in decode(outputs)] == pytest.approx([0.9, 0.6, 0.4, 0.3])
    assert [each.drowsiness for each in decode(outputs, smoothing_s=1.5)] == pytest.approx([0.9, 0.6, 0.15, 0.3])


def test_an_artefact_counts_as_no_more_than_2_and_no_less_than_minus_1():
    estimates = decode([1e6, 0, 0, -1e6, 0.5, -1, -1], smoothing_s=60)
    assert [each.drowsiness for each in estimates] == pytest.approx([1, 1, 2 / 3, 1 / 4, 1.5 / 5, 0.5 / 6, 0])


def test_a_rejected_window_gives_no_estimate_and_leaves_the_alarm_on():
    estimates = decode([0.9] + [0.55] * 5, missing=slice(3 * RATE_HZ, 4 * RATE_HZ), smoothing_s=0)
    assert [each.time + 1 / RATE_HZ for each in estimates] == pytest.approx([2, 3, 6, 7])
    assert all(each.alarm for each in estimates)


def test_the_moving_average_forgets_across_a_gap_and_a_clock_reset():
    average = MovingAverage(2)
    added = [(10, 4), (11, 2), (12, 8), (50, 1), (3, 7)]
    assert [average.add(time_s, value) for time_s, value in added] == [4, 3, 5, 1, 7]


def test_the_regression_is_linear_in_log_power_density():
    # A sine of amplitude 6 has a power of 18, which a Hann window spreads over 1.5 bins of 2 Hz.
    window = 6 * np.sin(2 * np.pi * 10 * np.arange(2 * RATE_HZ) / RATE_HZ)[None]
    weights = np.array([[0, 0, 0, 0, 3.0, 0]])  # The bins are at 2, 4, ... 12 Hz.
    assert VigilanceParameters(weights, 0.25, 12, 8)(window, RATE_HZ) == pytest.approx(3 * np.log(18 / 3) + 0.25)
