"""Simulated typing with c-VEP, from a person's real held-out EEG.

The innovations are the model's response to whatever the person looks at, plus a stretch of the real noise that was left
in a held-out trial. The response has the size that it had in that trial.

While they search, the person reads each offer and then glances at other keys, and responds in full to each.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.events import GLANCE_S, GLANCE_SPREAD, USUAL_SEARCH_S, Event, SelectionStart
from volition.speller.code_reader import CodeReader
from volition.speller.decoding.code_model import OFFSET, CodeParameters, flash_edges
from volition.speller.decoding.code_steps import STEP_S, STEP_SAMPLES, CodeStep, StepCutter
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.prior import READING_S_PER_WORD
from volition.speller.rehearsal import BaseRehearsal, Search, Waiting
from volition.speller.selector import Selector

_TRANSPORT_S = 0.05  # From a step's end until its EEG has arrived.


@dataclass(frozen=True)
class HeldOutTrial:
    """``noise`` is steps x components x samples. ``gain`` is the size of its response, where the model's is 1."""

    gain: float
    noise: Floats


@dataclass(frozen=True)
class HeldOutResponses:
    trials: tuple[HeldOutTrial, ...]
    parameters: CodeParameters

    def rehearsal(self, seed: int | None = 0, search_s: float = USUAL_SEARCH_S) -> "CodeRehearsal":
        return CodeRehearsal(self, seed, search_s)


class CodeRehearsal(BaseRehearsal[Floats]):
    def __init__(self, responses: HeldOutResponses, seed: int | None = 0, search_s: float = USUAL_SEARCH_S) -> None:
        super().__init__(seed, search_s)
        self._parameters, self._noise = responses.parameters, self._endless_noise(responses.trials)
        self._cutter, self._reader = StepCutter(), CodeReader(responses.parameters)
        self._start = SelectionStart(0, 1)
        self._glances: deque[tuple[float, int]] = deque()  # When each ends, and at which key it is.
        self._seen = np.zeros(0)  # The brightness of what the person has looked at, since the flicker began.
        self._kernel = self._parameters.responses[:, : OFFSET + 1, ::-1]

    def _new_search(self, start: SelectionStart, keyboard: Keyboard) -> Search:
        search = super()._new_search(start, keyboard)
        offers, shown, time_s = deque(keyboard.offers.items()), keyboard.shown, search.began_s
        self._glances.clear()
        while time_s < search.ends_s:
            key, text = offers.popleft() if offers else (shown[self._rng.integers(len(shown))], "")
            time_s += GLANCE_S * self._rng.lognormal(0, GLANCE_SPREAD) + READING_S_PER_WORD * text.count(" ")
            self._glances.append((min(time_s, search.ends_s), key))
        return search

    def _respond(self, event: Event, search: Search) -> list[Waiting[Floats]]:
        if isinstance(event, SelectionStart):
            self._start = event
        return [
            (each.time_s + STEP_S + _TRANSPORT_S, each, self._innovations(each))
            if isinstance(each, CodeStep)
            else (each.time_s, each, None)
            for each in self._cutter.push([event])
        ]

    def _deliver(self, selector: Selector, event: Event, response: Floats | None) -> None:
        self._reader.take(selector, event, response)

    def _innovations(self, step: CodeStep) -> Floats:
        while self._glances and self._glances[0][0] < step.time_s + STEP_S / 2:
            self._glances.popleft()
        key = self._glances[0][1] if self._glances else self._start.target
        is_at_key = key is not None and key < len(step.brightness)
        lags = self._kernel.shape[2]
        before = np.zeros(lags) if step.is_first else self._seen
        self._seen = np.append(before, step.brightness[key] if is_at_key else np.zeros(STEP_SAMPLES))
        edges = flash_edges(self._seen[-(lags + STEP_SAMPLES) :])
        windows = edges[:, np.arange(1, lags + 1)[:, None] + np.arange(STEP_SAMPLES)]
        response = self._kernel.reshape(len(self._kernel), -1) @ windows.reshape(-1, STEP_SAMPLES)
        gain, noise = next(self._noise)
        return gain * response + self._parameters.start_response(len(before) - lags) + noise

    def _endless_noise(self, trials: tuple[HeldOutTrial, ...]) -> Iterator[tuple[float, Floats]]:
        while True:
            for index in self._rng.permutation(len(trials)):
                yield from ((trials[index].gain, noise) for noise in trials[index].noise)
