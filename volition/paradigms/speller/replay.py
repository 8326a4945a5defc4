"""The speller in a replay: decided afresh, or as the recording holds it."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.basics.translation import language_code, translator
from volition.calibration.runs import Run, unknown_markers
from volition.calibration.speller.measures import stimulus_in
from volition.live.player import ReplayPosition, SceneBuilder
from volition.paradigms.decoders import Overrides, extra_delay, recorded_decisions, recorded_settings, timed_decisions
from volition.paradigms.speller.runs import make_decoder
from volition.signals.events import CodeFrame, Flash, SelectionStart
from volition.signals.scenes import Scene
from volition.speller import NAME
from volition.speller.code_reader import CodeSelection
from volition.speller.decoder import SpellerDecoder, SpellerResult
from volition.speller.journal import Edit, Journal
from volition.speller.keyboard.conversation import Kind, Utterance
from volition.speller.keyboard.draft import Draft
from volition.speller.keyboard.layout import Layout
from volition.speller.keyboard.layout_file import for_key_count
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.capitals import sentence_case
from volition.speller.language.prior import Prediction, WordPredictor
from volition.speller.language.sources import ComputedPredictions, PredictionSource, RecordedPredictions
from volition.speller.migration import edits_of
from volition.speller.scene import scene_of
from volition.speller.selector import Language, Selection
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.stimulus import CVEP, Stimulus
from volition.speller.uncalibrated import UncalibratedDecoder
from volition.store.models import CalibrationSetup, Model
from volition.store.settings import Settings

_FLASH_S = 0.1


def replay_decoder(model: Model, run: Run, overrides: Overrides) -> SpellerDecoder:
    notes = run.recording.settings
    if notes.paradigm is None and not any(isinstance(event, Flash | CodeFrame) for event in run.events):
        raise VolitionError(f"There are no flashes for a speller model to score. {unknown_markers(run, Flash)}")
    settings = replace(_settings(run, overrides), uncalibrated=False)
    if notes.model != model.identity:
        settings = replace(settings, shift_s=extra_delay(model, run.source, notes.delay_s))
    decoder = make_decoder(model, run.recording.info, settings, _language(run, settings, overrides))
    decoder.selector.prepare()  # So that the evidence shows the word offers before the first flash.
    return decoder


def uncalibrated_decoder(run: Run, overrides: Overrides) -> UncalibratedDecoder:
    notes = run.recording.settings
    if notes.paradigm is None and not any(isinstance(event, Flash) and event.keys for event in run.events):
        raise VolitionError(
            f"The markers of {run.name} do not say which keys flashed, so nothing can be learnt without their labels. "
            "Calibrate from it instead."
        )
    settings = _settings(run, overrides)
    if not notes.uncalibrated:
        delay_s = Settings.load().delays_s.get(run.source) if notes.delay_s is None else notes.delay_s
        settings = replace(settings, uncalibrated=True, delay_s=delay_s)
    decoder = UncalibratedDecoder(run.recording.info, settings, _language(run, settings, overrides))
    decoder.selector.prepare()
    return decoder


def self_labelled(decoder: SpellerDecoder, read: Callable[[], Run]) -> Run | None:
    if not (isinstance(decoder, UncalibratedDecoder) and decoder.learner.has_found_erp):
        return None
    run, labels = read(), decoder.learner.labels()
    known = (each for each in run.events if not isinstance(each, Flash) or each.time_s in labels)
    events = (replace(each, is_target=labels[each.time_s]) if isinstance(each, Flash) else each for each in known)
    return replace(run, events=tuple(events))


def recorded_result(run: Run, decoder: SpellerDecoder) -> SpellerResult:
    edits = _edits(run)
    spoken = tuple(each.said for each in edits if each.said is not None)
    selections: list[Selection] = [*recorded_decisions(CodeSelection, run)] or recorded_decisions(Selection, run)
    return SpellerResult(_text_after(edits), spoken, tuple(decoder.scores), tuple(selections))


def summary(run: Run) -> str:
    return " ".join(_text_after(_edits(run)).split())


def scene_builder(run: Run, decoder: SpellerDecoder | None) -> SceneBuilder:
    def keyboard_at(position: ReplayPosition) -> Keyboard | None:
        if decoder is None:
            return blank
        selector = decoder.selector
        selector.prepare()
        if selector.rule is None and selector.keyboard.prediction == Prediction():
            selector.keyboard.prediction = _last_shown(predictions, bisect_right(started_s, position.time_s))
        return selector.keyboard

    blank, started_s = _blank_keyboard(run), _starts_s(run)
    predictions = _recorded_predictions(run)
    return _scenes(run, keyboard_at)


def recorded_scene_builder(run: Run) -> SceneBuilder:
    keyboard, edits, predictions = _blank_keyboard(run), _edits(run), Journal.read(run.recording.journal).predictions
    decided_s, selections = (
        [time_s for time_s, _ in timed_decisions(Selection, run)],
        recorded_decisions(Selection, run),
    )
    started_s = _starts_s(run)
    if keyboard:
        keyboard.prediction = _last_shown(predictions, 0)

    def keyboard_at(position: ReplayPosition) -> Keyboard | None:
        if keyboard and (start := position.newest(SelectionStart)):
            past = edits[: bisect_right(decided_s, position.time_s)]
            draft = past[-1].draft if past else None
            keyboard.conversation.draft = Draft(_text_after(past).rpartition("\n")[2] if draft is None else draft)
            said = [each.said for each in past if each.said]
            keyboard.conversation.history = [Utterance(each, each, Kind.SPOKEN) for each in said[-1:]]
            keyboard.page = past[-1].page % len(keyboard.layout.pages) if past else 0
            is_decided = bool(past) and decided_s[len(past) - 1] > start.time_s
            has_woken = is_decided and selections[len(past) - 1].key == 0  # The first of the two keys.
            keyboard.paused = start.key_count == 2 and len(keyboard.layout.page(keyboard.page)) != 2 and not has_woken
            begun = bisect_right(started_s, position.time_s)
            number = begun if is_decided else begun - 1
            keyboard.prediction = predictions.get(number) or _last_shown(predictions, number)
        return keyboard

    return _scenes(run, keyboard_at)


def _starts_s(run: Run) -> list[float]:
    return [event.time_s for event in run.events if isinstance(event, SelectionStart)]


def _recorded_predictions(run: Run) -> dict[int, Prediction]:
    with suppress(VolitionError):  # With another language, a replay can do without them.
        return Journal.read(run.recording.journal).predictions
    return {}


def _last_shown(predictions: Mapping[int, Prediction], number: int) -> Prediction:
    """The word offers that the person had last seen by this selection.

    Offers are recorded when a selection begins on their page, so there are none for the end of a run, or before a rest.
    """
    shown = [each for each, prediction in predictions.items() if each <= number and prediction.prior]
    return predictions[max(shown)] if shown else Prediction()


def _settings(run: Run, overrides: Overrides) -> SpellerSettings:
    settings = recorded_settings(SpellerSettings, run, NAME, overrides)
    return settings if overrides.confidence is None else replace(settings, repetitions=overrides.repetitions)


def _language(run: Run, settings: SpellerSettings, overrides: Overrides) -> Language:
    """The predictions that the person saw, if the recording has them and no other language is asked for."""
    code = language_code(settings.language)
    journal = Journal.read(() if overrides.language else run.recording.journal)
    known = journal.sentence_cases

    def cased(text: str) -> str:
        return known.get(text) or sentence_case(text, code)

    if journal.predictions or code == "none":
        return lambda layout: RecordedPredictions(journal.predictions, cased)

    def computed(layout: Layout) -> PredictionSource:
        if not layout.letters:
            return PredictionSource(cased)
        return ComputedPredictions(WordPredictor(code, layout.key_texts, None), sentence_case=cased)

    return computed


def _edits(run: Run) -> list[Edit]:
    selections = recorded_decisions(Selection, run)
    edits = Journal.read(run.recording.journal).edits
    return edits[: len(selections)] or edits_of(selections, recorded_settings(SpellerSettings, run, NAME))


def _text_after(edits: list[Edit]) -> str:
    text = ""
    for edit in edits:
        text = edit.applied_to(text)
    return text


def _blank_keyboard(run: Run) -> Keyboard | None:
    settings = recorded_settings(SpellerSettings, run, NAME)
    key_count = next((event.key_count for event in run.events if isinstance(event, SelectionStart)), 0)
    if not key_count:
        return None
    layout = Layout.of(settings.layout) if settings.layout else for_key_count(key_count)
    return Keyboard(layout, settings.own_window, settings.sends)


def _scenes(run: Run, keyboard_at: Callable[[ReplayPosition], Keyboard | None]) -> SceneBuilder:
    tr, stimulus = translator(language_code(recorded_settings(SpellerSettings, run, NAME).language)), Stimulus()
    with suppress(VolitionError):  # A replay can do without the run's colours and style.
        stimulus = stimulus_in(CalibrationSetup(stimulus=run.recording.settings.stimulus))
    if any(isinstance(event, CodeFrame) for event in run.events):  # Another program's run has no notes.
        stimulus = replace(stimulus, stimulation=CVEP)

    def scene(position: ReplayPosition) -> Scene | None:
        if (keyboard := keyboard_at(position)) is None:
            return None
        flash, start, count = position.newest(Flash), position.newest(SelectionStart), len(keyboard.keys)
        lit = flash.keys if flash and position.time_s - flash.time_s < _FLASH_S else ()
        cue = start.target if start and start.key_count == count else None
        shown = scene_of(keyboard, "", tr, stimulus.stimulation).styled(stimulus)
        if (frame := position.newest(CodeFrame)) and frame.keys and position.time_s - frame.time_s < _FLASH_S:
            lit = frame.keys
            shown = replace(shown, dark=tuple(key for key in keyboard.shown if key not in lit))
        if run.recording.settings.planned:  # A calibration shows a dot on each key that would offer a word.
            shown = replace(shown, labels=tuple(tuple(label or "·" for label in row) for row in shown.labels))
        return replace(shown, lit=tuple(key for key in lit if key < count), cue=cue)

    return scene
