from pathlib import Path

import numpy as np
import pytest

from benchmarks.papers import vigilance_halves
from tests.support import finished, rewrite, write_xdf
from volition.drivers.files.readers import read_recording
from volition.drivers.lsl.discovery import find_streams
from volition.drivers.lsl.inlets import LslSource
from volition.drivers.markers.dialect import Marker
from volition.drivers.simulator.drowsy_person import SimulatedDrowsyPerson
from volition.drivers.simulator.eeg import SyntheticSource
from volition.live.rig import VirtualClock

TIMES_S = np.arange(0, 241, 5)
LEVELS = np.sin(np.pi * TIMES_S / 120) ** 2


@pytest.fixture(scope="module")
def drowsing(tmp_path_factory):
    """Four minutes, with drowsiness that peaks at one and three."""
    clock = VirtualClock()
    source = SyntheticSource(clock, 0)
    clock.time_s += 240
    chunk = SimulatedDrowsyPerson(source.info, 120, seed=0).add_to(source.read(0))
    return write_xdf(tmp_path_factory.mktemp("vigilance") / "a.xdf", source.info, chunk)


def follows(estimates, cycle_s, lag_s=4):
    times_s, values = np.transpose([(each["time"], each["drowsiness"]) for each in estimates])
    return np.corrcoef(values, np.sin(np.pi * (times_s - lag_s) / cycle_s) ** 2)[0, 1] > 0.85


def test_the_demo_learns_from_the_colour_task_and_replays(volition):
    live = volition("demo", "vigilance", "--headless", "--seed", 0, "--json").json
    assert follows(live["estimates"], 100)
    assert [each["alarm"] for each in live["estimates"][5::45]] == [False, True, False]
    assert (
        volition("replay", live["recording"], "--model", live["model"], "--json").json["estimates"] == live["estimates"]
    )


@pytest.mark.thorough
def test_eyes_open_against_closed(data):
    auc, right = vigilance_halves(data, "sparse-pca", None)
    assert auc > 0.95
    assert right > 0.9


def test_stretches_and_causal_smoothing(volition, drowsing, tmp_path):
    recording = read_recording(drowsing)
    alert, drowsy, start = (
        rewrite(recording, tmp_path / f"{first}.xdf", chunk=recording.eeg[250 * first : 250 * last])
        for first, last in ((105, 135), (45, 75), (0, 100))
    )
    model = volition("calibrate", alert, drowsy, "--paradigm", "vigilance", "--json").json["model"]
    whole, part, smooth = (
        volition("replay", path, "--model", model, "--smoothing", seconds, "--json").json["estimates"]
        for path, seconds in ((drowsing, 8), (start, 8), (drowsing, 120))
    )
    assert follows(whole, 120)
    assert part == whole[: len(part)]
    assert np.std([each["drowsiness"] for each in smooth[120:]]) < 0.05
    assert "two recordings" in volition("calibrate", alert, "--paradigm", "vigilance").error


@pytest.mark.parametrize(("start_s", "scale"), [pytest.param(0, 1, marks=pytest.mark.thorough), (1000, 8)])
def test_a_csv_of_labels(volition, drowsing, tmp_path, start_s, scale):
    (tmp_path / "l.csv").write_text(
        "time,value\n" + "".join(f"{start_s + t},{scale * v}\n" for t, v in zip(TIMES_S, LEVELS, strict=True))
    )
    result = volition("calibrate", drowsing, "--labels", tmp_path / "l.csv", "--json").json
    assert result["correlation"] > 0.9
    assert "Estimate against label" in Path(result["report"]).read_text("utf-8")


@pytest.mark.thorough
def test_a_stream_of_labels_and_the_live_window(volition, drowsing, tmp_path, spawn, xvfb):
    markers = [Marker(1000 + time_s, f"{level:.3f}") for time_s, level in zip(TIMES_S, LEVELS, strict=True)]
    path = rewrite(read_recording(drowsing), tmp_path / "a.xdf", markers=markers)
    assert volition("calibrate", path, "--paradigm", "vigilance", "--json").json["correlation"] > 0.9
    live = spawn("-m", "volition", "vigilance", "--source", "synthetic", "--publish", "Sleep", "--json", env=xvfb)
    streams = find_streams(lambda header: header.name == "Sleep", 60)
    source = LslSource(next(stream for stream in streams if stream.name() == "Sleep"))
    while not len(chunk := source.read(1)):
        pass
    source.close()
    live.terminate()
    assert pytest.approx(chunk.samples[0, 0], abs=1e-6) in [
        each["drowsiness"] for each in finished(live).json["estimates"]
    ]
