from dataclasses import replace

import pytest

from tests.support import rewrite
from volition.calibration.model import load_model, save_model
from volition.drivers.files.readers import read_recording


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
    changes = {
        "Fp1": {"frontend": replace(model.frontend, channels=("Fp1", *model.frontend.channels[1:]))},
        "500 Hz": {"frontend": replace(model.frontend, rate_hz=500)},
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
    assert "is a recording" in volition("calibrate", path, "--output", path, "--force").error
    assert path.read_text() == "precious"
    assert volition("calibrate", speller_run[1], "--output", path, "--force").status == 0
    assert load_model(path).paradigm == "speller"
