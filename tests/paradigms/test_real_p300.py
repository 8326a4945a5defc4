import pytest

from benchmarks import p300
from tests.support import finished, rewrite, sampled
from volition.drivers.files.readers import read_recording


@pytest.fixture
def s8(volition, data, tmp_path):
    model = tmp_path / "s8.npz"
    assert volition("calibrate", data / "p300/guger-s8/run1.xdf", "--method", "gsda", "--output", model).status == 0
    return model, data / "p300/guger-s8/run2.xdf"


def test_a_model_from_one_run_spells_the_other(volition, s8):
    assert volition("replay", s8[1], "--model", s8[0], "--repetitions", 15).out == "WATER\n"


@pytest.mark.thorough
def test_the_same_run_over_lsl_from_another_process(volition, s8, spawn):
    server = spawn("-m", "volition", "stream", s8[1], "--name", "S8", "--speed", 15)
    options = ("--model", s8[0], "--repetitions", 15, "--json")
    live = volition(
        "spell", "--source", "lsl:S8", "--markers", "lsl:S8-markers", "--selections", 5, "--wait", 60, *options
    ).json
    assert live["text"] == "WATER"
    assert live["scores"] == pytest.approx(volition("replay", s8[1], *options).json["scores"])
    assert live["scores"] == volition("replay", live["recording"], *options).json["scores"]
    assert finished(server).status == 0


@pytest.mark.thorough
def test_gsda_reaches_its_auc(data):
    assert p300.mean_auc(p300.fit_all(p300.people(data), "gsda")) >= 0.880


@pytest.mark.thorough
def test_auto_from_a_short_calibration(data):
    assert p300.mean_auc(p300.fit_all(p300.people(data), count=180)) >= 0.845


@pytest.mark.thorough
def test_auto_its_dynamic_stopping_and_its_no_control_test(data):
    """The margins are two selections for stopping, and one block for the panel."""
    fits = p300.fit_all(p300.people(data))
    assert p300.mean_auc(fits) >= 0.900
    stopping, no_control = p300.stopping(fits), p300.no_control(fits)
    assert stopping["flashes"] <= 74
    assert stopping["right"] >= 0.74
    assert stopping["wrong"] <= 0.18
    assert stopping["right when confident"] >= 0.89
    assert no_control["idle typed"] <= 2
    assert no_control["attended right"] >= 40


@pytest.mark.parametrize("lost", sampled([{"32773"}, {"32773", "32774", "32777", "32778"}], {"32773"}))
def test_a_lost_start_marker_does_not_lose_the_letter(volition, data, tmp_path, lost):
    folder = data / "p300/guger-s8"
    recording = read_recording(folder / "run2.xdf")
    path = rewrite(
        recording,
        tmp_path / "a.xdf",
        markers=[each for each in recording.markers if each.text not in lost or not 1025 < each.time_s < 1029],
    )
    model = volition("calibrate", folder / "run1.xdf", "--no-report", "--json").json["model"]
    assert volition("replay", path, "--model", model, "--json").json["text"] == "WATER"
