"""The rate must explain the whole recording, and only a lasting delay is a loss."""

import numpy as np
import pytest

from tests.drivers.recorded import arrivals, guess, inspected, noise, text_of, timing_warnings
from tests.support import stream_info, write_xdf
from tests.xdf import Stream, xdf_of
from volition.basics.errors import VolitionError
from volition.calibration.runs import Losses, cut_epochs, read_run
from volition.drivers.headers import Header
from volition.drivers.intake.reading import Reading
from volition.signals.channels import Chunk
from volition.signals.engine import EpochWindow, Preprocessing
from volition.signals.filters import Band
from volition.signals.rates import RateMonitor
from volition.signals.rejections import RejectionCounts

INDEX = np.arange(5000)
TRUE_S = 1000 + INDEX / 125
WAVE = 20 * np.sin(2 * np.pi * 3 * TRUE_S)
LATE = {
    "back-dated bursts": {"burst": 60, "chunk": 5, "jitter_s": 0.04},
    "a stall among back-dated chunks": {"burst": 5, "chunk": 5, "jitter_s": 0.005, "stall_s": 0.9},
    "a stall in regular stamps": {"stall_s": 0.4, "speed": 1.3},
    "a stall that ends in one burst": {"stall_s": 3, "speed": 1000},
    "catching up for most of the time": {"stall_s": 7, "speed": 1.5, "stall_at": 0.2},
    "a burst every two seconds": {"burst": 250, "jitter_s": 0.005},
}


def stamps(name, true_s=TRUE_S):
    return arrivals(np.random.default_rng(1), true_s, **LATE[name])


def xdf(stamps_s, rate_hz=125):
    cues = Stream(Header("M", "Markers", 0, 1, "int32"), np.full((17, 1), 769), 1003 + 2.0 * np.arange(17))
    return xdf_of(Stream(Header("Amp", "EEG", rate_hz, 1), WAVE[: len(stamps_s), None], stamps_s), cues)


@pytest.mark.parametrize("name", LATE)
@pytest.mark.parametrize("declared_hz", [125, 0])
def test_late_samples_are_no_loss_and_no_other_rate(tmp_path, name, declared_hz):
    found = inspected(path := tmp_path / "a.xdf", xdf(stamps(name), declared_hz))
    assert (found.eeg.rate, timing_warnings(found)) == (125, [])
    assert ("Stalls" in guess(found, "rate").evidence) == ("stall_s" in LATE[name])
    losses, preprocessing = Losses(RejectionCounts("trials")), Preprocessing(("Ch1",), 125, Band(1, 30))
    epochs = cut_epochs(read_run(path, Reading()), preprocessing, lambda event: EpochWindow(0, 125), losses)
    assert losses.describe() == []
    jitter = 1 + 125 * LATE[name].get("jitter_s", 0)
    assert np.abs([epoch.stop for epoch in epochs] - (500 + 250 * np.arange(17))).max() <= 2 * jitter


@pytest.mark.parametrize("name", list(LATE)[:4])
def test_a_true_loss_among_late_samples_is_still_found(tmp_path, name):
    found = inspected(tmp_path / "a.xdf", xdf(stamps(name, TRUE_S + 1.2 * (INDEX >= 3600))))
    assert timing_warnings(found) == ["Gaps in the EEG: 1, the longest 1.2 s. Epochs across one are rejected."]


def test_stamps_that_the_engine_judges_rightly_are_left_alone_and_so_are_our_own(tmp_path):
    (tmp_path / "a.xdf").write_bytes(xdf(bursts_s := arrivals(np.random.default_rng(0), TRUE_S, 8, 0.001)))
    assert read_run(tmp_path / "a.xdf", Reading()).recording.eeg.stamps_s.tolist() == bursts_s.tolist()
    stalled_s = stamps("a stall among back-dated chunks")
    own = write_xdf(tmp_path / "b.xdf", stream_info(1, 125), Chunk(WAVE[None].astype("f4"), stalled_s))
    assert read_run(own, Reading()).recording.eeg.stamps_s.tolist() == stalled_s.tolist()


@pytest.mark.parametrize("stall_s", [0, 1])
def test_scattered_losses_keep_their_stamps_outside_stalls(tmp_path, stall_s):
    rng = np.random.default_rng(0)
    kept = rng.random(len(INDEX)) > 0.02
    stamps_s = arrivals(rng, TRUE_S, 10, 0.006, stall_s, chunk=10)[kept]
    (tmp_path / "a.xdf").write_bytes(xdf(stamps_s))
    read_s = read_run(tmp_path / "a.xdf", Reading()).recording.eeg.stamps_s
    assert (np.mean(read_s != stamps_s) <= 0.1 * stall_s, np.abs(read_s - TRUE_S[kept]).max() < 0.1) == (True, True)


@pytest.mark.parametrize("name", list(LATE)[:4])
def test_a_live_stream_that_is_late_is_not_said_to_have_another_rate(name):
    notes = {}
    monitor = RateMonitor(stream_info(1, 125), notes)
    for chunk_s in np.split(stamps(name), 200):
        monitor.push(chunk_s, 0)
    assert notes == {}


@pytest.mark.parametrize("second_hz", [62.5, 250])
def test_a_file_of_two_rates_is_asked_about(tmp_path, second_hz):
    times_s = np.append(np.arange(3000) / 125, 24 + np.arange(2000) / second_hz)
    text = text_of({"time": times_s, **noise(np.random.default_rng(0), ["Cz"], 5000)})
    with pytest.raises(VolitionError, match=rf"125 Hz, and part at {second_hz:g} Hz.*--rate"):
        inspected(tmp_path / "a.csv", text)
    assert f"part at {second_hz:g} Hz" in inspected(tmp_path / "a.csv", text, rate_hz=125).warnings[0]


def test_a_spell_of_heavy_loss_does_not_overrule_the_declared_rate(tmp_path):
    rng = np.random.default_rng(0)
    true_s = TRUE_S[(INDEX < 1400) | (rng.random(len(INDEX)) > 0.25)]
    assert inspected(tmp_path / "a.xdf", xdf(arrivals(rng, true_s, 4, 0.002))).eeg.rate == 125
