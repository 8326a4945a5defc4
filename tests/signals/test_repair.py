"""Repairs in the engine, on simulated background EEG. The undisturbed EEG is the right answer."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support import sampled
from volition.drivers.simulator.disturbances import KINDS, Disturbance
from volition.drivers.simulator.eeg import SyntheticSource
from volition.live.rig import VirtualClock
from volition.signals.channels import Chunk
from volition.signals.engine import ChannelCovariance, Engine, EpochWindow, Preprocessing
from volition.signals.events import Flash
from volition.signals.filters import Band, CausalFilter
from volition.signals.rejections import Rejection
from volition.signals.repair.repairer import RepairRule, usual_covariance

RATE, BAND, RULE = 250, Band(0.5, 16), RepairRule(6.0, 2.5, keeps_power=False)
INFO = SyntheticSource(VirtualClock()).info
NOTES = {
    "loose-electrode": "PO7 is noisy",
    "popping-electrode": "PO7 is noisy",
    "flat-electrode": "PO7 is flat",
    "railed-electrode": "PO7 is flat or at its limit",
    "loose-reference": "Fasten the reference",
    "motor": "Interference",
    "alpha": "Interference",
    "mains": "50 Hz mains",
    "mains-60": "60 Hz mains",
    "sweat": "Slow drift",
    "gain": "3 times larger",
    "electrode-gain": "gain of PO7",
    "swapped-leads": "leads of C3, PO7 are swapped",
}


@cache
def background(seed, seconds=60):
    clock = VirtualClock()
    source = SyntheticSource(clock, seed)
    clock.time_s += seconds
    return source.read(0)


@cache
def calibrated():
    covariance = usual_covariance(CausalFilter(BAND, RATE, 8)(background(0).samples.astype(float)), RATE)
    return Preprocessing(INFO.eeg_names, RATE, BAND, 10.0, ChannelCovariance(INFO.eeg_names, covariance))


def disturbed(kind, from_s=20, to_s=60, chunk=None, **more):
    chunk, first, last = chunk or background(1), from_s * RATE, to_s * RATE
    return Chunk.joined([chunk[:first], Disturbance(kind, INFO, **more).add_to(chunk[first:last]), chunk[last:]])


def run(chunk, until_s=60, size=None, rule=RULE, preprocessing=None):
    """The engine, and an epoch for each second."""
    chunk = chunk[: until_s * RATE]
    engine = Engine(INFO, preprocessing or calibrated(), lambda event: EpochWindow(0, 200), repair=rule)
    epochs = engine.push(chunk[:1], [])
    for start in range(1, len(chunk), size or RATE):
        piece = chunk[start : start + (size or RATE)]
        flashes = [Flash(piece.stamps_s[at]) for at in range(len(piece)) if (start + at) % RATE == 1]
        epochs += engine.push(piece, flashes)
    return engine, [epoch.samples for epoch in epochs]


@cache
def undisturbed():
    return run(background(1))[1]


def error(epochs, from_s, to_s=59):
    """The power of the difference from the undisturbed EEG, as a share of that EEG's."""
    clean = np.array(undisturbed()[from_s:to_s])
    return np.sum((np.array(epochs[from_s:to_s]) - clean) ** 2) / np.sum(clean**2)


def test_undisturbed_eeg_is_not_changed_and_raises_no_note():
    engine, epochs = run(background(1))
    unchanged = [np.array_equal(*pair) for pair in zip(epochs, run(background(1), rule=None)[1], strict=True)]
    assert np.mean(unchanged) > 0.6  # The others follow a blink.
    assert engine.warnings() == []


@pytest.mark.parametrize("kind", NOTES)
def test_each_kind_is_named_within_ten_seconds_and_nothing_stops(kind):
    engine, _ = run(disturbed(kind), until_s=30)
    (note,) = engine.repairer.diagnosis.current.values()
    assert NOTES[kind] in note
    assert (engine.warnings()[0], engine.trouble()) == (note, None)


@pytest.mark.parametrize("kind", NOTES)
def test_each_kind_is_repaired(kind):
    repaired, left = (run(disturbed(kind), rule=rule)[1] for rule in (RULE, None))
    assert error(repaired, 32) < 0.75
    if "mains" not in kind and left[40] is not None:  # Mains is removed with no rule too.
        assert error(repaired, 32) < error(left, 32) / 2.5


