"""What any paradigm's decoder is made from: a recording's settings and their overrides, a model, and a delay."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.values import Value, from_plain, updated, without_none
from volition.calibration.runs import Run
from volition.signals.arrays import Floats
from volition.store.models import Model
from volition.store.settings import measured_delays_s


@dataclass(frozen=True)
class Overrides:
    """Where a replay is to depart from the run. Each paradigm takes those that its settings have."""

    repetitions: int | None = None
    confidence: float | None = None
    language: str | None = None
    layout: tuple[tuple[tuple[str, ...], ...], ...] | None = None
    smoothing_s: float | None = None
    threshold: float | None = None
    adapt: bool | None = None
    false_commands: float | None = None
    switch: bool | None = None
    learn: bool | None = None

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value not in (None, "")]


def recorded_settings(kind: type[Value], run: Run, paradigm: str, overrides: Overrides | None = None) -> Value:
    notes = run.recording.settings
    try:
        settings = from_plain(kind, without_none(notes.decoding or {}) if notes.paradigm in (None, paradigm) else {})
    except ValueError as error:
        raise VolitionError(f"The recording's settings are damaged ({error}). Use another copy of it.") from error
    return updated(settings, overrides or Overrides())


def recorded_decisions(kind: type[Value], run: Run) -> list[Value]:
    """Those of this kind that the run made."""
    return [decision for _, decision in timed_decisions(kind, run)]


def timed_decisions(kind: type[Value], run: Run) -> list[tuple[float, Value]]:
    """The same, each after the time at which it was made."""
    decisions = []
    for result in run.recording.results:
        with suppress(ValueError, RecursionError):
            decisions.append((result.time_s, from_plain(kind, json.loads(result.text))))
    return decisions


@contextmanager
def checking_model(model: Model) -> Iterator[Floats]:
    """Give a made-up window to score, so that a damaged model fails before a run and not during it."""
    shape = (len(model.preprocessing.channels), round(2 * model.preprocessing.rate_hz))
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield np.random.default_rng(0).normal(size=shape)
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise VolitionError("The model is damaged: its arrays do not fit together. Calibrate again.") from error


def extra_delay(model: Model, source: str, delay_s: float | None = None) -> float:
    """How much later a source's EEG is than the calibration's was, where ``volition timing`` has measured both."""
    delays_s = measured_delays_s()
    now_s = delays_s.get(source) if delay_s is None else delay_s
    then_s = delays_s.get(model.options.source or "") if model.options.delay_s is None else model.options.delay_s
    return 0.0 if now_s is None or then_s is None else now_s - then_s
