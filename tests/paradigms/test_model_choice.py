"""Which model a command picks, and what it says of that."""

import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from tests.outside import STORED, give, resting
from volition.paradigms.catalogue import fitted_on
from volition.store.file_management import rename_file
from volition.store.home import Person
from volition.store.model_folder import default_model, every_model, make_default, open_model, set_aside
from volition.store.models import load_model

SAM = Person("Sam O'Neil")


def test_real_eeg_gets_a_real_model_that_fits(volition, tmp_path):
    replay = ("replay", resting(tmp_path / "a.xdf", 5), "--subject", SAM.name)
    real = give(SAM, "vigilance", simulated=False)
    count = len(load_model(real).preprocessing.channels)
    give(SAM, "vigilance", simulated=False, channels=tuple(f"X{number}" for number in range(count)))
    simulated = give(SAM, "vigilance")
    said = volition(*replay).err
    assert (f"Decoding with {real}" in said, "simulated person" in said) == (True, False)
    assert f"Decoding with {simulated}" in volition("replay", STORED / "vigilance.xdf", "--subject", SAM.name).err
    real.unlink()
    said = volition(*replay).err
    assert (f"Decoding with {simulated}" in said, "calibrated on a simulated person" in said) == (True, True)


def test_calibrate_names_the_new_default_and_the_command_that_undoes_it(volition, tmp_path):
    own = give(SAM, "vigilance", simulated=False)
    files = resting(tmp_path / "S07/alert.xdf", 0), resting(tmp_path / "S07/drowsy.xdf", 20, 1)
    fit = ("--paradigm", "vigilance", "--method", "pca", "--no-report", "--json")
    outcome = volition("calibrate", *files, *fit, "--subject", SAM.name)
    assert default_model(SAM, "vigilance").path == Path(outcome.json["model"])
    standing, _, command = outcome.err.splitlines()[-1].partition(" To undo that: ")
    assert standing.startswith("This is now Sam O'Neil's default vigilance model, in place of “Vigilance”")
    listed = volition(*shlex.split(command)[1:], "--json").json["models"]
    assert [(each["default"], each["set_aside"]) for each in listed] == [(True, False), (False, True)]
    assert (listed[0]["model"], listed[1]["fitted_on"]) == (str(own), "S07/alert.xdf, S07/drowsy.xdf")


def test_a_model_stays_set_aside_until_it_is_made_the_default(volition):
    good, weak = give(SAM, "imagery"), give(SAM, "imagery", better_than_chance=False)
    set_aside(SAM, good)
    good = rename_file(SAM, good, "A colleague's")
    assert default_model(SAM, "imagery").path == weak
    set_aside(SAM, weak)
    assert "is set aside" in volition("imagery", "--source", "synthetic", "--headless", "--subject", SAM.name).error
    for path in (good, weak):
        make_default(SAM, open_model(path))
        assert default_model(SAM, "imagery").path == path


@pytest.mark.thorough
def test_typing_with_a_model_that_is_set_aside_makes_no_default(volition, speller_run):
    (path := SAM.new_path("models", "speller", ".npz")).write_bytes(speller_run[0].read_bytes())
    set_aside(SAM, path)
    volition("spell", "--source", "synthetic", "--headless", "--seed", 1, "--subject", SAM.name, "--model", path)
    assert [each.is_set_aside for each in every_model(SAM)] == [True, True]


def test_an_earlier_releases_model_says_what_it_knows_of_its_recordings():
    model = load_model(STORED / "speller.npz")
    assert fitted_on(model) == "simulated EEG: one recording of Simulator"
    unknown = replace(model, options=replace(model.options, recordings=None, source=None))
    assert fitted_on(unknown) == "simulated EEG: recordings whose names were not kept"
