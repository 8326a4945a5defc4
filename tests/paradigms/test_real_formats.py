import pytest


@pytest.mark.parametrize(
    ("name", "channels", "rate", "oddity"),
    [
        ("bci2000-speller-1.dat", 8, 256, ""),
        ("gtec-guger-s8.mat", 8, 256, "--stream train"),
        ("gtec-hackathon-s1.mat", 8, 250, "no labels"),
        ("muse-oddball.csv", 4, 256, "Right AUX"),
        ("minimal.xdf", 3, 10, "declares a rate"),
        ("clock_resets.xdf", 8, 100, "was reset"),
        ("empty_streams.xdf", 0, 1, "is empty"),
        ("unicorn-photodiode.xdf", 8, 250, "249.89 Hz"),
        ("gusbamp-p300.xdf", 16, 256, "count from 0"),
        ("openvibe.xdf", 14, 128, "30349 s"),
    ],
)
def test_inspect_explains_each_file(volition, data, name, channels, rate, oddity):
    result = volition("inspect", data / "formats" / name, "--json").json
    assert (len(result["eeg"]["channels"]), result["eeg"]["rate"]) == (channels, rate)
    assert oddity in " ".join(result["warnings"])


@pytest.mark.parametrize(
    ("train", "test", "text"), [(1, 2, "6MK?"), pytest.param(2, 1, "T3OF", marks=pytest.mark.thorough)]
)
def test_bci2000(volition, data, train, test, text):
    volition("calibrate", data / f"formats/bci2000-speller-{train}.dat", "--no-report")
    assert volition("replay", data / f"formats/bci2000-speller-{test}.dat", "--repetitions", 15).out == text + "\n"


@pytest.mark.thorough
def test_gtec_files_agree_with_their_xdf(volition, data):
    volition("calibrate", data / "formats/gtec-guger-s8.mat", "--stream", "train", "--no-report")
    mat = volition("replay", data / "formats/gtec-guger-s8.mat", "--stream", "test", "--repetitions", 15, "--json").json
    assert mat["text"] == "WATER"
    assert mat["scores"] == pytest.approx(
        volition("replay", data / "p300/guger-s8/run2.xdf", "--json").json["scores"], abs=1e-3
    )
    assert volition("calibrate", data / "formats/gtec-hackathon-s1.mat", "--no-report", "--json").json["auc"] > 0.9


@pytest.mark.thorough
def test_muse_calibrates_and_gusbamp_is_too_short(volition, data):
    assert volition("calibrate", data / "formats/muse-oddball.csv", "--json").json["targets"] == 32
    assert "6 targets" in volition("calibrate", data / "formats/gusbamp-p300.xdf").error
