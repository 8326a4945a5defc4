"""The files of BciPy, MATLAB v7.3, MEDUSA and Timeflux, and files of epochs."""

import json

import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat

from tests.speller_files import save_v73
from volition.calibration.runs import read_run
from volition.drivers.files.readers import people_in
from volition.drivers.intake.reading import Reading
from volition.signals.events import Cue, Flash, SelectionStart

EEG = np.random.default_rng(0).normal(0, 10, (1000, 2)).round(2)
INQUIRIES = [("B", "prompt", 1), ("+", "fixation", 1.5), ("A", "nontarget", 2), ("B", "target", 2.25)]
INQUIRIES += [("_", "prompt", 4), ("+", "fixation", 4.5), ("<", "nontarget", 5), ("C", "nontarget", 5.25)]


def bcipy_session(folder, triggers, first_s=None):
    """With ``first_s``, it has LSL's stamps, as today's releases do."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["daq_type,DSI-24", "sample_rate,100.0", "timestamp,Cz,Pz,TRG" + (",lsl_timestamp" if first_s else "")]
    for at, (cz, pz) in enumerate(EEG):
        lines.append(f"{at + 1},{cz},{pz},0.0" + (f",{first_s + at / 100}" if first_s else ""))
    (folder / "raw_data.csv").write_text("\n".join(lines) + "\n")
    (folder / "triggers.txt").write_text("".join(f"{symbol} {kind} {time_s}\n" for symbol, kind, time_s in triggers))
    return folder


def later(by_s):
    return [(symbol, kind, time_s + by_s) for symbol, kind, time_s in INQUIRIES]


def events_of(run, kind):
    return [event for event in run.events if isinstance(event, kind)]


@pytest.mark.parametrize(
    ("triggers", "first_s"),
    [
        (INQUIRIES, None),
        ([("starting_offset_EYETRACKER", "offset", -3), ("starting_offset", "offset", -700), *later(700)], 700),
        (later(700), 700),
        ([("calibration_trigger", "calib", 2), *later(1.5), ("offset", "offset_correction", 0.5)], None),
    ],
)
def test_bcipy_with_each_kind_of_offset(tmp_path, triggers, first_s):
    run = read_run(bcipy_session(tmp_path, triggers, first_s) / "raw_data.csv", Reading())
    flashes = [(each.time_s - (first_s or 0), each.keys, each.is_target) for each in events_of(run, Flash)]
    assert flashes == [(2, (0,), False), (2.25, (1,), True), (5, (26,), False), (5.25, (2,), False)]
    assert [(each.key_count, each.target) for each in events_of(run, SelectionStart)] == [(28, 1), (28, 27)]
    assert (run.recording.info.eeg_names, run.recording.info.rate_hz, run.warnings) == (("Cz", "Pz"), 100, [])
    np.testing.assert_array_equal(run.recording.eeg.samples, EEG.T)


def test_a_bcipy_session_is_one_recording_whose_inquiries_make_letters(tmp_path):
    folder = bcipy_session(tmp_path / "sam" / "copy", [each for each in INQUIRIES if each[1] != "prompt"])
    (folder / "session.json").write_text(json.dumps({"series": {"1": {"0": {}, "1": {}}, "2": {}}}))
    (folder / "eyetracker_data_tobii.csv").write_text("daq_type,Tobii\n")
    assert people_in(tmp_path) == {"sam": [folder / "raw_data.csv"]}
    for path in (folder, folder / "triggers.txt"):
        assert events_of(read_run(path, Reading()), SelectionStart) == [SelectionStart(2, 28, 1)]


def test_bcipy_triggers_that_are_missing_foreign_or_damaged(volition, tmp_path):
    assert "lie outside the EEG" in volition("inspect", bcipy_session(tmp_path, later(500))).error
    assert "Line 2 of" in volition("inspect", bcipy_session(tmp_path, [INQUIRIES[0], ("A", "target", "soon")])).error
    (tmp_path / "triggers.txt").write_text("A target 2.5\r\nB nontarget 2.")
    cut = read_run(tmp_path, Reading())
    assert (events_of(cut, Flash), "cut short" in cut.warnings[0]) == ([Flash(2.5, (0,), True)], True)
    (tmp_path / "triggers.txt").unlink()
    assert "no triggers.txt" in read_run(tmp_path, Reading()).warnings[0]


def eeglab(**changes):
    sizes = {"nbchan": 2, "pnts": 1000, "trials": 1, "srate": 100, "xmin": 0}
    events = {"type": ["left", "right"], "latency": [101, 401]}
    return {**sizes, "data": EEG.T, "chanlocs": {"labels": ["Cz", "Pz"]}, "event": events, **changes}


@pytest.mark.parametrize("variables", [eeglab(), {"EEG": eeglab()}])
def test_eeglab_saved_as_v73(tmp_path, variables):
    save_v73(tmp_path / "a.set", variables)
    run = read_run(tmp_path / "a.set", Reading())
    assert (run.recording.info.eeg_names, run.events) == (("Cz", "Pz"), (Cue(1, "left"), Cue(4, "right")))
    np.testing.assert_allclose(run.recording.eeg.samples * run.recording.info.gains([0, 1]), EEG.T, atol=1e-4)


def test_gtec_saved_as_v73(tmp_path):
    trigger = np.zeros((1000, 1))
    trigger[[50, 100], 0] = 1, -1
    save_v73(tmp_path / "a.mat", {"y": EEG, "fs": 100, "trig": trigger})
    run = read_run(tmp_path / "a.mat", Reading())
    assert run.events == (Flash(0.5, (), True), Flash(1, (), False))
    np.testing.assert_array_equal(run.recording.eeg.samples, EEG.T)


@pytest.mark.parametrize("name", ["a.set", "a.mat"])
def test_a_v73_file_is_checked_before_it_is_unpacked(volition, tmp_path, name):
    save_v73(path := tmp_path / name, eeglab())
    whole = path.read_bytes()
    with h5py.File(path, "r+") as file:
        file.create_dataset("etc", (100_000, 100_000), float, chunks=(100, 100))
    assert "unpacks to over" in volition("inspect", path).error
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file["etc"] = h5py.ExternalLink("other.h5", "/data")
    assert "data in other places" in volition("inspect", path).error
    path.write_bytes(whole[:600])
    assert "v7.3 file, but is cut short" in volition("inspect", path).error


def test_epochs_are_told_from_damage(volition, tmp_path):
    epochs = mne.EpochsArray(EEG.reshape(5, 2, 200), mne.create_info(2, 100, "eeg"), verbose=False)
    epochs.save(tmp_path / "a-epo.fif", verbose=False)
    epochs.average().save(tmp_path / "a-ave.fif", verbose=False)
    (tmp_path / "renamed.fif").write_bytes((tmp_path / "a-epo.fif").read_bytes())
    (tmp_path / "damaged-epo.fif").write_bytes(bytes(range(200)))
    save_v73(tmp_path / "new.set", {"EEG": eeglab(trials=5, pnts=200, data=EEG.reshape(2, 200, 5))})
    savemat(tmp_path / "old.set", {"trials": 5, "nbchan": 2, "pnts": 200, "data": "old.fdt"})
    savemat(tmp_path / "a.mat", {"y": EEG.reshape(2, 200, 5), "fs": 100, "trig": np.ones(5)})
    for name in ("a-epo.fif", "a-ave.fif", "renamed.fif", "new.set", "old.set", "a.mat"):
        assert "epochs" in (error := volition("inspect", tmp_path / name).error)
        assert "Give the continuous recording" in error
    assert "epochs" not in volition("inspect", tmp_path / "damaged-epo.fif").error.replace(str(tmp_path), "")


def medusa(path, kind, experiment):
    eeg = {"times": (50 + np.arange(1000) / 100).tolist(), "signal": EEG.tolist(), "fs": 100}
    index = {"biosignals": {"eeg": {"class_name": "EEG"}}, "experiments": {"data": {"class_name": kind}}}
    parts = {"eeg": {**eeg, "channel_set": {"l_cha": ["CZ", "PZ"]}}, "data": experiment}
    path.write_text(json.dumps({"subject_id": "sam", "recording_id": "1", **index, **parts}))
    return read_run(path, Reading())


def test_medusas_speller(tmp_path):
    experiment = {
        "paradigm_conf": [[[[[0, 1, 2], [3, 4, 5]], [[0, 3], [1, 4], [2, 5]]]]],
        "commands_info": [{str(key): {"label": label} for key, label in enumerate("ABCDEF")}],
        "spell_target": [[[0, 4]]],
        "onsets": [51, 52],
        "group_idx": [0, 1],
        "batch_idx": [1, 2],
        **{f"{name}_idx": [0, 0] for name in ("matrix", "unit", "level", "trial")},
    }
    run = medusa(tmp_path / "a.rcp.json", "ERPSpellerData", experiment)
    assert run.events[:3] == (SelectionStart(51, 6, 4), Flash(51, (3, 4, 5), True), Flash(52, (2, 5), False))
    assert run.recording.settings.decoding["layout"][0][1] == ["{text:D}", "{text:E}", "{text:F}"]
    np.testing.assert_array_equal(run.recording.eeg.samples, EEG.T)


def test_medusas_imagery_and_other_experiments(tmp_path):
    (folder := tmp_path / "sam").mkdir()
    (folder / "settings.json").write_text("{}")
    experiment = {"onsets": [51, 55], "mi_labels": [1, 0], "mi_labels_info": {"0": "Left", "1": "Right"}}
    assert medusa(folder / "a.json", "MIData", experiment).events == (Cue(51, "right"), Cue(55, "left"))
    assert "CVEPSpellerData is not read" in medusa(folder / "a.json", "CVEPSpellerData", {}).warnings[0]
    assert people_in(tmp_path) == {"sam": [folder / "a.json"]}


def test_formats_that_need_converting_are_named(volition, tmp_path):
    (tmp_path / "a.rcp.bson").write_bytes(b"\x05\0\0\0\0")
    (tmp_path / "a.json").write_text("[1]")
    savemat(tmp_path / "a.rcp.mat", {"biosignals": {"eeg": 1}})
    savemat(tmp_path / "a.mat", {"EEG": {"srate": 1}})
    for name, group in (("a.hdf5", "eeg"), ("g.hdf5", "RawData"), ("other.h5", "weights")):
        with h5py.File(tmp_path / name, "w") as file:
            file.create_group(group).attrs.update({"pandas_type": "frame_table"} if group == "eeg" else {})
    said = {"a.rcp.bson": "bson.loads", "a.rcp.mat": "MEDUSA", "a.json": "no other JSON", "a.mat": "EEGLAB"}
    said |= {"a.hdf5": "Timeflux", "g.hdf5": "g.Recorder", "other.h5": "not a recording"}
    for name, words in said.items():
        assert words in volition("inspect", tmp_path / name).error
