from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import stream_info
from volition.signals.channels import Channel, Chunk, Device, Role, Unit
from volition.signals.engine import Engine, EpochWindow, Preprocessing
from volition.signals.events import Flash
from volition.signals.filters import Band
from volition.signals.gap_interpolation import GapInterpolator
from volition.signals.rates import measure_rate
from volition.signals.rejections import Rejection

INDEX = np.arange(6000)
TRUE_S = 100 + INDEX / 250
WAVE = 20 * np.sin(2 * np.pi * 3 * TRUE_S)
COUNTERS = {
    "Cyton": (INDEX % 256, 1),
    "Daisy": (2 * INDEX % 256, 1),
    "Ganglion": (INDEX // 2 % 100 + 101, 2),
    "Muse": (INDEX // 12, 12),
}


def bursts(size):
    return TRUE_S[np.minimum((INDEX // size + 1) * size - 1, INDEX[-1])]


def with_extra(role):
    return replace(stream_info(), channels=(Channel("Cz"), Channel("Extra", role)))


def interpolate(info, chunk, edges=()):
    gaps = GapInterpolator(info, [0])
    parts = [gaps.push(chunk[a:b]) for a, b in pairwise([0, *sorted(edges), len(chunk)])]
    return Chunk.joined([*parts, gaps.push(chunk[:0], final=True)]), gaps


def epoch_at(time_s, chunk):
    engine = Engine(stream_info(1), Preprocessing(("Ch1",), 250, Band(1, 10)), lambda event: EpochWindow(0, 200))
    engine.push(chunk, [Flash(time_s)])
    return engine


@pytest.mark.parametrize(("lost", "rejected"), [(1, {}), (12, {}), (20, {Rejection.GAP: 1}), (300, {Rejection.GAP: 1})])
def test_losses_of_50_ms_are_bridged_and_counted_and_longer_ones_reject(lost, rejected):
    kept = np.delete(INDEX, np.s_[3000 : 3000 + lost])
    engine = epoch_at(111.7, Chunk(WAVE[None, kept], TRUE_S[kept]))
    assert engine.rejections.rejected == rejected
    assert rejected or f"{lost} samples" in engine.warnings()[0]


@pytest.mark.parametrize("board", COUNTERS)
def test_each_boards_counter_places_losses_that_bursts_hide(board):
    counts, packet = COUNTERS[board]
    kept = INDEX[INDEX // packet % 53 != 30]
    for chosen, lost in ((INDEX, 0), (kept, len(INDEX) - len(kept))):
        interpolated, gaps = interpolate(
            with_extra(Role.COUNTER), Chunk(np.array([WAVE, counts])[:, chosen], bursts(120)[chosen])
        )
        assert gaps.lost == lost
        np.testing.assert_allclose(interpolated.samples[0], WAVE, atol=3)


def test_a_channel_that_is_only_called_a_counter_costs_nothing():
    noise = np.random.default_rng(0).integers(0, 256, len(INDEX))
    assert interpolate(with_extra(Role.COUNTER), Chunk(np.array([WAVE, noise]), TRUE_S))[1].lost == 0


@pytest.mark.parametrize("has_validity", [True, False])
def test_a_unicorns_padding_is_loss(has_validity):
    valid = (INDEX % 200 != 104) & (abs(INDEX - 3000) > 50)
    held = (WAVE + INDEX / 1000)[np.maximum.accumulate(np.where(valid, INDEX, 0))]
    info = replace(stream_info(3), device=Device.UNICORN)
    info = replace(info, channels=(*info.channels, Channel("V", Role.VALIDITY if has_validity else Role.OTHER)))
    interpolated, gaps = interpolate(info, Chunk(np.array([held, held, held, valid]), bursts(8)))
    assert (gaps.linear.bridged, np.isnan(interpolated.samples).sum()) == (30, 101)


def test_mains_hum_is_carried_across_a_loss():
    hum, kept = 500 * np.sin(2 * np.pi * 50 * TRUE_S + 1), INDEX[INDEX % 500 // 8 != 40]
    interpolated, _ = interpolate(stream_info(1), Chunk((WAVE + hum)[None, kept], TRUE_S[kept]))
    np.testing.assert_allclose(interpolated.samples[0], WAVE + hum, atol=5)


@settings(max_examples=25)
@given(
    st.sets(st.integers(1, 5000), max_size=80), st.sampled_from([1, 10]), st.sampled_from([Role.COUNTER, Role.OTHER])
)
def test_chunking_changes_nothing(edges, burst, role):
    kept = INDEX[np.random.default_rng(0).random(len(INDEX))[INDEX // 5] > 0.02]
    chunk = Chunk(np.array([WAVE, INDEX % 256])[:, kept], bursts(burst)[kept])
    whole, pieces = (interpolate(with_extra(role), chunk, each)[0] for each in ((), edges))
    np.testing.assert_array_equal(pieces.samples, whole.samples)
    np.testing.assert_array_equal(pieces.stamps_s, whole.stamps_s)


@pytest.mark.parametrize(
    ("unit", "scale", "said"),
    [
        (Unit.UNKNOWN, 1, None),
        (Unit.UNKNOWN, 1e-3, "in millivolts"),
        (Unit.UNKNOWN, 1e-6, "in volts"),
        (Unit.DECLARED, 1e-6, "too small"),
        (Unit.DECLARED, 1e6, "too large"),
    ],
)
def test_the_unit_is_judged_from_the_size(unit, scale, said):
    interpolated, gaps = interpolate(
        replace(stream_info(1), unit=unit), Chunk((WAVE[None] + 700_000) * scale, TRUE_S), [7, 90]
    )
    np.testing.assert_allclose(interpolated.samples[0], WAVE + 700_000)
    assert [said in note for note in gaps.warnings()] == ([True] if said else [])


@pytest.mark.parametrize(
    "stamps_s",
    [bursts(120), bursts(7), TRUE_S + 10 * (INDEX // 300), TRUE_S.round(2), np.delete(TRUE_S, np.s_[::9])],
    ids=["long bursts", "short bursts", "pieces", "rounded", "loss"],
)
def test_neither_bursts_nor_gaps_bend_the_rate(stamps_s):
    assert measure_rate(stamps_s).hz == pytest.approx(250, rel=0.005)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e-6])
def test_an_amplifiers_start_does_not_decide_the_unit(scale):
    ringing = WAVE * (1 + 300 * np.exp(-INDEX / 40))
    interpolated, _ = interpolate(
        replace(stream_info(1), unit=Unit.UNKNOWN), Chunk(ringing[None] * scale, TRUE_S), [7, 200]
    )
    np.testing.assert_allclose(interpolated.samples[0], ringing)
