"""Wiring motor imagery's live runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.values import to_plain, updated
from volition.calibration.imagery.learning_curve import MOST_EACH, learning_curve_is_flat
from volition.calibration.runs import Run
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import Header
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.imagery import NAME
from volition.imagery.control import Control
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters, total_scores
from volition.imagery.task import ImageryTask
from volition.imagery.uncalibrated import REST_S, UncalibratedDecoder
from volition.live.observer import Observer
from volition.live.rig import Rig
from volition.live.session import PreparedRun, Session
from volition.paradigms.calibration_monitor import CalibrationMonitor
from volition.paradigms.decoders import checking_model
from volition.paradigms.imagery.feedback import CalibrationFeedback
from volition.paradigms.record import RunOptions
from volition.paradigms.saving import AdaptedModelSaver
from volition.signals.arrays import Array
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Event
from volition.signals.scenes import check_appearance
from volition.store.models import Model


@dataclass(frozen=True)
class ImageryOptions(RunOptions):
    trials: int | None = None
    rest_s: float = 3.5
    classes: str = "left,right"
    trial_s: float = 4.0
    smoothing_s: float | None = None
    threshold: float | None = None
    adapt: bool = True
    false_commands: float | None = None
    switch: bool = False
    learn: bool = False
    free: bool = False
    feedback: bool = False
    colours: str | None = None
    text_size: float | None = None

    def __post_init__(self) -> None:
        check_appearance(self.colours or "dark", self.text_size or 1.0)

    @property
    def is_self_paced(self) -> bool:
        return self.free

    @property
    def needs_real_time(self) -> bool:
        return self.free or super().needs_real_time


def make_decoder(model: Model, info: StreamInfo, settings: ImagerySettings) -> ImageryDecoder:
    with checking_model(model) as window:
        parameters = ImageryParameters.from_arrays(model.arrays, model.options.classes or ())
        total_scores(parameters.scorers, window, model.preprocessing.rate_hz).reshape(len(parameters.classes))
        if parameters.rest:
            parameters.rest(window, model.preprocessing.rate_hz)
        decoder = ImageryDecoder(info, model.preprocessing, parameters, settings)
        decoder.learner.window_scores(window, 0, follow_drift=False)
        return decoder


def learnt_arrays(model: Model, decoder: ImageryDecoder) -> dict[str, Array] | None:
    """The model's arrays with all that has been learnt, or ``None`` if this run has added nothing."""
    if not decoder.learner.added:
        return None
    return model.arrays | replace(decoder.parameters, learnt=decoder.learner.trials).to_arrays()


def begin_calibration(rig: Rig, options: ImageryOptions) -> PreparedRun:
    classes = [name.strip() for name in options.classes.split(",")]
    if not all(classes) or not 2 <= len(set(classes)) == len(classes) <= 4:
        raise VolitionError(f"--classes {options.classes!r} must name two to four classes, like left,right,feet.")
    if options.trials and options.trials < (fewest := 4 * len(classes)):
        raise VolitionError(f"--trials {options.trials} is too few for {len(classes)} classes. Use {fewest} or more.")
    session, classes = rig.session("imagery-calibration", RunNotes(paradigm=NAME)), sorted(classes)
    feedback = CalibrationFeedback(rig.info, classes) if options.feedback else None

    def is_enough(run: Run) -> bool:
        if feedback:
            feedback.learn(run)
        return options.trials is None and learning_curve_is_flat(run)

    monitor = (
        CalibrationMonitor(rig, is_enough) if (feedback or options.trials is None) and not rig.setup.markers else None
    )
    session.observers += [observer for observer in (feedback, monitor) if observer is not None]
    task = _task(rig, session, classes, options.trial_s, options)
    trials = MOST_EACH * len(classes) if options.trials is None else options.trials
    steps = task.calibrate(trials, monitor.enough if monitor else None, lambda: feedback.decoder if feedback else None)
    return PreparedRun(session, chain(task.rest(REST_S if feedback and trials else 0), steps))


def begin_use(rig: Rig, model: Model, options: ImageryOptions) -> PreparedRun:
    live = _begin_steering(rig, decoder := make_decoder(model, rig.info, _settings(rig, options)), model, options)
    live.session.observers.append(
        AdaptedModelSaver(
            rig, live.session, model, lambda: decoder.learner.added, lambda: learnt_arrays(model, decoder) or {}
        )
    )
    return live


def begin_uncalibrated(rig: Rig, options: ImageryOptions) -> PreparedRun:
    return _begin_steering(rig, UncalibratedDecoder(rig.info, _settings(rig, options)), None, options)


def _settings(rig: Rig, options: ImageryOptions) -> ImagerySettings:
    is_endless = options.free or rig.setup.markers
    return updated(ImagerySettings(), replace(options, trials=options.trials or (None if is_endless else 20)))


def _begin_steering(rig: Rig, decoder: ImageryDecoder, model: Model | None, options: ImageryOptions) -> PreparedRun:
    session = rig.session(NAME, RunNotes(paradigm=NAME, decoding=to_plain(decoder.settings)), decoder, model)
    if options.publish:
        session.observers.append(_Publisher(session, decoder, options.publish))
    task = _task(rig, session, decoder.parameters.classes, decoder.parameters.control_parameters.trial_s, options)
    steps = task.free(decoder) if options.free else task.steer(decoder)
    return PreparedRun(session, steps if model else chain(task.rest(REST_S), steps))


def _task(rig: Rig, session: Session, classes: Sequence[str], trial_s: float, options: ImageryOptions) -> ImageryTask:
    display = (options.code, options.colours or "dark", options.text_size or 1.0)
    return ImageryTask(classes, trial_s, options.rest_s, session.hold, rig.setup.settings.seed, *display)


class _Publisher(Observer):
    """Sends each class's probability as ``NAME``, and each change of decision as ``NAME-decisions``."""

    def __init__(self, session: Session, decoder: ImageryDecoder, name: str) -> None:
        classes = decoder.parameters.classes
        self._session, self._decoder = session, decoder
        blank = ("",) * len(classes)
        self._probabilities = Outlet(
            Header(name, "Control", 1 / decoder.hop_s, len(classes), "float32", classes, blank, blank)
        )
        self._decisions = Outlet.for_markers(f"{name}-decisions")
        self._last: str | None = None

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        for control in self._decoder.new_controls:
            self._publish(None if self._session.hold() else control)

    def stalled(self) -> None:
        self._publish(None)

    def closed(self) -> None:
        self._publish(None)
        self._probabilities.close()
        self._decisions.close()

    def _publish(self, control: Control | None) -> None:
        """Send a control value. ``None`` sends rest, to stop the device when the run is paused, over or without EEG."""
        count = len(self._decoder.parameters.classes)
        decision = self._decoder.command(control) or "rest"
        time_s = control.time_s if control else 0.0  # LSL reads 0 as now.
        if control or decision != self._last:
            probabilities = control.probabilities if control else np.full(count, 1 / count)
            self._probabilities.push(Chunk(probabilities[:, None].astype(np.float32), np.array([time_s])))
        if decision != self._last:
            self._last = decision
            self._decisions.push_markers([Marker(time_s, decision)])
