"""The calibrated speller beside its peers, on real recordings: python -m benchmarks.p300 DATA_FOLDER [PART...]

The parts are decisions and classifiers. With none named, both run.

The classifiers need toeplitzlda. It declares that it needs NumPy 1, which Volition cannot use, but it runs on NumPy 2.
So it cannot be in an extra, and is installed with: pip install --no-deps toeplitzlda==0.4.1 blockmatrix==0.3.0
"""

import sys
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy.special import softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from volition.calibration.runs import Request, read_run
from volition.calibration.runs import decode as play
from volition.calibration.speller.fitter import calibrate_speller
from volition.calibration.speller.flashes import labelled_flashes
from volition.drivers.intake.reading import Reading
from volition.evaluation.splits import by_halves, shortened
from volition.paradigms.decoders import Overrides
from volition.paradigms.table import of_model
from volition.signals.events import Flash, SelectionStart
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.model import SpellerParameters
from volition.speller.settings import SpellerSettings


def people(data):
    folders = sorted((data / "p300").iterdir())
    return {folder.name: [read_run(path, Reading()) for path in sorted(folder.glob("*.xdf"))] for folder in folders}


def decode(model, run, **settings):
    decoder = of_model(model).replay_decoder(model, run, Overrides(**settings))
    play(run, decoder)
    return decoder


def fit_all(everyone, method="auto", count=None):
    """Each person's name, model and test runs, in both directions."""
    return [
        (name, calibrate_speller(shortened(train, count) if count else train, Request(method=method)), test)
        for name, runs in everyone.items()
        for train, test in by_halves(runs)
    ]


def labelled_scores(model, runs):
    pairs = [
        (flash.is_target, score)
        for run in runs
        for flash, score in zip([e for e in run.events if isinstance(e, Flash)], decode(model, run).scores, strict=True)
        if flash.is_target is not None and score is not None
    ]
    return tuple(np.array(column) for column in zip(*pairs, strict=True))


def mean_auc(fits):
    return float(np.mean([roc_auc_score(*labelled_scores(model, test)) for _, model, test in fits]))


def starting_at(run, repetition):
    events, position = [], 0
    for event in run.events:
        position = 0 if isinstance(event, SelectionStart) else position + isinstance(event, Flash)
        if not isinstance(event, Flash) or position > 12 * (repetition - 1):
            events.append(event)
    return replace(run, events=events)


class NaiveEvidence:
    """Bayes' rule with one Gaussian for targets and one for non-targets, and no no-control state.

    A score s adds Δ (s − μ − Δ/2) / σ² to the log likelihood of each key that was lit.
    """

    def __init__(self, model, prior):
        self.model = model
        self._log_posterior = np.log(prior)

    def add(self, keys, score):
        if score is not None:
            model = self.model
            midpoint = model.non_target_mean + model.target_effect / 2
            self._log_posterior[list(keys)] += model.target_effect * (model.clip(score) - midpoint) / model.sd**2

    def posterior(self):
        return softmax(self._log_posterior), 0.0


@dataclass(frozen=True)
class NaiveLikelihood:
    scores: ScoreModel

    def known_scores(self):
        return self.scores

    def begin(self, prior, no_control_prior):
        return NaiveEvidence(self.scores, prior)


class NaiveDecoder(CalibratedDecoder):
    """The peer of our dynamic stopping. Only its likelihood differs: scores, artefact rules and adaptation are ours."""

    def _begin_selection(self):
        return NaiveLikelihood(super()._begin_selection().known_scores())


def decode_naively(model, run, adapt):
    parameters = SpellerParameters.from_arrays(model.arrays)
    decoder = NaiveDecoder(run.recording.info, model.preprocessing, parameters, SpellerSettings(adapt=adapt))
    play(run, decoder)
    return decoder


def stopping(fits, adapt=False, decode_with=decode):
    """On the 6×6 speller, with each character begun at three different repetitions."""
    chosen = [
        selection
        for name, model, (run, *_) in fits
        if name.startswith("guger")
        for repetition in (1, 3, 5)
        for selection in decode_with(model, starting_at(run, repetition), adapt=adapt).selections
    ]
    confident = [each for each in chosen if each.key is not None and each.confidence >= SpellerSettings.confidence]
    return {
        "right": np.mean([each.key == each.target for each in chosen]),
        "wrong": np.mean([each.key not in (None, each.target) for each in chosen]),
        "nothing typed": np.mean([each.key is None for each in chosen]),
        "flashes": np.mean([each.flashes for each in chosen]),
        "right when confident": np.mean([each.key == each.target for each in confident]),
    }


