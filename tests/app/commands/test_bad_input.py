from dataclasses import replace

import pytest

from tests.support import rewrite
from volition.drivers.files.readers import read_recording
from volition.signals.channels import Chunk
from volition.store.models import load_model, save_model


@pytest.mark.parametrize(
    ("name", "content"), [("a.txt", b"hello"), ("a.xdf", b"hello"), ("a.xdf", b""), ("a.xdf", b"XDF:\1\7\2\0\1\0\0\0<")]
)
def test_a_file_that_is_no_recording(volition, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert name in volition("inspect", tmp_path / name).error


def test_missing_things(volition, speller_run, tmp_path):
    assert "no file" in volition("calibrate", tmp_path / "none.xdf").error
    assert "no model" in volition("replay", speller_run[1], "--model", tmp_path / "none.npz").error
    assert "not a Volition model" in volition("replay", speller_run[1], "--model", speller_run[1]).error
    assert "--source" in volition("calibrate").error
    assert "--source" in volition("spell", "--model", speller_run[0], "--headless").error
    assert "No LSL stream" in volition("calibrate", "--source", "lsl", "--markers", "lsl:M", "--wait", 0.1).error
    assert "gsda" in volition("calibrate", speller_run[1], "--method", "magic").error
    assert "--repetitions" in volition("replay", speller_run[1], "--repetitions", 0).error


def test_too_few_targets(volition, speller_run, tmp_path):
    recording = read_recording(speller_run[1])
    path = rewrite(recording, tmp_path / "short.xdf", markers=recording.markers[:25])
    assert "4 targets" in volition("calibrate", path).error


def test_a_model_that_does_not_fit(volition, speller_run, tmp_path):
    model = load_model(speller_run[0])
    renamed = ("Fp1", *model.preprocessing.channels[1:])
    changes = {
        "Fp1": {"preprocessing": replace(model.preprocessing, channels=renamed, covariance=None)},
        "500 Hz": {"preprocessing": replace(model.preprocessing, rate_hz=500)},
        "imagery": {"paradigm": "imagery"},
        "damaged": {"arrays": {}},
    }
    for cause, change in changes.items():
        save_model(replace(model, **change), tmp_path / "m.npz", overwrite=True)
        assert cause in volition("spell", "--source", "synthetic", "--headless", "--model", tmp_path / "m.npz").error


def test_nothing_is_overwritten_unasked(volition, speller_run, tmp_path):
    path = tmp_path / "mine"
    path.write_text("precious")
    assert "--force" in volition("calibrate", speller_run[1], "--output", path).error
    assert "--force" in volition("calibrate", "--source", "synthetic", "--headless", "--record", path).error
    assert "for two things" in volition("calibrate", path, "--output", path, "--force").error
    assert path.read_text() == "precious"
    assert volition("calibrate", speller_run[1], "--output", path, "--force").status == 0
    assert load_model(path).paradigm == "speller"


def test_one_path_for_two_things(volition, speller_run, tmp_path):
    spell = ("spell", "--source", "synthetic", "--headless", "--model", speller_run[0], "--force")
    assert "for two things" in volition(*spell, "--record", tmp_path / "a", "--transcript", tmp_path / "a").error
    assert "for two things" in volition(*spell, "--record", speller_run[0]).error
    assert "Cannot write" in volition(*spell, "--record", tmp_path / ("a" * 300)).error


def test_recordings_that_do_not_belong_together(volition, speller_run, tmp_path):
    recording = read_recording(speller_run[1])
    assert "same EEG" in volition("calibrate", speller_run[1], rewrite(recording, tmp_path / "copy.xdf")).error
    volts = rewrite(recording, tmp_path / "volts.xdf", chunk=Chunk(recording.eeg.samples / 1e3, recording.eeg.stamps_s))
    assert "another unit" in volition("calibrate", speller_run[1], volts).error
    assert "1,000 times smaller" in volition("replay", volts, "--model", speller_run[0]).err
    assert "no channel O1, O2" in volition("calibrate", speller_run[1], "--channels", "O1,O2").error


def test_a_real_person_never_gets_a_simulated_model(volition, speller_run):
    volition("calibrate", speller_run[1], "--no-report")
    assert "no speller model" in volition("spell", "--source", "brainflow:synthetic").error
