import pytest

EVENTS = ("--events", "T1=left,T2=right")


def test_the_model_remembers_the_events(volition, data, tmp_path):
    runs = [data / f"imagery/physionet-left-right/S007/R{number}.edf" for number in ("04", "08", "12")]
    volition(
        "calibrate",
        *runs[:2],
        "--paradigm",
        "imagery",
        *EVENTS,
        "--method",
        "sparse-csp",
        "--output",
        tmp_path / "m.npz",
    )
    result = volition("replay", runs[2], "--model", tmp_path / "m.npz", "--json").json
    assert len(result["trials"]) == 15
    assert {trial["label"] for trial in result["trials"]} == {"left", "right"}
    assert result["accuracy"] >= 0.8


@pytest.mark.parametrize("method", ["sparse-csp", "opti"])
@pytest.mark.thorough
def test_64_channels(volition, data, method):
    runs = sorted((data / "imagery/physionet-fists-feet").iterdir())
    model = volition("calibrate", *runs[:2], "--events", "T1=fists,T2=feet", "--method", method, "--json").json["model"]
    assert volition("replay", runs[2], "--model", model, "--json").json["accuracy"] > 0.6


@pytest.mark.thorough
def test_openbci_files_as_they_are(volition, data):
    runs = sorted((data / "imagery/bci4als").iterdir())
    result = volition("calibrate", *runs[:-1], "--events", "1=idle,2=left,3=right", "--json").json
    assert result["dropped_channels"] == {f"Ch{number}": "flat" for number in range(12, 17)}
    trials = volition("replay", runs[-1], "--model", result["model"], "--json").json["trials"]
    assert len(trials) == 30
    assert sum(trial["predicted"] is not None for trial in trials) >= 27


@pytest.mark.thorough
def test_leaving_one_run_out(volition, data):
    methods = ("--method", "auto+transfer", "--sizes", "none", "--jobs", 1)
    (row,) = volition("evaluate", data / "imagery/physionet-left-right", *EVENTS, *methods, "--json").json["summary"]
    assert row["accuracy"] >= 0.68
