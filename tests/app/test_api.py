import pytest

import volition as package
from volition import classifiers


def test_the_promised_names():
    assert package.__all__ == [
        "Decoder",
        "VolitionError",
        "__version__",
        "calibrate",
        "pictures",
        "read_epochs",
        "read_raw",
        "replay",
    ]
    assert set(classifiers.__all__) == {
        "CSP",
        "FisherFilters",
        "GSDA",
        "OPTI",
        "Reconvolution",
        "SWLDA",
        "SparseCSP",
        "SparsePCA",
        "ZLDA",
    }


def test_functions_give_what_the_commands_print(volition, speller_run, tmp_path):
    fitted = package.calibrate(speller_run[1], tmp_path / "m.npz")
    assert (
        fitted
        == volition(
            "calibrate", speller_run[1], "--output", tmp_path / "m.npz", "--force", "--no-report", "--json"
        ).json
    )
    assert (
        package.replay(speller_run[1], fitted["model"])
        == volition("replay", speller_run[1], "--model", fitted["model"], "--json").json
    )
    with pytest.raises(package.VolitionError, match="already exists"):
        package.calibrate([speller_run[1]], fitted["model"])


def test_imagery_epochs(imagery_run):
    epochs, labels, runs = package.read_epochs([imagery_run[1]] * 2)
    assert (epochs.shape, set(labels), set(runs)) == ((48, 8, 875), {"left", "right"}, {0, 1})


def test_the_version(volition):
    assert volition("--version").out == f"volition {package.__version__}\n"
