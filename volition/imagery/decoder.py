"""The motor imagery decoder: continuous control from sliding windows, and a classification of each cued trial."""

import json
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from scipy.special import softmax

from volition.basics.errors import VolitionError, abridge
from volition.basics.values import to_plain
from volition.imagery.command_rates import Change, CommandRates, Period, command_rates, periods_of
from volition.imagery.control import (
    SMOOTHING_S,
    THRESHOLD,
    UPDATES_PER_S,
    WINDOWS_PER_DRIFT_UPDATE,
    Control,
    Controller,
    places_of,
    smoothing_share,
    steer,
)
from volition.imagery.learning import Learner
from volition.imagery.parameters import ImageryParameters, total_scores, trial_window
from volition.imagery.rest import COMMAND_PROBABILITY, FALSE_COMMANDS, SWITCH, CommandRule, is_rest
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decision, Overview
from volition.signals.engine import Engine, Epoch, Preprocessing
from volition.signals.events import Cue, Event
from volition.signals.rejections import Rejection, RejectionCounts
from volition.signals.repair.repairer import RepairRule
from volition.signals.windows import SlidingWindows, Window

_REJECTED_SHARE_TO_WARN = 0.2  # A few windows are always lost to blinks and movement.
_REPAIR = RepairRule(direction_limit=10.0, gain_limit=4.0, keeps_power=True)  # ERD changes power by far less.
HISTORY_S = 310  # Control is remembered for as long as the engine can still cut a late cue's epoch.


@dataclass(frozen=True)
class ImagerySettings:
    """The settings that affect decisions, apart from the model. Recordings keep them for replay."""

    smoothing_s: float = SMOOTHING_S
    threshold: float | None = None  # By default it is lower for a command that has evidence against rest too.
    adapt: bool = True
    trials: int | None = None
    trials_only: bool = False  # For evaluation: score only the windows that the predictions depend on.
    false_commands: float = FALSE_COMMANDS
    switch: bool = False  # Any imagery gives the one command.
    learn: bool = False


@dataclass(frozen=True)
class Trial:
    """``predicted`` comes from the whole trial; ``reached`` is the target that live control steered the cursor to."""

    predicted: str | None
    label: str | None
    probability: float | None
    reached: str | None

    def describe(self) -> str:
        predicted = f"{self.predicted} ({self.probability:.2f})" if self.predicted else "rejected"
        return predicted + (f", cued {self.label}" if self.label else "")


def scored_trials(trials: Iterable[Trial]) -> list[Trial]:
    """The trials that have both a label and a prediction. Rejected and unfinished trials count in no accuracy."""
    return [trial for trial in trials if trial.label and trial.predicted]


def _hits(trials: Iterable[Trial]) -> int:
    return sum(trial.label is not None and trial.reached == trial.label for trial in trials)


@dataclass(frozen=True)
class ImageryResult:
    trials: tuple[Trial, ...]
    accuracy: float | None
    hits: int
    decisions: tuple[Change, ...]
    commands: CommandRates | None  # If the run had both cued trials and rest.

    @classmethod
    def of(cls, trials: Sequence[Trial], changes: Sequence[Change], decoder: "ImageryDecoder") -> "ImageryResult":
        known = [trial for trial in trials if trial.label in decoder.parameters.classes and trial.predicted]
        has_accuracy = known and not decoder.settings.switch  # A switch does not tell the classes apart.
        accuracy = sum(trial.predicted == trial.label for trial in known) / len(known) if has_accuracy else None
        return cls(
            tuple(trials), accuracy, _hits(trials), tuple(changes), command_rates([(changes, decoder.periods())])
        )

    def describe(self, simulated: bool) -> str:
        lines = [f"{number:3}  {trial.describe()}" for number, trial in enumerate(self.trials, 1)]
        label = " (simulated)" if simulated else ""
        if self.commands:
            lines.append(f"{self.commands.describe().removesuffix('.')}{label}.")
        if self.accuracy is not None:
            count = len(scored_trials(self.trials))
            lines.append(f"{self.accuracy:.0%} right, and {self.hits} of {count} targets hit{label}.")
        return "\n".join(lines) or f"There were no cued trials. The decision changed {len(self.decisions)} times."

    def remark(self) -> str | None:
        return None