def no_control(fits, adapt=False, decode_with=decode):
    """On the panel, which the person ignores in half of the blocks."""
    chosen = [
        selection
        for name, model, (run, *_) in fits
        if name.startswith("panel")
        for selection in decode_with(model, run, adapt=adapt).selections
    ]
    idle = [each for each in chosen if each.target is None]
    attended = [each for each in chosen if each.target is not None]
    return {
        "idle": len(idle),
        "idle typed": sum(each.key is not None for each in idle),
        "attended": len(attended),
        "attended right": sum(each.key == each.target for each in attended),
    }


RULES = {
    "Volition": (False, decode),
    "Naive stopping": (False, decode_naively),
    "Volition, with adaptation": (True, decode),
    "Naive stopping, with adaptation": (True, decode_naively),
}


def decisions(everyone, fits):
    print("rule | right | wrong | nothing typed | flashes a selection | right, of those that reached 0.95")
    for name, rule in RULES.items():
        found = stopping(fits, *rule)
        shares = " | ".join(f"{found[outcome]:.1%}" for outcome in ("right", "wrong", "nothing typed"))
        print(f"{name} | {shares} | {found['flashes']:.1f} | {found['right when confident']:.1%}", flush=True)
    print("rule | idle blocks that type a key | attended blocks that type the right key")
    for name, rule in RULES.items():
        found = no_control(fits, *rule)
        idle, attended = (
            f"{found['idle typed']} of {found['idle']}",
            f"{found['attended right']} of {found['attended']}",
        )
        print(f"{name} | {idle} | {attended}", flush=True)


def _flattened(features):
    """All channels of the first bin, then all of the second, which is the order that toeplitzlda expects."""
    return features.transpose(0, 2, 1).reshape(len(features), -1)


def peer_classifiers(channel_count):
    from toeplitzlda.classification import ToeplitzLDA  # The tests import this module without it.

    class CurrentToeplitzLDA(ToeplitzLDA):
        def decision_function(self, features):
            """Its own checks its input by a method that scikit-learn has removed."""
            scores = features @ self.coef_.T + self.intercept_
            return scores[:, 1] - scores[:, 0]

    flatten = FunctionTransformer(_flattened)
    return {
        "toeplitzlda": make_pipeline(flatten, CurrentToeplitzLDA(n_channels=channel_count)),
        "xDAWN and tangent space": make_pipeline(
            XdawnCovariances(estimator="oas", xdawn_estimator="oas"), TangentSpace(), LogisticRegression(max_iter=1000)
        ),
        "shrinkage LDA": make_pipeline(flatten, LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")),
    }


class FeatureKeepingDecoder(CalibratedDecoder):
    """Keeps each labelled flash's label, score and features, as they are after the engine's repairs."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.kept = []

    def _score(self, flash, epoch):
        score, counts = super()._score(flash, epoch)
        if flash.is_target is not None:
            self.kept.append((flash.is_target, score, self.parameters.features(-epoch if self.is_inverted else epoch)))
        return score, counts


def live_features(model, runs):
    parameters, kept = SpellerParameters.from_arrays(model.arrays), []
    for run in runs:
        play(
            run,
            decoder := FeatureKeepingDecoder(run.recording.info, model.preprocessing, parameters, SpellerSettings()),
        )
        kept += decoder.kept
    return tuple(np.array(column) for column in zip(*kept, strict=True))


def aucs_of_split(model, train, test):
    """Each peer gets the very features that our classifier is fitted and tested on."""
    seen = labelled_flashes(train, model.preprocessing)
    is_target, scores, features = live_features(model, test)
    aucs = {"Volition": roc_auc_score(is_target, scores)}
    for name, peer in peer_classifiers(len(seen.scales)).items():
        peer.fit(seen.features, seen.is_target.astype(int))
        aucs[name] = roc_auc_score(is_target, peer.decision_function(features))
    return aucs


def classifiers(everyone, fits):
    rows = []
    for person, runs in everyone.items():
        models = [model for name, model, _ in fits if name == person]
        splits = [aucs_of_split(model, *split) for model, split in zip(models, by_halves(runs), strict=True)]
        if not rows:
            print("person", *splits[0], sep=" | ")
        rows.append(np.mean([list(aucs.values()) for aucs in splits], axis=0))
        print(person, *(f"{auc:.3f}" for auc in rows[-1]), sep=" | ", flush=True)
    table = np.array(rows)
    print("Mean", *(f"{auc:.3f}" for auc in table.mean(axis=0)), sep=" | ")
    leads = (table[:, :1] > table[:, 1:]).sum(axis=0)
    print("People for whom Volition leads", "", *(f"{count} of {len(table)}" for count in leads), sep=" | ")


PARTS = {"decisions": decisions, "classifiers": classifiers}

if __name__ == "__main__":
    parts = sys.argv[2:] or list(PARTS)
    if "classifiers" in parts and not (find_spec("toeplitzlda") and find_spec("blockmatrix")):
        sys.exit(__doc__)
    everyone = people(Path(sys.argv[1]))
    fits = fit_all(everyone)
    for part in parts:
        PARTS[part](everyone, fits)
