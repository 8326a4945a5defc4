"""The OPTI paper's own experiment, on PhysioNet's imagined fists against feet.

Of the people who have all 45 trials, the first 50 serve only for transfer. Each of the next 55 is fitted on their first
ten trials of each class, and tested on the other 25. This is the paper's offline pipeline with our estimators, and not
Volition's live engine. Epochs are trials x channels x samples.
"""

from dataclasses import dataclass
from itertools import islice

import mne
import numpy as np
from mne.datasets import eegbci
from scipy import signal
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from volition.classifiers import CSP, OPTI
from volition.signals.spectra import band_limited, log_spectra

SUBJECTS, RUNS, TRIALS, RATE_HZ = range(1, 110), (6, 10, 14), 45, 160
TRANSFER_PEOPLE, TEST_PEOPLE, TRAINING_TRIALS_PER_CLASS = 50, 55, 10
_CLASSES, _EPOCH_S, _BAND_HZ = {"T1": 0, "T2": 1}, (0.5, 4.0), (8, 30)

# The paper's Table I: the mean accuracy, its standard deviation and the median, in per cent. We have no divCSP-AS.
TABLE_I = {
    "rCSP+sLDA": (66.4, 16.5, 64.0),
    "HDspecFeatures+sLDA": (74.1, 15.0, 72.0),
    "OPTI2": (73.9, 15.2, 72.0),
    "OPTI3": (75.6, 15.3, 76.0),
}


@dataclass(frozen=True)
class Person:
    epochs: np.ndarray
    labels: np.ndarray

    @property
    def is_training(self):
        earlier_of_class = np.where(self.labels, np.cumsum(self.labels), np.cumsum(1 - self.labels)) - 1
        return earlier_of_class < TRAINING_TRIALS_PER_CLASS


def load_person(folder, subject):
    """``None`` for somebody who was recorded otherwise than the rest. MNE downloads the files that ``folder`` lacks."""
    epochs, labels = [], []
    with mne.use_log_level("error"):
        for path in eegbci.load_data(subject, RUNS, path=folder, update_path=False):
            raw = mne.io.read_raw_edf(path, preload=True)
            if raw.info["sfreq"] != RATE_HZ:
                return None
            events = mne.events_from_annotations(raw, _CLASSES)[0]
            cut = mne.Epochs(raw, events, tmin=_EPOCH_S[0], tmax=_EPOCH_S[1] - 1 / RATE_HZ, baseline=None, preload=True)
            epochs.append(cut.get_data(units="uV"))
            labels.append(cut.events[:, 2])
    person = Person(np.concatenate(epochs), np.concatenate(labels))
    return person if len(person.labels) == TRIALS else None


def spectral_features(epochs, is_training):
    """HDspecFeatures: a common average reference, detrending, whitening by the training trials, and log spectra."""
    detrended = signal.detrend(epochs - epochs.mean(axis=1, keepdims=True))
    values, vectors = np.linalg.eigh(ledoit_wolf(np.concatenate(detrended[is_training], axis=1).T)[0])
    whitener = (vectors / np.sqrt(values)) @ vectors.T
    return log_spectra(whitener @ detrended, RATE_HZ, _BAND_HZ[0], _BAND_HZ[1] - 1).reshape(len(epochs), -1)


def predictions(person, transfer_means):
    """What each pipeline of Table I predicts for the person's test trials."""
    train, labels = person.is_training, person.labels[person.is_training]
    spectra, filtered = spectral_features(person.epochs, train), band_limited(person.epochs, RATE_HZ, _BAND_HZ)
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    csp = GridSearchCV(make_pipeline(CSP(6), lda), {"csp__shrinkage": [0.001, 0.01, 0.1, 0.5]})
    return {
        "rCSP+sLDA": csp.fit(filtered[train], labels).predict(filtered[~train]),
        "HDspecFeatures+sLDA": lda.fit(spectra[train], labels).predict(spectra[~train]),
        "OPTI2": OPTI().fit(spectra[train], labels).predict(spectra[~train]),
        "OPTI3": OPTI().fit(spectra[train], labels, transfer_means=transfer_means).predict(spectra[~train]),
    }


def accuracies(folder, subjects=SUBJECTS, transfer_people=TRANSFER_PEOPLE):
    """For each pipeline, each test person's per cent right."""
    people = filter(None, (load_person(folder, subject) for subject in subjects))
    means = [spectral_features(each.epochs, slice(None)).mean(axis=0) for each in islice(people, transfer_people)]
    found = {name: [] for name in TABLE_I}
    for person in islice(people, TEST_PEOPLE):
        for name, predicted in predictions(person, np.array(means)).items():
            found[name].append(100 * np.mean(predicted == person.labels[~person.is_training]))
    return found


def table(found):
    rows = [f"pipeline | ours on {len(found['OPTI3'])} people: mean (SD) | median | the paper's: mean (SD) | median"]
    for name, each in found.items():
        ours = (np.mean(each), np.std(each, ddof=1), np.median(each))
        cells = (f"{mean:.1f} ({sd:.1f}) | {median:.1f}" for mean, sd, median in (ours, TABLE_I[name]))
        rows.append(" | ".join([name, *cells]))
    return "\n".join(rows)
