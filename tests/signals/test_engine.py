from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from tests.support import counting_chunk, stream_info
from volition.basics.errors import VolitionError
from volition.signals.channels import Chunk
from volition.signals.engine import Engine, EpochWindow, Preprocessing
from volition.signals.events import Flash
from volition.signals.filters import Band, CausalFilter
from volition.signals.rejections import Rejection
from volition.signals.ring_buffer import RingBuffer
from volition.signals.windows import SlidingWindows

BAND = Band(0.5, 12)


def engine(info=None):
    return Engine(info or stream_info(), Preprocessing(("Ch1", "Ch2"), 250, BAND), lambda event: EpochWindow(0, 200))


def epochs(chunk, events):
    running = engine()
    return [epoch.samples for epoch in running.push(chunk, events) + running.finish()], running.rejections.rejected


def rough_chunk():
    chunk = counting_chunk(5000)
    rng = np.random.default_rng(1)
    stamps = chunk.stamps_s + np.repeat(rng.exponential(0.01, 500), 10)
    stamps[2000:] += 3
    stamps[3500:] += 0.3
    chunk.samples[1, :5] = chunk.samples[1, 1200:1210] = np.nan
    return Chunk(chunk.samples, stamps)


@settings(max_examples=40)
@given(st.sets(st.integers(1, 4999), max_size=80), st.floats(-5, 5))
def test_chunking_and_marker_lateness_change_nothing(edges, lateness_s):
    chunk = rough_chunk()
    events = [Flash(time_s) for time_s in np.arange(100.1, 124, 0.31)]
    expected, rejected = epochs(chunk, events)
    running, found, waiting = engine(), [], events
    for start, stop in pairwise([0, *sorted(edges), 5000]):
        due = [event for event in waiting if event.time_s + lateness_s < chunk.stamps_s[stop - 1] or stop == 5000]
        waiting = waiting[len(due) :]
        found += running.push(chunk[start:stop], due)
    found += running.finish()
    assert running.rejections.rejected == rejected
    assert 0 < rejected.total() < len(events) / 2
    for epoch, samples in zip(found, expected, strict=True):
        np.testing.assert_array_equal(epoch.samples, samples)


def test_nothing_after_an_epoch_changes_it():
    chunk = counting_chunk(2000)
    (before,), _ = epochs(chunk, [Flash(102)])
    chunk.samples[:, 700:] = 1e6
    (after,), _ = epochs(chunk, [Flash(102)])
    np.testing.assert_array_equal(before, after)


def test_a_marker_waits_for_its_last_sample():
    chunk, running = counting_chunk(1000), engine()
    assert running.push(chunk[:699], [Flash(102)]) == []
    (epoch,) = running.push(chunk[699:700])
    assert (epoch.stop, epoch.samples.shape) == (700, (2, 200))


def test_bad_epochs_are_rejected_and_counted_and_later_ones_are_sound():
    chunk = counting_chunk(5000)
    chunk.samples[1, 600:660] = np.inf
    chunk.samples[1, 1500:1800] = 187500
    chunk.stamps_s[3000:] += 0.2
    found, rejected = epochs(chunk, [Flash(time_s) for time_s in (102, 106.1, 111.5, 5000, 115, 119.9)])
    assert rejected == {
        Rejection.INVALID: 1,
        Rejection.FLAT: 1,
        Rejection.GAP: 1,
        Rejection.CLOCK: 1,
        Rejection.WAIT: 1,
    }
    assert np.isfinite(found[4]).all()


def test_decoding_goes_on_after_a_clock_reset():
    chunk = counting_chunk(5000)
    chunk.stamps_s[2500:] -= 100
    running = engine()
    found = running.push(chunk[:2500], [Flash(105), Flash(109.9)]) + running.push(chunk[2500:], [Flash(15)])
    assert [epoch.stop for epoch in found] == [1450, 0, 3950]


def test_the_filter_is_scipys_and_ignores_an_offset():
    noise = np.random.default_rng(0).normal(size=(2, 1000))
    expected = signal.sosfilt(BAND.sections(250), noise - noise[:, :1])
    np.testing.assert_allclose(CausalFilter(BAND, 250, 2)(noise + 700_000), expected, atol=1e-8)


@given(st.lists(st.integers(0, 16), max_size=20))
def test_the_ring_holds_the_newest_samples(sizes):
    ring = RingBuffer(1, 16)
    for size in sizes:
        ring.write(np.arange(ring.total, ring.total + size)[None])
    assert ring.read(ring.oldest, ring.total)[0].tolist() == list(range(sum(sizes)))[-16:]
    with pytest.raises(IndexError):
        ring.read(ring.oldest - 1, ring.total)


def test_a_source_that_does_not_fit_is_refused():
    with pytest.raises(VolitionError, match="250 Hz, but Test runs at 256 Hz"):
        engine(stream_info(rate_hz=256))
    with pytest.raises(VolitionError, match="needs channels Ch2"):
        engine(stream_info(count=1))


def test_events_from_before_a_reset_do_not_wait_for_ever():
    chunk, running = counting_chunk(1000), engine()
    assert running.push(chunk[:500], [Flash(101.9), Flash(102.5)]) == []
    assert [epoch.samples for epoch in running.push(Chunk(chunk.samples, chunk.stamps_s - 100)[500:510])] == [
        None,
        None,
    ]


def test_windows_do_not_depend_on_chunking_at_a_reset():
    chunk = counting_chunk(2000)
    chunk.stamps_s[1234:] -= 50
    found = []
    for size in (10, 2000):
        windows = SlidingWindows(engine(), 250, 15)
        found.append(
            [each.samples is None for at in range(0, 2000, size) for each in windows.push(chunk[at : at + size])]
        )
    assert found[0] == found[1]
