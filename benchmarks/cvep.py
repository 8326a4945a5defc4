"""c-VEP on real EEG, beside pyntbci and a plain CCA: python -m benchmarks.cvep [selections|mindaffect|typing|away...]

It needs ``VOLITION_DATA``, and the ``bench`` extra. Volition's figures come through the live decoder, at its defaults.
The peers get the same filtered and repaired EEG at 120 Hz. They stop when a softmax of their correlations reaches the
same confidence, and its temperature is fitted on held-out trials as Volition's is.
"""

import os
import sys
from dataclasses import replace
from functools import cache
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg
from scipy.special import log_softmax

from volition.calibration.cvep.fitter import calibrate_cvep
from volition.calibration.cvep.trials import cued_trials
from volition.calibration.runs import Request, no_progress, read_run
from volition.drivers.intake.reading import Reading
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare
from volition.paradigms.speller import rehearsing
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.setup import set_up_speller
from volition.signals.events import USUAL_SEARCH_S, SelectionStart
from volition.speller.decoding.code_model import ORDER, flash_edges
from volition.speller.decoding.code_steps import GRID_HZ, STEP_S, STEP_SAMPLES
from volition.speller.decoding.model import REPAIR
from volition.speller.selector import Selector
from volition.speller.settings import SpellerSettings
from volition.speller.task import SpellerTask
from volition.store.home import Person

DATA = Path(os.environ.get("VOLITION_DATA", "."))
FOLDS, MESSAGES, AWAY_S = 5, 20, 600


class PlainCca:
    """Reconvolution CCA of onsets and offsets, with one component."""

    def __init__(self, trials, response_s):
        self._lags = round(response_s * GRID_HZ)
        eeg = np.hstack([eeg for eeg, _, _ in trials]).T
        events = np.vstack([self._lagged(codes[[target]])[0] for _, codes, target in trials])
        eeg, events = eeg - eeg.mean(axis=0), events - events.mean(axis=0)
        weights = np.linalg.solve(events.T @ events + 1e-3 * np.eye(events.shape[1]), events.T @ eeg)
        self.filter = linalg.eigh(eeg.T @ events @ weights, eeg.T @ eeg)[1][:, -1]
        self._response = weights @ self.filter

    def templates(self, codes):
        return self._lagged(codes) @ self._response

    def _lagged(self, codes):
        padded = np.pad(flash_edges(codes), ((0, 0), (0, 0), (self._lags - 1, 0)))
        return sliding_window_view(padded, self._lags, axis=2).transpose(0, 2, 1, 3).reshape(*codes.shape, -1)


class Pyntbci:
    """Its rCCA, with the same events as Volition has: rising edges, falling edges and the start."""

    def __init__(self, trials, response_s):
        from pyntbci.classifiers import rCCA

        length = min(eeg.shape[1] for eeg, _, _ in trials)
        attended = np.array([codes[target, :length] > 0.5 for _, codes, target in trials], "uint8")
        self._rcca = rCCA(attended, GRID_HZ, event="refe", onset_event=True, encoding_length=response_s)
        self._rcca.fit(np.array([eeg[:, :length] for eeg, _, _ in trials]), np.arange(len(trials)))
        self.filter = self._rcca.w_[:, 0]

    def templates(self, codes):
        self._rcca.set_stimulus((codes > 0.5).astype("uint8"))
        return self._rcca.Ts_[:, 0]


PEERS = {"pyntbci": Pyntbci, "plain CCA": PlainCca}


def as_arrays(run, model, repair=None):
    """Each trial's EEG, codes and target. A rejected step is zeros."""
    nothing = np.zeros((len(model.preprocessing.channels), ORDER + STEP_SAMPLES))
    return [
        (
            np.hstack([(nothing if each is None else each)[:, ORDER:] for each in trial.eeg]),
            np.hstack([step.brightness for step in trial.steps]),
            trial.target,
        )
        for trial in cued_trials([run], model.preprocessing, repair=repair)
    ]


def peer_scores(found, expected):
    """Steps x keys: the correlation so far, times the number of steps."""
    counts = np.arange(STEP_SAMPLES, len(found) + 1, STEP_SAMPLES)

    def covariance(first, second):
        sums = (np.cumsum(each, axis=-1)[..., counts - 1] for each in (first * second, first, second))
        return next(sums) - next(sums) * next(sums) / counts

    spread = np.sqrt(covariance(found, found) * covariance(expected, expected) + 1e-12)
    return (covariance(found, expected) / spread * counts / STEP_SAMPLES).T