@pytest.mark.parametrize("kind", sampled(KINDS, "flat-electrode", "sweat", "mains", "swapped-leads", "cap-off"))
def test_chunking_changes_no_repair(kind):
    chunk = disturbed(kind, from_s=3, to_s=16)
    for small, large in zip(run(chunk, 20, size=37)[1], run(chunk, 20, size=1111)[1], strict=True):
        assert small is large is None or np.allclose(small, large, atol=1e-6)


@pytest.mark.parametrize("kind", ["loose-electrode", "railed-electrode", "gain", "electrode-gain", "swapped-leads"])
def test_what_has_recovered_is_taken_back(kind):
    engine, epochs = run(disturbed(kind, from_s=2, to_s=36))
    assert error(epochs, 52) < 0.01
    assert engine.repairer.diagnosis.current == {}
    assert engine.warnings()[0].startswith("Earlier in the run")


def test_a_movement_that_soon_passes_is_left_out_of_the_summary():
    assert run(disturbed("loose-reference", to_s=30))[0].warnings() == []


@pytest.mark.parametrize("place", range(8))
def test_interference_is_never_taken_for_swapped_leads_or_a_gain(place):
    engine, _ = run(disturbed("motor", from_s=1, size=0.4, place=place), until_s=25)
    assert "being corrected" not in str(engine.warnings())


@pytest.mark.parametrize(("flat", "goes_on"), [(4, True), (5, False)])
def test_half_of_the_electrodes_are_enough(flat, goes_on):
    chunk = background(1)[: 20 * RATE]
    samples = chunk.samples.copy()
    samples[:flat, 10 * RATE :] = 0
    engine, epochs = run(Chunk(samples, chunk.stamps_s))
    assert (epochs[-1] is not None, engine.trouble() is None) == (goes_on, goes_on)


@pytest.mark.parametrize("is_calibrated", [True, False])
def test_a_cap_that_is_off_the_head_stops_the_decoding_until_it_is_back(is_calibrated):
    preprocessing = calibrated() if is_calibrated else replace(calibrated(), covariance=None)
    chunk = disturbed("cap-off", to_s=40)
    engine, epochs = run(chunk, until_s=30, preprocessing=preprocessing)
    assert "Put the cap back" in engine.trouble()
    assert epochs[-1] is None and set(engine.rejections.rejected) == {Rejection.OFF_HEAD}
    engine, epochs = run(chunk, preprocessing=preprocessing)
    assert engine.trouble() is None and epochs[-1] is not None


def test_a_head_is_still_a_head_after_a_calibration_with_a_loose_reference():
    noisy = CausalFilter(BAND, RATE, 8)(disturbed("loose-reference", from_s=0, size=2).samples.astype(float))
    covariance = ChannelCovariance(INFO.eeg_names, usual_covariance(noisy, RATE))
    assert run(background(0), 20, preprocessing=replace(calibrated(), covariance=covariance))[0].trouble() is None


@pytest.mark.parametrize("is_calibrated", [True, False])
def test_channels_that_never_shared_anything_but_a_settling_are_no_slipped_cap(is_calibrated):
    """BrainFlow's test board gives such channels."""
    chunk = background(1)[: 30 * RATE]
    settling = 3000 * np.exp(-np.arange(len(chunk)) / RATE * 3)
    samples = np.random.default_rng(0).normal(0, 20, chunk.samples.shape) + settling
    usual = usual_covariance(CausalFilter(BAND, RATE, 8)(samples[:, : 15 * RATE]), RATE)
    covariance = ChannelCovariance(INFO.eeg_names, usual) if is_calibrated else None
    engine, _ = run(Chunk(samples, chunk.stamps_s), preprocessing=replace(calibrated(), covariance=covariance))
    assert engine.warnings() == []


@pytest.mark.parametrize("from_s", [0, 20])
def test_a_loose_electrode_is_named_with_no_calibration(from_s):
    uncalibrated = replace(calibrated(), covariance=None)
    engine, _ = run(disturbed("loose-electrode", from_s), from_s + 10, preprocessing=uncalibrated)
    assert "PO7 is noisy" in engine.warnings()[0]


@pytest.mark.parametrize("kind", ["loose-electrode", "flat-electrode"])
def test_for_a_decoder_of_power_a_repaired_electrode_keeps_its_usual_power(kind):
    rule = replace(RULE, keeps_power=True)
    repaired, clean = (np.array(run(each, rule=rule)[1][25:]) for each in (disturbed(kind), background(1)))
    assert np.mean(repaired[:, 5] ** 2) == pytest.approx(np.mean(clean[:, 5] ** 2), rel=0.35)
