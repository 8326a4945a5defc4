"""Every public estimator in a MOABB evaluation of its fake data sets. This prints each pipeline's scores as JSON."""

import json
import sys

from mne.decoding import Vectorizer
from moabb.datasets.fake import FakeDataset
from moabb.evaluations import CrossSessionEvaluation
from moabb.paradigms import P300, LeftRightImagery
from sklearn.pipeline import make_pipeline

from volition.classifiers import CSP, GSDA, OPTI, SWLDA, ZLDA, FisherFilters, SparseCSP, SparsePCA


def scores(paradigm, kind, events, pipelines):
    dataset = FakeDataset(events, n_subjects=1, n_runs=1, paradigm=kind, seed=0, n_events=30)
    evaluation = CrossSessionEvaluation(paradigm=paradigm, datasets=[dataset], hdf5_path=sys.argv[1])
    results = evaluation.process(pipelines)
    return {name: results.score[results.pipeline == name].tolist() for name in pipelines}


if __name__ == "__main__":
    imagery = {"CSP ZLDA": make_pipeline(CSP(2), ZLDA()), "SparseCSP OPTI": make_pipeline(SparseCSP(2), OPTI())}
    speller = {
        "GSDA": make_pipeline(Vectorizer(), GSDA()),
        "FisherFilters SparsePCA SWLDA": make_pipeline(FisherFilters(2), Vectorizer(), SparsePCA(3), SWLDA()),
    }
    found = scores(LeftRightImagery(), "imagery", ["left_hand", "right_hand"], imagery)
    found |= scores(P300(tmax=0.5), "p300", ["Target", "NonTarget"], speller)
    print(json.dumps(found))
