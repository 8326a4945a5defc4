"""Progress over days: measuring each cued run, and summing up each day."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
from scipy.stats import binomtest

from volition.imagery.decoder import ImageryDecoder, scored_trials
from volition.imagery.game import GameDecoder
from volition.imagery.levels import LEVELS
from volition.imagery.rest import is_rest
from volition.imagery.training import TrainingDecoder
from volition.live.rig import Rig
from volition.live.session import Session
from volition.paradigms.saving import Saver
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.engine import Engine, EpochWindow, Preprocessing
from volition.signals.events import Cue, Event
from volition.signals.filters import Band
from volition.store.progress import RunProgress, add_progress

FEW_TRIALS = 30
TITLES = ("Day", "Trials", "Accuracy", "False commands", "ERD at C3", "ERD at C4", "Level", "Best score", "Note")
LEGEND = (
    "Accuracy is the share of trials whose movement was told rightly, with its 95% interval. False commands are a "
    "share of rest. ERD is the change in 8–30 Hz power during imagery: further below zero is stronger."
)
_SIDES = {"C3": "left", "C4": "right"}  # A hand's ERD is on the other side, so its own side leaves its trials out.
_BAND, _BEFORE_S, _REACTION_S = Band(8, 30, 4), 1.5, 0.5


class ErdMeter:
    """Event-related desynchronisation, 100 (P − R) / R, as the median over the trials so far.

    P is an electrode's power from 0.5 s after a movement's cue to its end, and R that in the 1.5 s before the cue.
    """

    def __init__(self, info: StreamInfo, trial_s: float) -> None:
        self._names, self._rate_hz = tuple(name for name in _SIDES if info.has([name])), info.rate_hz
        self._ratios: dict[str, list[float]] = {name: [] for name in _SIDES}
        self._engine: Engine | None = None
        if self._names and info.rate_hz > 2 * _BAND.high_hz + 2:
            window = EpochWindow(-_BEFORE_S, round((_BEFORE_S + trial_s) * info.rate_hz))
            self._engine = Engine(info, Preprocessing(self._names, info.rate_hz, _BAND), lambda event: window)

    def push(self, chunk: Chunk, events: Sequence[Event]) -> None:
        cues = [each for each in events if isinstance(each, Cue) and each.label and not is_rest(each.label)]
        for epoch in self._engine.push(chunk, cues) if self._engine else []:
            if epoch.samples is None or not isinstance(epoch.event, Cue):
                continue
            for name, power in zip(self._names, epoch.samples**2, strict=True):
                before = power[: round(_BEFORE_S * self._rate_hz)].mean()
                during = power[round((_BEFORE_S + _REACTION_S) * self._rate_hz) :].mean()
                if before > 0 and _SIDES[name] not in (epoch.event.label or "").lower():
                    self._ratios[name].append(float(during / before))

    def percent(self, name: str) -> float | None:
        return 100 * (float(np.median(self._ratios[name])) - 1) if self._ratios[name] else None


class ProgressKeeper(Saver):
    """Adds a run to the person's progress when it ends, if it had a sound cued trial."""

    def __init__(self, rig: Rig, session: Session, decoder: ImageryDecoder, task: str) -> None:
        super().__init__(session)
        self._setup, self._decoder, self._task = rig.setup, decoder, task
        self._erd = ErdMeter(rig.info, decoder.parameters.control_parameters.trial_s)

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self._erd.push(chunk, events)

    def closed(self) -> None:
        decoder = self._decoder
        trials = [each for each in scored_trials(decoder.trials) if each.label in decoder.parameters.classes]
        if not trials:
            return
        commands, game = decoder.result().commands, decoder.game if isinstance(decoder, GameDecoder) else None
        levelled = decoder.staircase if isinstance(decoder, TrainingDecoder) else game
        run = RunProgress(
            date.today().isoformat(),
            self._task,
            self._setup.simulated,
            len(trials),
            None if decoder.settings.switch else sum(each.predicted == each.label for each in trials),
            commands.false_commands if commands else None,
            self._erd.percent("C3"),
            self._erd.percent("C4"),
            levelled.level if levelled else None,
            game.score if game else None,
        )
        self._save(partial(add_progress, self._setup.subject, run))


def level_reached(runs: Sequence[RunProgress], task: str, simulated: bool) -> int:
    """Where the last run of this task ended. Simulated runs and real ones never count for each other."""
    levels = [run.level for run in runs if (run.task, run.simulated) == (task, simulated) and run.level is not None]
    return min(max(levels[-1], LEVELS[0]), LEVELS[-1]) if levels else LEVELS[0]


def best_score(runs: Sequence[RunProgress], simulated: bool) -> int:
    return max((run.score or 0 for run in runs if run.simulated == simulated), default=0)


@dataclass(frozen=True)
class Day:
    """A day's real runs, or its simulated ones. Each mean is weighted by the runs' trials."""

    day: str
    simulated: bool
    trials: int
    accuracy: float | None
    accuracy_interval: tuple[float, float] | None  # Wilson's, at 95%.
    false_commands: float | None
    erd_c3: float | None
    erd_c4: float | None
    level: int | None  # In training.
    score: int | None

    def cells(self) -> list[str]:
        """Under ``TITLES``."""
        accuracy = _shown(self.accuracy, "{:.0%}")
        if self.accuracy_interval:
            accuracy += " ({:.0%}–{:.0%})".format(*self.accuracy_interval)
        notes = {"simulated": self.simulated, "few trials": self.trials < FEW_TRIALS}
        return [
            self.day,
            str(self.trials),
            accuracy,
            _shown(self.false_commands, "{:.0%}"),
            _shown(self.erd_c3, "{:+.0f}%"),
            _shown(self.erd_c4, "{:+.0f}%"),
            _shown(self.level, "{}"),
            _shown(self.score, "{}"),
            ", ".join(note for note, applies in notes.items() if applies),
        ]


def days_of(runs: Sequence[RunProgress]) -> list[Day]:
    keys = sorted({(run.day, run.simulated) for run in runs})
    return [_day([run for run in runs if (run.day, run.simulated) == key]) for key in keys]


def _day(runs: Sequence[RunProgress]) -> Day:
    def mean(measure: Callable[[RunProgress], float | None]) -> float | None:
        known = [(value, run.trials) for run in runs if (value := measure(run)) is not None and math.isfinite(value)]
        return sum(value * trials for value, trials in known) / sum(trials for _, trials in known) if known else None

    right, judged = sum(run.right or 0 for run in runs), sum(run.trials for run in runs if run.right is not None)
    interval = binomtest(right, judged).proportion_ci(method="wilson") if judged else None
    return Day(
        runs[0].day,
        runs[0].simulated,
        sum(run.trials for run in runs),
        right / judged if judged else None,
        (float(interval.low), float(interval.high)) if interval else None,
        mean(lambda run: run.false_commands),
        mean(lambda run: run.erd_c3),
        mean(lambda run: run.erd_c4),
        next((run.level for run in reversed(runs) if run.level and run.score is None), None),
        max((run.score for run in runs if run.score is not None), default=None),
    )


def _shown(value: float | None, form: str) -> str:
    return "–" if value is None else form.format(value)
