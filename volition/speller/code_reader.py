"""c-VEP's steps and their innovations in; the selector's evidence out. A live run and a rehearsal both come here."""

from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.events import Event, Flash, SelectionEnd, SelectionStart
from volition.speller.decoding.code_likelihood import SWITCH_SCORES, CodeLikelihood, Match
from volition.speller.decoding.code_model import CodeParameters
from volition.speller.decoding.code_steps import STEP_S, CodeStep
from volition.speller.decoding.cusum_switch import CusumSwitch
from volition.speller.selector import Press, Selection, Selector

_FEWEST_SWITCH_STEPS = 4  # A switch needs three scores or more, so no glance can work it.


@dataclass(frozen=True)
class CodeSelection(Selection):
    """``flashes`` counts its steps. ``seconds`` run from its first frame to the sample that decided."""

    seconds: float

    def describe(self) -> str:
        return f"{self.symbol or '(nothing)'}  after {self.seconds:.1f} s"


class SwitchScores:
    """For the two keys of a rest or call screen. Each key's steps are summed until they are worth one z-score."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, 2))  # Of the correlation, the energy and the steps, for each key.

    def next_score(self, match: Match) -> tuple[int, float] | None:
        self._sums += np.array([match.correlation, match.energy, np.ones(2)])
        correlations, energies, steps = self._sums
        is_ready = (energies >= SWITCH_SCORES.d_prime**2) & (steps >= _FEWEST_SWITCH_STEPS)
        if not is_ready.any():
            return None
        key = int((is_ready * steps).argmax())
        score, self._sums[:, key] = float(correlations[key] / np.sqrt(energies[key])), 0
        return key, score


class CodeReader:
    def __init__(self, parameters: CodeParameters) -> None:
        self.likelihood, self._switch_scores = CodeLikelihood(parameters), SwitchScores()
        self._first_s: float | None = None
        self._seconds = 0.0

    def take(self, selector: Selector, event: Event, innovations: Floats | None) -> None:
        """``innovations`` are a step's, or ``None`` if its EEG was rejected."""
        match event:
            case SelectionStart():
                self._conclude(selector, selector.close())
                selector.open(event, self.likelihood)
                self._switch_scores, self._first_s = SwitchScores(), None
            case CodeStep():
                self._first_s = event.time_s if self._first_s is None else self._first_s
                self._seconds = round(event.time_s + STEP_S - self._first_s, 3)
                self._conclude(selector, self._add(selector, event, self.likelihood.observe(event, innovations)))
            case SelectionEnd():
                self._conclude(selector, selector.end(event))

    def _add(self, selector: Selector, step: CodeStep, match: Match | None) -> Press | None:
        if match is None:
            return selector.add(step, None)
        if not isinstance(selector.rule, CusumSwitch):
            return selector.add(step, 0.0)  # The evidence has been given the step's likelihoods already.
        if scored := self._switch_scores.next_score(match):
            return selector.add(Flash(step.time_s, scored[:1]), scored[1])
        return selector.add(step, None)

    def _conclude(self, selector: Selector, press: Press | None) -> None:
        if press:
            self.likelihood.learn(press.key)
        if selector.selections and not isinstance(newest := selector.selections[-1], CodeSelection):
            selector.selections[-1] = CodeSelection(**vars(newest), seconds=self._seconds)
