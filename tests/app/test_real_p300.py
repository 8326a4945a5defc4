import numpy as np
import pytest

from benchmarks.p300 import mean_auc, people
from tests.support import finished


@pytest.fixture
def s8(volition, data, tmp_path):
    model = tmp_path / "s8.npz"
    assert volition("calibrate", data / "p300/guger-s8/run1.xdf", "--method", "gsda", "--output", model).status == 0
    return model, data / "p300/guger-s8/run2.xdf"


def test_a_model_from_one_run_spells_the_other(volition, s8):
    assert volition("replay", s8[1], "--model", s8[0], "--repetitions", 15).out == "WATER\n"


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


def test_gsda_reaches_its_auc(data):
    assert np.mean([mean_auc(runs, "gsda") for runs in people(data).values()]) >= 0.880
