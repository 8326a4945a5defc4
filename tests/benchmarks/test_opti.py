"""The OPTI paper's protocol, on a small folder that is laid out as MNE keeps PhysioNet's corpus."""

import shutil

import edfio
import numpy as np
import pooch
import pytest

from benchmarks import opti

CORPUS = "MNE-eegbci-data/files/eegmmidb/1.0.0"


@pytest.fixture(autouse=True)
def no_download(monkeypatch):
    monkeypatch.setattr(pooch.Pooch, "fetch", lambda self, name: pytest.fail(f"{name} would be downloaded."))


def path_of(folder, subject, run):
    path = folder / CORPUS / f"S{subject:03}" / f"S{subject:03}R{run:02}.edf"
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_person(folder, subject, rhythm_microvolts, trials_per_run=15):
    """Each class has a 12 Hz rhythm on a channel of its own."""
    rng, trial = np.random.default_rng(subject), 5 * opti.RATE_HZ
    for run in opti.RUNS:
        labels = rng.permutation(np.arange(trials_per_run) + run // 2 + run // 4) % 2
        eeg = rng.normal(0, 10, (5, trials_per_run, trial))
        eeg[labels, np.arange(trials_per_run)] += rhythm_microvolts * np.sin(np.arange(trial) * 24 * np.pi / 160)
        signals = [
            edfio.EdfSignal(row.ravel(), 160, label=f"C{at}", physical_dimension="uV") for at, row in enumerate(eeg)
        ]
        cues = [edfio.EdfAnnotation(5 * at, 4.1, f"T{label + 1}") for at, label in enumerate(labels)]
        edfio.Edf(signals, annotations=cues).write(path_of(folder, subject, run))


def test_people_are_left_out_or_used_for_transfer_or_tested(tmp_path):
    write_person(tmp_path, 1, 20, trials_per_run=14)
    for subject, rhythm_microvolts in ((2, 20), (3, 20), (4, 20), (5, 0)):
        write_person(tmp_path, subject, rhythm_microvolts)
    found = opti.accuracies(tmp_path, range(1, 6), transfer_people=2)
    assert list(found) == list(opti.TABLE_I)
    for with_rhythm, without in found.values():
        assert with_rhythm >= 92
        assert without <= 76  # Nothing of the test trials has leaked into the fit.
    assert opti.table(found).splitlines()[-1].endswith("| 75.6 (15.3) | 76.0")


def test_the_first_ten_trials_of_each_class_are_for_training():
    labels = np.array([1] * 12 + [0] * 12)
    assert np.flatnonzero(~opti.Person(np.zeros(24), labels).is_training).tolist() == [10, 11, 22, 23]


def test_a_real_person_gives_the_papers_shapes(tmp_path, data):
    for run in opti.RUNS:
        shutil.copy(data / f"imagery/physionet-fists-feet/S015R{run:02}.edf", path_of(tmp_path, 15, run))
    person = opti.load_person(tmp_path, 15)
    assert (person.epochs.shape, person.is_training.sum()) == ((45, 64, 560), 20)
    assert opti.spectral_features(person.epochs, person.is_training).shape == (45, 1408)