def peer_selections(kind, train, test, response_s):
    """Whether each was right when it stopped, after how many seconds, and whether it was right at the trial's end."""
    held_out = []
    for fold in range(4):
        peer = kind([trial for index, trial in enumerate(train) if index % 4 != fold], response_s)
        for eeg, codes, target in train[fold::4]:
            component, expected = peer.filter @ eeg, peer.templates(codes)
            for start in range(0, len(component) - 2 * GRID_HZ + 1, GRID_HZ):
                stretch = slice(start, start + 2 * GRID_HZ)
                held_out.append((peer_scores(component[stretch], expected[:, stretch])[[4, 9, 19]], target))
    factors = np.geomspace(0.05, 20, 60)
    fits = sum(log_softmax(factors[:, None, None] * each, axis=2)[..., target].sum(axis=1) for each, target in held_out)
    peer, found = kind(train, response_s), []
    for eeg, codes, target in test:
        scores = peer_scores(peer.filter @ eeg, peer.templates(codes))
        is_sure = np.exp(log_softmax(factors[fits.argmax()] * scores, axis=1)).max(axis=1) >= SpellerSettings.confidence
        stop = int(is_sure.argmax()) if is_sure.any() else len(scores) - 1
        found.append((scores[stop].argmax() == target, STEP_S * (stop + 1), scores[-1].argmax() == target))
    return found


def own_selections(run, model, **overrides):
    """The decoder is given no label: the targets are taken off the run, and compared afterwards."""
    starts = [event for event in run.events if isinstance(event, SelectionStart)]
    events = (replace(each, target=None) if isinstance(each, SelectionStart) else each for each in run.events)
    chosen = prepare(replace(run, events=tuple(events)), model, Reading(), Overrides(**overrides)).decode().result
    return [(each.key == start.target, each.seconds) for each, start in zip(chosen.selections, starts, strict=True)]


def people(prefix):
    return sorted(DATA.glob(f"cvep/{prefix}-*"))


@cache
def fitted(person):
    """The model of the first run, and both runs."""
    first, second = (read_run(person / name, Reading()) for name in ("run1.xdf", "run2.xdf"))
    return calibrate_cvep([first], Request()), first, second


@cache
def speller_of(person):
    model, _, second = fitted(person)
    setup = set_up_speller(SpellerOptions(learn_words=False), model, Person(), simulated=True, own_window=True)
    return rehearsing.scores_to_rehearse(second, model, Reading())[0], setup


def tell(name, rows):
    """Each row is whether a selection was right, its seconds, and perhaps whether the whole trial's was right."""
    right, seconds, *at_end = np.mean(rows, axis=0)
    whole = f"; {at_end[0]:.1%} from whole trials" if at_end else ""
    print(f"{name:28}{right:.1%} of {len(rows)} right, after {seconds:.2f} s{whole}", flush=True)


def selections():
    totals = {}
    for person in people("thielen"):
        model, first, second = fitted(person)
        train, test = as_arrays(first, model), as_arrays(second, model, REPAIR)
        found = {"Volition": own_selections(second, model)}
        found |= {name: peer_selections(kind, train, test, 0.3) for name, kind in PEERS.items()}
        for name, rows in found.items():
            tell(f"{person.name}, {name}", rows)
            totals.setdefault(name, []).extend(rows)
    for name, rows in totals.items():
        tell(f"all, {name}", rows)


def mindaffect():
    """Each recording is one run, so every fifth trial is held out in turn. Its delay needs a longer response."""
    for person in people("mindaffect"):
        run, totals = read_run(person / "run1.xdf", Reading()), {}
        numbers = list(accumulate(isinstance(event, SelectionStart) for event in run.events))
        for fold in range(FOLDS):
            train, test = (
                replace(
                    run,
                    events=tuple(e for e, n in zip(run.events, numbers, strict=True) if (n % FOLDS == fold) == held),
                )
                for held in (False, True)
            )
            model = calibrate_cvep([train], Request())
            pairs = zip(own_selections(test, model), own_selections(test, model, repetitions=100), strict=True)
            totals.setdefault("Volition", []).extend((*stopped, whole[0]) for stopped, whole in pairs)
            arrays = as_arrays(train, model), as_arrays(test, model, REPAIR)
            for name, kind in PEERS.items():
                totals.setdefault(name, []).extend(peer_selections(kind, *arrays, 0.5))
        for name, rows in totals.items():
            tell(f"{person.name}, {name}", rows)


def typing():
    lines = (DATA / "text/messages.txt").read_text("utf-8").upper().splitlines()
    messages = [line.strip() for line in lines if line.replace(" ", "").isalpha()]
    messages = messages[:: len(messages) // MESSAGES][:MESSAGES]
    for person in people("thielen"):
        responses, setup = speller_of(person)
        found, _ = rehearsing.rehearse(responses, messages, setup, None, USUAL_SEARCH_S, 0, no_progress)
        print(f"{person.name}, rehearsed: {found.describe(setup.stimulus.stimulation)}", flush=True)


def away():
    """The person's real noise with no response in it: first at the keys, and then at the rest screen."""
    for person in people("thielen"):
        responses, setup = speller_of(person)
        selector = Selector(setup.settings, lambda layout, setup=setup: setup.predictions(layout, in_background=False))
        task = SpellerTask(setup.layout, setup.stimulus, None, lambda: None, 0)
        counts = responses.rehearsal().play(task.spell(selector), selector, AWAY_S)
        state = "resting" if selector.keyboard.paused else "not resting"
        print(f"{person.name}, rehearsed away for {AWAY_S} s: {counts.pressed} keys pressed, {state}", flush=True)


if __name__ == "__main__":
    parts = {each.__name__: each for each in (selections, mindaffect, typing, away)}
    for part in sys.argv[1:] or parts:
        parts[part]()
