"""Imagery in a replay."""

import json
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.basics.translation import english
from volition.basics.values import from_plain
from volition.calibration.imagery.trials import USUAL_TRIAL_S, labelled_cues
from volition.calibration.runs import Run
from volition.imagery import NAME
from volition.imagery.answer_task import answer_scene
from volition.imagery.answers import Answer, AnswerDecoder, AnswersResult
from volition.imagery.command_rates import Change
from volition.imagery.decoder import ImageryDecoder, ImageryResult, ImagerySettings, Trial
from volition.imagery.game import GameDecoder, GameResult, Round
from volition.imagery.game_task import game_scene
from volition.imagery.levels import TaskSettings
from volition.imagery.task import empty_scene, with_feedback
from volition.imagery.training import TrainingDecoder
from volition.imagery.uncalibrated import UncalibratedDecoder
from volition.live.player import ReplayPosition, SceneBuilder
from volition.paradigms.decoders import Overrides, recorded_decisions, recorded_settings
from volition.paradigms.imagery.runs import make_decoder
from volition.signals.events import Cue
from volition.signals.scenes import Scene
from volition.store.models import Model


def replay_decoder(model: Model, run: Run, overrides: Overrides) -> ImageryDecoder:
    return make_decoder(model, run.recording.info, recorded_settings(TaskSettings, run, NAME, overrides))


def uncalibrated_decoder(run: Run, overrides: Overrides) -> ImageryDecoder:
    return UncalibratedDecoder(run.recording.info, recorded_settings(ImagerySettings, run, NAME, overrides))


def recorded_result(run: Run, decoder: ImageryDecoder) -> ImageryResult:
    """Recordings of versions 1 and 2 hold the trials, but not the changes of command, which are found afresh."""
    try:
        changes = [from_plain(Change, json.loads(line)) for line in run.recording.journal]
    except (ValueError, RecursionError) as error:
        raise VolitionError("The recording's commands are damaged. Use another copy of it.") from error
    result = ImageryResult.of(recorded_decisions(Trial, run), changes or decoder.decisions, decoder)
    if isinstance(decoder, GameDecoder):
        return GameResult.extending(result, recorded_decisions(Round, run))
    if isinstance(decoder, AnswerDecoder):
        return AnswersResult.extending(result, recorded_decisions(Answer, run))
    return result


def scene_builder(run: Run, decoder: ImageryDecoder | None) -> SceneBuilder:
    cued = tuple(sorted({cue.label or "" for cue in labelled_cues(run)})[:4])
    classes = decoder.parameters.classes if decoder else cued
    empty = replace(empty_scene(classes), cross=decoder is None)

    def scene(position: ReplayPosition) -> Scene | None:
        if isinstance(decoder, GameDecoder):
            return game_scene(empty, decoder, english)
        if isinstance(decoder, AnswerDecoder):
            return answer_scene(empty, decoder, english)
        shown, cue = with_feedback(empty, decoder, "") if decoder else empty, position.newest(Cue)
        if cue and cue.label in classes and position.time_s - cue.time_s < (cue.duration_s or USUAL_TRIAL_S):
            shown = replace(shown, cue=classes.index(cue.label))
            if decoder and (isinstance(decoder, TrainingDecoder) or not decoder.settings.switch):
                (x, y), reached = decoder.cursor()
                shown = replace(shown, cursor=(x, y), reached=reached)
        return shown if classes else None

    return scene
