"""Each method's parameters reach its fit, are recorded, and are refused clearly when they are wrong."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import volition as package
from volition.calibration.runs import Request
from volition.paradigms.comparing import plan
from volition.paradigms.table import every_paradigm, named
from volition.store.models import load_model

STORED = Path(__file__).parents[1] / "stored/3"
EVERY_METHOD = [method for paradigm in every_paradigm() for method in paradigm.fitter.table.values()]


def test_every_default_is_a_value_that_can_be_set():
    for method in EVERY_METHOD:
        defaults = {each.name: each.default for each in method.parameters}
        assert method.values({name: str(value) for name, value in defaults.items()}) == method.values({}) == defaults


def test_the_command_lists_every_method_and_parameter(volition):
    listed, text = volition("methods", "--json").json["methods"], volition("methods").out
    assert [each["method"] for each in listed] == [method.key for method in EVERY_METHOD]
    assert all(f"{each.name}={each.default}" in text for method in EVERY_METHOD for each in method.parameters)
    assert "gsda" not in volition("methods", "imagery").out


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (("--method", "gsda", "--set", "lambda=1"), "no parameter 'lambda' to set: gsda takes max_nonzero (a whole"),
        (("--method", "gsda", "--set", "max_nonzero=2.5"), "max_nonzero cannot be '2.5': gsda takes"),
        (("--method", "gsda", "--set", "l2_penalty=nan"), "l2_penalty cannot be 'nan'"),
        (("--method", "gsda", "--set", "max_nonzero"), "is not NAME=VALUE"),
        (("--method", "svm", "--set", "C=1", "--set", "c=2"), "set to two values"),
        (("--method", "swlda", "--set", "p_enter=0.5"), "p_remove (0.15) of at least p_enter (0.5)"),
        (("--set", "max_nonzero=5"), "auto takes no parameters"),
        (("--markers", "source", "--method", "opti", "--set", "l1_penalty=0"), "opti takes l1_penalty"),
    ],
)
def test_a_wrong_parameter_is_refused_before_anything_is_recorded(volition, tmp_path, flags, told):
    live = ("--source", "synthetic", "--headless", "--record", tmp_path / "run.xdf")
    assert told in volition("calibrate", *live, *flags).error
    assert not (tmp_path / "run.xdf").exists()


def test_a_parameter_shapes_the_model_and_is_recorded(volition, tmp_path):
    flags = ("--method", "gsda", "--set", "Max-Nonzero = 7", "--set", "max_l1=None", "--no-report", "--json")
    result = volition("calibrate", STORED / "speller.xdf", *flags).json
    model = load_model(Path(result["model"]))
    assert np.count_nonzero(model.arrays["linear.weights"]) == 7
    assert model.options.parameters == result["parameters"]
    assert (result["parameters"]["max_nonzero"], result["parameters"]["l2_penalty"]) == (7, 1e-4)


def test_python_sets_parameters_too(tmp_path, imagery_run):
    given = {"n_channels": 2, "n_filters": 4, "shrinkage": None}
    package.calibrate(imagery_run[1], tmp_path / "a.npz", method="sparse-csp", parameters=given)
    assert np.count_nonzero(load_model(tmp_path / "a.npz").arrays["filter0.filters"], axis=1).tolist() == [2] * 4
    with pytest.raises(package.VolitionError, match="n_channels cannot be True"):
        package.calibrate(imagery_run[1], tmp_path / "b.npz", method="sparse-csp", parameters={"n_channels": True})


@pytest.mark.thorough
@pytest.mark.parametrize("paradigm", ["speller", "imagery", "vigilance"])
def test_every_parameter_changes_the_fit(paradigm, short_runs):
    other = {"max_nonzero": 3, "max_l1": 1, "l2_penalty": 5, "selection": "cv", "n_bins": 5, "shrinkage": 0.9}
    other |= {"max_features": 3, "p_enter": 1e-4, "p_remove": 0.1, "n_filters": 1, "C": 1, "n_channels": 1}
    other |= {"csp_shrinkage": 0.9, "l1_penalty": 1, "transfer_penalty": 1, "n_components": 1}
    fitter, runs = named(paradigm).fitter, short_runs[paradigm]
    for key, method in fitter.table.items():
        if not key.startswith("klsda"):
            usual = fitter.calibrate(runs, Request(paradigm, key))
            for each in (each for each in method.parameters if each.name != "p_remove"):
                model = fitter.calibrate(runs, Request(paradigm, key, parameters={each.name: other[each.name]}))
                is_told = f"{each.name} has no effect without --transfer." in model.findings.warnings
                assert (model.identity == usual.identity) == each.needs_transfer == is_told, (key, each.name)


def test_evaluate_gives_a_parameter_to_the_methods_that_take_it():
    request = Request(parameters={"max_nonzero": "9", "n_bins": 20})
    tasks = plan({"a": [STORED / "speller.xdf"]}, request, ["gsda", "lda"], [], False)
    assert [task.parameters for task in tasks] == [(("max_nonzero", 9),), ()]


@pytest.mark.thorough
def test_evaluate_resumes_only_what_had_the_same_parameters(volition, tmp_path):
    (tmp_path / "people/a").mkdir(parents=True)
    shutil.copy(STORED / "speller.xdf", tmp_path / "people/a")
    command = ("evaluate", tmp_path / "people", "--method", "gsda", "--sizes", "none", "--jobs", 1, "--json", "--set")
    results = [volition(*command, f"max_nonzero={count}").json for count in (4, 8, 4)]
    assert [each["resumed"] for each in results] == [0, 0, 1]
    few, more, _ = (each["summary"][0]["nonzero_weights"] for each in results)
    assert more == pytest.approx(2 * few)
    assert results[1]["parameters"] == {"gsda": {"max_nonzero": 8}}
    assert "no parameter 'nu' to set: gsda takes" in volition(*command, "nu=1").error
