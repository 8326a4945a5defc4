"""The vigilance task and display, as sequences of scenes. Whoever shows them keeps the time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from volition.basics.translation import N_
from volition.signals.events import VigilanceLabel
from volition.signals.scenes import Scene, Step
from volition.vigilance.decoder import VigilanceDecoder

COLOURS = (N_("red"), N_("yellow"), N_("green"), N_("blue"))
SHOWN_S = 180
_SIGN_S, _ANSWER_S = 0.5, 2.0


@dataclass(frozen=True)
class SignScene(Scene):
    colour: int | None = None
    minutes_left: int | None = None


@dataclass(frozen=True)
class TraceScene(Scene):
    """``trace`` is pairs of seconds and drowsiness."""

    # The trace is not a stimulus, so it goes on, with its alarm, while its window is hidden.
    runs_unseen: ClassVar[bool] = True
    trace: tuple[tuple[float, float], ...]
    threshold: float


def colour_task(
    duration_s: float, answer_to: Callable[[int], int | None], hold: Callable[[], str | None], seed: int | None
) -> Iterator[Step[SignScene]]:
    """The monotonous visual task of Shi et al.: the person presses a key for a sign's colour every few seconds.

    Each error gives a ``VigilanceLabel`` of 1, and each right answer one of 0. ``answer_to`` returns the first key
    pressed since it was last called. It is passed the colour so that a simulated person can answer.
    """
    rng = np.random.default_rng(seed)
    while duration_s > 0:
        while reason := hold():
            yield Step(SignScene(message=reason), 0.05)
        dark_s, colour = rng.uniform(5, 7), int(rng.integers(len(COLOURS)))
        dark = SignScene(minutes_left=math.ceil(duration_s / 60))
        yield Step(dark, dark_s - _ANSWER_S - 0.1)
        answer_to(colour)  # Keys from before the sign do not count.
        yield Step(replace(dark, colour=colour), _SIGN_S)
        yield Step(dark, _ANSWER_S)
        yield Step(dark, 0.1, (VigilanceLabel(0, float(answer_to(colour) != colour)),))
        duration_s -= dark_s + _SIGN_S


def trace_scene(decoder: VigilanceDecoder, message: str = "") -> TraceScene:
    trace = tuple((each.time, each.drowsiness) for each in decoder.estimates[-SHOWN_S:])
    return TraceScene(trace, decoder.settings.threshold, alarm=decoder.alarm, message=message)


def watch(decoder: VigilanceDecoder, hold: Callable[[], str | None]) -> Iterator[Step[TraceScene]]:
    while True:
        yield Step(trace_scene(decoder, hold() or ""), 0.25)
