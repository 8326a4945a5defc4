"""Each reason for rejecting an epoch, on either side of its limit."""

import numpy as np
import pytest

from tests.support import counting_chunk, stream_info
from volition.signals.channels import Chunk
from volition.signals.engine import Engine, EpochWindow, Preprocessing
from volition.signals.events import Flash
from volition.signals.filters import Band
from volition.signals.gap_interpolation import LinearInterpolator
from volition.signals.rejections import Rejection


def rejection(chunk, time_s=108.0, lenient=False):
    """Why the epoch of 200 samples is rejected, if it is. At 108 s it starts at sample 2000."""
    preprocessing = Preprocessing(("Ch1", "Ch2"), 250, Band(1, 10))
    engine = Engine(stream_info(), preprocessing, lambda event: EpochWindow(0, 200), lenient=lenient)
    (epoch,) = engine.push(chunk, [Flash(time_s)]) + engine.finish()
    assert engine.rejections.total == 1
    assert engine.rejections.rejected.total() == (1 if epoch.samples is None else 0)
    return next(iter(engine.rejections.rejected), None)


def with_gaps(gaps):
    """``gaps`` holds each one's first sample and length."""
    chunk = counting_chunk(3000)
    for start, length in gaps:
        chunk.samples[:, start : start + length] = np.nan
    return chunk


@pytest.mark.parametrize(("last", "reason"), [(10, None), (11, Rejection.GAP)])
def test_at_most_three_tenths_of_an_epoch_may_be_interpolated(last, reason):
    gaps = [(2010 + 30 * index, 10) for index in range(5)] + [(2170, last)]
    assert rejection(with_gaps(gaps)) is reason


@pytest.mark.parametrize(("length", "reason"), [(15, None), (16, Rejection.GAP), (60, Rejection.GAP)])
def test_an_epoch_may_hold_no_gap_of_over_60_ms(length, reason):
    assert rejection(with_gaps([(2100, length)])) is reason


@pytest.mark.parametrize(
    ("gaps", "start", "stop", "rejected"),
    [
        ([(150, 10)], 100, 300, False),
        ([(1500, 30)], 1000, 1750, False),
        ([(1500, 31)], 1000, 1750, True),
        ([(1500, 20)], 1520, 1720, False),
        ([(1500, 20)], 1519, 1719, True),
        ([(1500, 20)], 1300, 1500, False),
        ([(1500, 20)], 1301, 1501, True),
        ([(1000, 20), (1500, 20), (2000, 20)], 1400, 1600, True),
        ([(1000, 20), (1500, 5), (2000, 20)], 1400, 1600, False),
    ],
)
def test_only_gaps_within_a_stretch_count_and_a_long_one_allows_four_percent(gaps, start, stop, rejected):
    interpolator = LinearInterpolator(250, 2)
    interpolator.push(with_gaps(gaps))
    assert interpolator.exceeds_limits(start, stop) is rejected


@pytest.mark.parametrize(("length", "filled"), [(37, True), (38, False)])
def test_gaps_of_up_to_150_ms_are_filled_with_a_line(length, filled):
    ramp = LinearInterpolator(250, 2).push(with_gaps([(100, length)])).samples[0, 100 : 100 + length]
    np.testing.assert_allclose(ramp, np.arange(100, 100 + length) if filled else np.nan)


@pytest.mark.parametrize(("start", "stop"), [(2000, 2100), (2100, 2200)])
def test_an_epoch_whose_first_or_last_400_ms_are_flat_is_rejected(start, stop):
    chunk = counting_chunk(3000)
    chunk.samples[1, start : stop - 1] = 7
    assert rejection(chunk) is None
    chunk.samples[1, stop - 1] = 7
    assert rejection(chunk) is Rejection.FLAT


@pytest.mark.parametrize(
    ("value", "one", "both"), [(0, Rejection.FLAT, Rejection.FLAT), (np.nan, Rejection.INVALID, Rejection.GAP)]
)
def test_a_lenient_engine_rejects_only_when_every_channel_fails(value, one, both):
    chunk = counting_chunk(3000)
    chunk.samples[1, 1900:2300] = value
    assert (rejection(chunk), rejection(chunk, lenient=True)) == (one, None)
    chunk.samples[0, 1900:2300] = value
    assert rejection(chunk, lenient=True) is both


@pytest.mark.parametrize(
    ("time_s", "reason"),
    [(99, Rejection.LATE), (111.2, None), (111.3, Rejection.WAIT), (121, Rejection.WAIT)],
)
def test_an_epoch_must_lie_within_the_eeg(time_s, reason):
    assert rejection(counting_chunk(3000), time_s) is reason


@pytest.mark.parametrize(("times", "reason"), [(1.09, None), (1.11, Rejection.RATE), (0.89, Rejection.RATE)])
def test_the_sample_period_may_be_a_tenth_from_the_declared_one(times, reason):
    chunk = counting_chunk(3000)
    assert rejection(Chunk(chunk.samples, 100 + times * (chunk.stamps_s - 100))) is reason
