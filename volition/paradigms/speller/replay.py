"""The speller in a replay."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.basics.translation import language_code, translator
from volition.calibration.runs import Run, unknown_markers
from volition.calibration.speller.measures import stimulus_in
from volition.live.player import ReplayPosition, SceneBuilder
from volition.paradigms.decoders import Overrides, extra_delay, recorded_settings
from volition.paradigms.speller.runs import make_decoder
from volition.signals.events import Flash, SelectionStart
from volition.signals.scenes import Scene
from volition.speller import NAME
from volition.speller.decoder import FlashDecoder
from volition.speller.keyboard.layout import Layout
from volition.speller.keyboard.layout_file import for_key_count
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.first_predictor import FirstPredictor
from volition.speller.language.prior import WordPredictor
from volition.speller.language.sources import ComputedPredictions, Predictions, RecordedPredictions
from volition.speller.scene import Stimulus, scene_of
from volition.speller.selector import Language
from volition.speller.settings import RULES, SpellerSettings
from volition.speller.uncalibrated import UncalibratedDecoder
from volition.store.models import CalibrationSetup, Model
from volition.store.settings import Settings

_FLASH_S = 0.1


def replay_decoder(model: Model, run: Run, overrides: Overrides) -> FlashDecoder:
    notes = run.recording.settings
    if notes.paradigm is None and not any(isinstance(event, Flash) for event in run.events):
        raise VolitionError(f"There are no flashes for a speller model to score. {unknown_markers(run, Flash)}")
    settings = replace(_settings(run, overrides), uncalibrated=False)
    if notes.model != model.identity:
        settings = replace(settings, shift_s=extra_delay(model, run.source, notes.delay_s))
    return make_decoder(model, run.recording.info, settings, _language(run, settings, overrides))


def uncalibrated_decoder(run: Run, overrides: Overrides) -> UncalibratedDecoder:
    notes = run.recording.settings
    if notes.paradigm is None and not any(isinstance(event, Flash) and event.keys for event in run.events):
        raise VolitionError(
            f"The markers of {run.name} do not say which keys flashed, so nothing can be learnt without their labels. "
            "Calibrate from it instead."
        )
    settings = _settings(run, overrides)
    language = _language(run, settings, overrides)
    if not notes.uncalibrated:
        delay_s = Settings.load().delays_s.get(run.source) if notes.delay_s is None else notes.delay_s
        settings = replace(settings, uncalibrated=True, rules=RULES, delay_s=delay_s)
    return UncalibratedDecoder(run.recording.info, settings, language)


def self_labelled(decoder: FlashDecoder, read: Callable[[], Run]) -> Run | None:
    if not (isinstance(decoder, UncalibratedDecoder) and decoder.learner.has_found_response):
        return None
    run, labels = read(), decoder.learner.labels()
    known = (each for each in run.events if not isinstance(each, Flash) or each.time_s in labels)
    events = (replace(each, is_target=labels[each.time_s]) if isinstance(each, Flash) else each for each in known)
    return replace(run, events=tuple(events))


def _settings(run: Run, overrides: Overrides) -> SpellerSettings:
    settings = recorded_settings(SpellerSettings, run, NAME, overrides)
    return settings if overrides.confidence is None else replace(settings, repetitions=overrides.repetitions)


def _language(run: Run, settings: SpellerSettings, overrides: Overrides) -> Language | None:
    code = language_code(settings.language)
    if settings.rules > 1 and not overrides.language:
        recorded = RecordedPredictions(run.recording.journal)
        return lambda layout: recorded

    def predicted(layout: Layout) -> Predictions:
        if not layout.letters:
            return Predictions()
        if overrides.language:
            return ComputedPredictions(WordPredictor(code, layout, None))
        return ComputedPredictions(FirstPredictor(code, layout, settings.own_words))

    return None if code == "none" else predicted


def scene_builder(run: Run, decoder: FlashDecoder | None) -> SceneBuilder:
    settings = recorded_settings(SpellerSettings, run, NAME)
    pages, tr, stimulus = settings.layout, translator(language_code(settings.language)), Stimulus()
    with suppress(VolitionError):  # A replay can do without the run's look.
        stimulus = stimulus_in(CalibrationSetup(stimulus=run.recording.settings.stimulus))
    key_count = next((event.key_count for event in run.events if isinstance(event, SelectionStart)), 0)
    blank = Keyboard(Layout.of(pages) if pages else for_key_count(key_count)) if key_count else None

    def scene(position: ReplayPosition) -> Scene | None:
        keyboard = decoder.selector.keyboard if decoder else blank
        if keyboard is None:
            return None
        if decoder:
            decoder.selector.prepare()
        flash, start, count = position.newest(Flash), position.newest(SelectionStart), len(keyboard.keys)
        lit = flash.keys if flash and position.time_s - flash.time_s < _FLASH_S else ()
        cue = start.target if start and start.key_count == count else None
        return replace(
            scene_of(keyboard, "", tr).looking(stimulus), lit=tuple(key for key in lit if key < count), cue=cue
        )

    return scene