class ImageryDecoder:
    """Scores a sliding window at least 16 times a second for ``Controller``, and each cue's epoch as a trial."""

    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        parameters: ImageryParameters,
        settings: ImagerySettings,
        lenient: bool = False,
    ) -> None:
        control_parameters, self._rate_hz = parameters.control_parameters, preprocessing.rate_hz
        self.engine = Engine(
            info,
            preprocessing,
            lambda event: trial_window(event, preprocessing.rate_hz, control_parameters.trial_s),
            "trials",
            lenient,
            _REPAIR,
        )
        self.parameters, self.settings = parameters, settings
        hop = max(1, int(preprocessing.rate_hz / UPDATES_PER_S))
        self.hop_s = hop / preprocessing.rate_hz
        self._drift_step_s = WINDOWS_PER_DRIFT_UPDATE * self.hop_s
        self.places, self.cursor_speed = places_of(parameters.classes), 1.0
        self._length, self._drift_hop = (
            round(control_parameters.window_s * preprocessing.rate_hz),
            WINDOWS_PER_DRIFT_UPDATE * hop,
        )
        self._windows = SlidingWindows(self.engine, self._length, self._drift_hop if settings.trials_only else hop)
        self.commands = (SWITCH,) if settings.switch else parameters.classes
        self._rest = None if settings.trials_only else parameters.rest
        threshold = THRESHOLD if settings.threshold is None else settings.threshold
        self._controller = Controller(
            control_parameters,
            self.hop_s,
            self._drift_step_s,
            settings.smoothing_s,
            threshold,
            settings.adapt,
            self._command_rule(),
        )
        self.learner = Learner(
            parameters.learnt,
            control_parameters,
            len(parameters.classes),
            self._rate_hz,
            self._drift_step_s,
        )
        self._history: deque[Control] = deque(maxlen=round(HISTORY_S / self.hop_s))
        self._pending_epochs: deque[Epoch] = deque()
        self._decision: int | None = None
        self.new_controls: list[Control] = []  # The controls that the latest call of ``feed`` produced.
        self.latest: Control | None = None
        self.cue_s = np.inf
        self.trials: list[Trial] = []
        self._cues: list[Cue] = []
        self.decisions: list[Change] = []
        self._journalled = 0

    def _command_rule(self) -> CommandRule | None:
        settings = self.settings
        if self._rest is None:
            if settings.switch:
                raise VolitionError(
                    "--switch needs a model that has learnt rest, and this one has not. Calibrate with pauses."
                )
            return None
        return CommandRule(
            self._rest.parameters,
            self.parameters.classes,
            smoothing_share(self.hop_s, settings.smoothing_s),
            self._drift_step_s,
            settings.false_commands,
            COMMAND_PROBABILITY if settings.threshold is None else settings.threshold,
            settings.switch,
        )

    @property
    def done(self) -> bool:
        return self.settings.trials is not None and len(self.trials) >= self.settings.trials

    @property
    def hits(self) -> int:
        return _hits(self.trials)

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> Sequence[Decision]:
        """Return the trials that this input completes."""
        events, self.new_controls = list(events), []
        for event in events:
            if isinstance(event, Cue):
                self.cue_s = event.time_s
        return self._process(self._windows.push(chunk, events))

    def finish(self) -> Sequence[Decision]:
        return self._process(self._windows.finish()) + self._classify_ready_trials(np.inf)

    def _process(self, items: Iterable[Window | Epoch]) -> list[Trial]:
        trials = []
        for item in items:
            if isinstance(item, Window):
                self._control(item)
            else:
                self._pending_epochs.append(item)
            trials += self._classify_ready_trials(self._windows.next_stop)
        return trials

    def cursor(self) -> tuple[Floats, int | None]:
        """The cursor's position since the newest cue, and the target reached. It is safe to call from any thread."""
        cue_s = self.cue_s
        recent = list(takewhile(lambda control: control.time_s > cue_s, reversed(self._history.copy())))
        return steer(reversed(recent), cue_s, self.places, self.cursor_speed * self.hop_s)

    def take_journal(self) -> list[str]:
        """The changes of command, so that any later release can tell them."""
        changes, self._journalled = self.decisions[self._journalled :], len(self.decisions)
        return [json.dumps(to_plain(each)) for each in changes]

    def result(self) -> ImageryResult:
        return ImageryResult.of(self.trials, self.decisions, self)

    def periods(self) -> list[Period]:
        """When the cues so far asked for rest or for a class, on the clock of ``decisions``."""
        if self.settings.trials_only:
            return []
        return periods_of(self._cues, self.parameters.control_parameters.trial_s, self.engine.start_s)

    def overview(self) -> Overview:
        classes, control = self.parameters.classes, self.latest
        probabilities = control.probabilities.tolist() if control else [0.0] * len(classes)
        right = (trial.predicted == trial.label for trial in scored_trials(self.trials.copy()))
        return Overview(
            tuple(zip(classes, probabilities, strict=True)), len(classes), () if self.settings.switch else tuple(right)
        )

    def trouble(self) -> str | None:
        return self.engine.trouble()

    def rejection_counts(self) -> list[RejectionCounts]:
        return [self._windows.rejections, self.engine.rejections]

    def uses(self, event: Event) -> bool:
        return isinstance(event, Cue)

    def warnings(self) -> list[str]:
        found, windows = self.engine.warnings(), self._windows.rejections
        if windows.rejected.total() > _REJECTED_SHARE_TO_WARN * windows.total:
            found += windows.describe()
        if self.settings.false_commands != FALSE_COMMANDS and not self.parameters.rest:
            found.append("--false-commands has no effect, because this model has not learnt rest. Calibrate again.")
        if self.settings.learn and not self.learner.added:
            found.append("Nothing was learnt, because there were too few sound cued trials. Use --learn with cues.")
        cued = {trial.label for trial in self.trials if trial.label and not is_rest(trial.label)}
        if unknown := cued - set(self.parameters.classes):
            classes = abridge(self.parameters.classes)
            found.append(
                f"The model knows {classes}, so the accuracy leaves out {abridge(sorted(unknown))}. Check --events."
            )
        return found

    def name(self, index: int | None) -> str | None:
        return None if index is None else self.parameters.classes[index]

    def command(self, control: Control | None) -> str | None:
        """The name of a control's command, or ``None`` for rest."""
        return None if control is None or control.decision is None else self.commands[control.decision]

    def _scores(self, samples: Floats, stop: int) -> Floats | None:
        return total_scores(self.parameters.scorers, samples, self._rate_hz)

    def _learn(self, samples: Floats, stop: int) -> None:
        """Called with an accepted window about twice a second, for subclasses that adapt their scorers."""

    def _is_artefact(self, samples: Floats) -> bool:
        """Whether a window's peak exceeds the model's limit, or its amplitude is far from the calibration's."""
        if np.abs(samples).max() > self.parameters.control_parameters.artefact_microvolts:
            return True
        return self.engine.amplitude.is_abnormal(samples)

    def _control(self, window: Window) -> None:
        scores, activity, learnt = None, 0.0, None
        learn = (window.stop - self._length) % self._drift_hop == 0
        if (samples := window.samples) is not None:
            if self._is_artefact(samples):
                self._windows.rejections.reject(Rejection.AMPLITUDE)
            else:
                scores = self._scores(samples, window.stop)
                activity = self._rest(samples, self._rate_hz) if self._rest else 0.0
                learnt = self.learner.window_scores(samples, window.stop, learn and self._controller.follows_drift)
                if learn:
                    self._learn(samples, window.stop)
        self.latest = control = self._controller.update(window.stop, window.time_s, scores, learn, activity, learnt)
        self._history.append(control)
        if control.decision != self._decision:
            self._decision = control.decision
            self.decisions.append(Change(control.time_s - self.engine.start_s, self.command(control)))
        self.new_controls.append(control)

    def _classify_ready_trials(self, next_stop: float) -> list[Trial]:
        """Classify the pending trials whose sliding windows have all been scored, and return them."""
        before = len(self.trials)
        while self._pending_epochs and self._pending_epochs[0].stop < next_stop:
            epoch = self._pending_epochs.popleft()
            if isinstance(epoch.event, Cue) and not self.done:
                self._cues.append(epoch.event)
                self.trials.append(self._classify(epoch.event, epoch))
        return self.trials[before:]

    def _classify(self, cue: Cue, epoch: Epoch) -> Trial:
        """Classify a trial's whole epoch, less the drift that was known when the epoch began."""
        if epoch.samples is None:
            return Trial(None, cue.label, None, None)
        if self.engine.amplitude.is_abnormal(epoch.samples):
            self.engine.rejections.reject(Rejection.AMPLITUDE)
            return Trial(None, cue.label, None, None)
        if (scores := self._scores(epoch.samples, epoch.stop)) is None:
            return Trial(None, cue.label, None, None)
        start = epoch.stop - epoch.samples.shape[1]
        drift = next((control.drift for control in reversed(self._history) if control.stop <= start), 0.0)
        log_odds = self.learner.judge(
            epoch.samples, scores, epoch.stop, self.settings.adapt, self._label_to_learn(cue, epoch.samples)
        )
        if log_odds is None:
            log_odds = self.parameters.control_parameters.trial_gain * (scores - drift)
        probabilities = softmax(log_odds)
        inside = (control for control in self._history if start < control.stop <= epoch.stop)
        _, reached = steer(inside, cue.time_s, self.places, self.cursor_speed * self.hop_s)
        return Trial(self.name(int(log_odds.argmax())), cue.label, float(probabilities.max()), self.name(reached))

    def _label_to_learn(self, cue: Cue, samples: Floats) -> int | None:
        is_learnt = self.settings.learn and cue.label in self.parameters.classes and not self._is_artefact(samples)
        return self.parameters.classes.index(cue.label) if is_learnt else None
