"""Wiring motor imagery's live runs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from volition.basics.errors import VolitionError
from volition.basics.translation import translator
from volition.basics.values import to_plain, updated
from volition.calibration.imagery import best_pair
from volition.calibration.imagery.learning_curve import MOST_EACH, learning_curve_is_flat
from volition.calibration.runs import Run
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.keyboard import Keyboard
from volition.imagery import NAME
from volition.imagery.answer_task import ask
from volition.imagery.answers import AnswerDecoder
from volition.imagery.decoder import ImageryDecoder
from volition.imagery.game import GameDecoder
from volition.imagery.game_task import ROUNDS, play
from volition.imagery.levels import CURSOR, GAME, TRAINING, YES_NO, TaskSettings
from volition.imagery.parameters import ImageryParameters, total_scores
from volition.imagery.task import ImageryTask, empty_scene
from volition.imagery.training import TrainingDecoder
from volition.imagery.turns import TurnDecoder
from volition.imagery.uncalibrated import REST_S, UncalibratedDecoder
from volition.live.rig import Rig
from volition.live.session import PreparedRun, Session
from volition.paradigms.calibration_monitor import CalibrationMonitor
from volition.paradigms.decoders import checking_model
from volition.paradigms.imagery.feedback import CalibrationFeedback
from volition.paradigms.imagery.options import ImageryOptions
from volition.paradigms.imagery.outputs import KeyOutput, LslOutput, UdpOutput, keys_of
from volition.paradigms.imagery.progress import ProgressKeeper, best_score, level_reached
from volition.paradigms.saving import AdaptedModelSaver
from volition.signals.arrays import Array
from volition.signals.channels import StreamInfo
from volition.signals.scenes import Steps
from volition.store.models import Model
from volition.store.progress import load_progress

_USUAL_TRIALS = {CURSOR: 20, TRAINING: 40, GAME: ROUNDS, YES_NO: 20}
_DECODERS: dict[str, type[TrainingDecoder | TurnDecoder]] = {
    CURSOR: TrainingDecoder,
    TRAINING: TrainingDecoder,
    GAME: GameDecoder,
    YES_NO: AnswerDecoder,
}


def make_decoder(model: Model, info: StreamInfo, settings: TaskSettings) -> ImageryDecoder:
    with checking_model(model) as window:
        parameters = ImageryParameters.from_arrays(model.arrays, model.options.classes or ())
        total_scores(parameters.scorers, window, model.preprocessing.rate_hz).reshape(len(parameters.classes))
        if parameters.rest:
            parameters.rest(window, model.preprocessing.rate_hz)
        kind = _DECODERS[settings.task] if settings.task else ImageryDecoder
        decoder = kind(info, model.preprocessing, parameters, settings)
        decoder.learner.window_scores(window, 0, follow_drift=False)
        return decoder


def learnt_arrays(model: Model, decoder: ImageryDecoder) -> dict[str, Array] | None:
    """The model's arrays with all that has been learnt, or ``None`` if this run has added nothing."""
    if not decoder.learner.added:
        return None
    return model.arrays | replace(decoder.parameters, learnt=decoder.learner.trials).to_arrays()


def begin_calibration(rig: Rig, options: ImageryOptions) -> PreparedRun:
    notes = RunNotes(paradigm=NAME)
    if options.classes == best_pair.BEST_PAIR:
        notes = replace(notes, stimulus={best_pair.BEST_PAIR: True})
        options = replace(options, classes=best_pair.CANDIDATES, trials=options.trials or best_pair.TRIALS)
    classes = [name.strip() for name in options.classes.split(",")]
    if not all(classes) or not 2 <= len(set(classes)) == len(classes) <= 4:
        raise VolitionError(f"--classes {options.classes!r} must name two to four classes, like left,right,feet.")
    if options.trials and options.trials < (fewest := 4 * len(classes)):
        raise VolitionError(f"--trials {options.trials} is too few for {len(classes)} classes. Use {fewest} or more.")
    session, classes = rig.session("imagery-calibration", notes), sorted(classes)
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
    if options.task != CURSOR:
        raise VolitionError(f"The {options.task} task needs a model. Calibrate first, or choose the cursor as --task.")
    return _begin_steering(rig, UncalibratedDecoder(rig.info, _settings(rig, options)), None, options)


