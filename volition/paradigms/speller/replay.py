"""The speller in a replay."""

from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run, unknown_markers
from volition.live.player import Scenery, Sight
from volition.paradigms.decoders import Overrides, extra_delay, recorded_settings
from volition.paradigms.speller.runs import make_decoder
from volition.signals.events import Flash, SelectionStart
from volition.signals.scenes import Scene
from volition.speller.decoder import SpellerDecoder
from volition.speller.language import language_code
from volition.speller.layout import Layout
from volition.speller.layout_file import for_key_count
from volition.speller.prediction.first_predictor import FirstPredictor
from volition.speller.prediction.predictor import WordPredictor
from volition.speller.prediction.sources import Predicted, Recorded
from volition.speller.selector import Language
from volition.speller.settings import SpellerSettings
from volition.speller.task import scene_of
from volition.speller.typist import Typist
from volition.store.models import Model

_FLASH_S = 0.1


def replay_decoder(model: Model, run: Run, overrides: Overrides) -> SpellerDecoder:
    notes = run.recording.settings
    if notes.paradigm is None and not any(isinstance(event, Flash) for event in run.events):
        raise VolitionError(f"There are no flashes for a speller model to score. {unknown_markers(run, Flash)}")
    settings = recorded_settings(SpellerSettings, run, "speller", overrides)
    if overrides.confidence is not None:
        settings = replace(settings, repetitions=overrides.repetitions)
    if notes.model != model.identity:
        settings = replace(settings, shift_s=extra_delay(model, run.source, notes.delay_s))
    return make_decoder(model, run.recording.info, settings, _language(run, settings, overrides))


def _language(run: Run, settings: SpellerSettings, overrides: Overrides) -> Language | None:
    code = language_code(settings.language)
    if code == "none":
        return None
    if overrides.language:
        return lambda layout: Predicted(WordPredictor(code, layout, None))
    if settings.rules == 1:
        return lambda layout: Predicted(FirstPredictor(code, layout, settings.own_words))
    recorded = Recorded(run.recording.journal)
    return lambda layout: recorded


def scenery(run: Run, decoder: SpellerDecoder | None) -> Scenery:
    pages = recorded_settings(SpellerSettings, run, "speller").layout
    key_count = next((event.key_count for event in run.events if isinstance(event, SelectionStart)), 0)
    blank = Typist(Layout.of(pages) if pages else for_key_count(key_count)) if key_count else None

    def scene(sight: Sight) -> Scene | None:
        typist = decoder.selector.typist if decoder else blank
        if typist is None:
            return None
        if decoder:
            decoder.selector.prepare()
        flash, start, count = sight.newest(Flash), sight.newest(SelectionStart), typist.layout.key_count
        lit = flash.keys if flash and sight.time_s - flash.time_s < _FLASH_S else ()
        cue = start.target if start and start.key_count == count else None
        return replace(scene_of(typist), lit=tuple(key for key in lit if key < count), cue=cue)

    return scene
