import json
from dataclasses import replace

import numpy as np
import pytest

from tests.support import counting_chunk, finished, rewrite, stream_info
from volition.drivers.files.readers import read_recording
from volition.live.monitor import Monitor
from volition.signals.channels import Chunk
from volition.signals.quality import Contact, judge_contacts


def test_a_real_photodiode(volition, data, home):
    result = volition("timing", data / "formats/unicorn-photodiode.xdf", "--json").json
    assert 55 <= result["delay_ms"] <= 70
    assert result["jitter_ms"] < 5
    assert list(json.loads((home / "settings.json").read_text())["delays_s"]) == ["UN-2024.04.49"]


def test_a_live_measurement_finds_the_simulated_delay(volition):
    result = volition("timing", "--source", "synthetic", "--headless", "--json").json
    assert (result["channel"], result["delay_ms"]) == ("Fz", pytest.approx(40, abs=2))


def test_without_a_sensor(volition, speller_run):
    assert "light sensor" in volition("timing", speller_run[1]).error


def test_a_stored_delay_carries_a_model_to_a_slower_source(volition, speller_run, tmp_path, home):
    model, path = speller_run
    recording = read_recording(path)
    late = Chunk(recording.eeg.samples, recording.eeg.stamps_s + 0.2)
    slow = rewrite(recording, tmp_path / "slow.xdf", chunk=late, delay_s=0.26)
    home.mkdir()
    (home / "settings.json").write_text('{"format_version": 1, "delays_s": {"Simulator": 0.06}}')
    scores = [volition("replay", each, "--model", model, "--json").json["scores"] for each in (path, slow)]
    assert scores[0] == scores[1]


def test_the_doctor_gives_a_cure_for_each_fault(spawn, xvfb):
    del xvfb["QT_XCB_GL_INTEGRATION"]
    checks = {
        each["name"]: each for each in finished(spawn("-m", "volition", "doctor", "--json", env=xvfb)).json["checks"]
    }
    assert all(checks[name]["ok"] for name in ("Versions", "LSL", "BrainFlow", "Display", "OpenGL"))
    assert checks["Vsync"]["ok"] or "Switch vsync on" in checks["Vsync"]["detail"]
    assert checks["Speech"]["ok"] or "install" in checks["Speech"]["detail"]
    assert "Connect a speaker" in checks["Sound"]["detail"]
    assert "screen saver" in checks["Stay awake"]["detail"]


@pytest.mark.thorough
def test_replay_in_a_window_gives_the_same(volition, speller_run, qapp):
    replay = ("replay", speller_run[1], "--model", speller_run[0], "--json")
    assert volition(*replay, "--show", "--speed", 100).json == volition(*replay).json


def test_electrode_states():
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 10, (6, 500)) + 700_000
    samples[1] += 400 * np.sin(2 * np.pi * 50 * np.arange(500) / 250)
    samples[2], samples[3], samples[4] = 0, -187_500, np.nan
    samples[5] += rng.normal(0, 200, 500)
    states = [Contact.GOOD, Contact.NOISY, Contact.FLAT, Contact.RAILED, Contact.FLAT, Contact.NOISY]
    assert judge_contacts(samples, 250) == states


def test_the_monitor_counts_lost_samples():
    chunk, monitor = counting_chunk(3000), Monitor(stream_info())
    monitor.add(chunk[:1100])
    monitor.add(chunk[1140:])
    assert monitor.lost_samples == 40
    monitor.add(replace(chunk, stamps_s=chunk.stamps_s + 100))
    monitor.reset_lost_samples()
    monitor.add(replace(chunk, stamps_s=chunk.stamps_s + 200))
    assert monitor.lost_samples == 0