def cautions(model: Model, options: ImageryOptions) -> list[str]:
    """A model that is only a switch needs no warning when it is used as one."""
    if options.switch and model.findings.is_only_a_switch:
        return replace(model.findings, better_than_chance=True).cautions
    return model.findings.cautions


def _settings(rig: Rig, options: ImageryOptions) -> TaskSettings:
    setup, task = rig.setup, options.task
    if task != CURSOR and (options.free or setup.markers):
        flag = "--free" if options.free else "--markers"
        raise VolitionError(f"The {task} task has cues of its own. Leave {flag} out, or choose the cursor as --task.")
    is_endless = options.free or setup.markers or (task == YES_NO and not setup.simulated)
    trials = options.trials or (None if is_endless else _USUAL_TRIALS[task])
    level = level_reached(load_progress(setup.subject)[0], task, setup.simulated)
    return updated(TaskSettings(level=level), replace(options, trials=trials, learn=options.learn or task == TRAINING))


def _begin_steering(rig: Rig, decoder: ImageryDecoder, model: Model | None, options: ImageryOptions) -> PreparedRun:
    # Whatever can be refused is refused before there is a recording.
    port, keys = options.udp_port, keys_of(options.press, decoder.commands) if options.press else None
    keyboard = _keyboard() if keys else None
    session = rig.session(NAME, RunNotes(paradigm=NAME, decoding=to_plain(decoder.settings)), decoder, model)
    steps = _steps(rig, session, decoder, options, is_calibrated=model is not None)
    if keyboard and keys:
        pressing = KeyOutput(session, decoder, keyboard, keys, not (rig.setup.headless or rig.setup.markers))
        try:
            keyboard.on_escape(pressing.stop)
        except VolitionError:
            session.close()
            raise
        session.observers.append(pressing)
        steps = pressing.beside_other_programs(steps)
    if port:
        session.observers.append(UdpOutput(session, decoder, port))
    if options.publish:
        session.observers.append(LslOutput(session, decoder, options.publish))
    if not options.free and options.task != YES_NO:
        session.observers.append(ProgressKeeper(rig, session, decoder, options.task))
    return PreparedRun(session, steps)


def _keyboard() -> Keyboard:
    try:
        return Keyboard()
    except VolitionError as error:
        raise VolitionError(f"{error} Leave --press out, or use --udp.") from error


def _steps(rig: Rig, session: Session, decoder: ImageryDecoder, options: ImageryOptions, is_calibrated: bool) -> Steps:
    setup, classes, tr = rig.setup, decoder.parameters.classes, translator(options.code)
    empty = empty_scene(classes, options.colours or "dark", options.text_size or 1.0)
    if isinstance(decoder, GameDecoder):
        best = best_score(load_progress(setup.subject)[0], setup.simulated)
        return play(empty, decoder, options.rest_s, session.hold, setup.settings.seed, tr, best)
    if isinstance(decoder, AnswerDecoder):
        return ask(replace(empty, voice=options.code), decoder, options.rest_s, session.hold, tr, setup.simulated)
    task = _task(rig, session, classes, decoder.parameters.control_parameters.trial_s, options)
    steps = task.free(decoder) if options.free else task.steer(decoder)
    return steps if is_calibrated else chain(task.rest(REST_S), steps)


def _task(rig: Rig, session: Session, classes: Sequence[str], trial_s: float, options: ImageryOptions) -> ImageryTask:
    display = (options.code, options.colours or "dark", options.text_size or 1.0)
    return ImageryTask(classes, trial_s, options.rest_s, session.hold, rig.setup.settings.seed, *display)
