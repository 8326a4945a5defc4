"""Wiring the speller's live runs."""

from dataclasses import replace
from functools import partial

import numpy as np

from volition.basics.values import to_plain, without_none
from volition.calibration.speller.learning_curve import MOST_CHARACTERS, has_levelled_off
from volition.drivers.files.run_notes import RunNotes
from volition.live.rig import Rig
from volition.live.session import Live
from volition.paradigms.decoders import extra_delay, trying
from volition.paradigms.reviewing import Reviewer
from volition.paradigms.speller.arrangement import Arrangement, arrange
from volition.paradigms.speller.observers import AdaptedModelKeeper, Scribe, TextPublisher
from volition.paradigms.speller.options import SpellerOptions, goal_of, layout_of, simulated_goal, stimulus_of
from volition.signals.channels import StreamInfo
from volition.speller.calibrated import SpellerDecoder
from volition.speller.decoder import FlashDecoder
from volition.speller.layout import text_of
from volition.speller.learning.decoder import LearningDecoder
from volition.speller.parameters import SpellerParameters
from volition.speller.selector import Language
from volition.speller.settings import SpellerSettings
from volition.speller.task import SpellerTask
from volition.store.models import Model
from volition.store.settings import Settings
from volition.store.shelf import usual_model
from volition.store.transcripts import Transcript


def make_decoder(
    model: Model, info: StreamInfo, settings: SpellerSettings, language: Language | None
) -> SpellerDecoder:
    with trying(model) as window:
        parameters = SpellerParameters.from_arrays(model.arrays)
        float(parameters.scorer(parameters.features(window)))
        return SpellerDecoder(info, model.frontend, parameters, settings, language)


def begin_calibration(rig: Rig, options: SpellerOptions) -> Live:
    layout, warnings = layout_of(options)
    stimulus, seed = stimulus_of(options), rig.setup.settings.seed
    keys = layout.page()
    if options.text:
        typed = [text_of(key) for key in keys]
        targets = [typed.index(letter) for letter in goal_of(options.text, layout, typed)]
    else:
        usable = [index for index, key in enumerate(keys) if text_of(key).strip()] or list(range(len(keys)))
        shuffled = np.random.default_rng(seed).permutation(usable)
        targets = np.resize(shuffled, options.characters or MOST_CHARACTERS).tolist()
    notes = RunNotes(paradigm="speller")
    if not rig.setup.markers:
        notes = replace(notes, decoding={"layout": layout.pages}, stimulus=to_plain(stimulus))
    session = rig.session("speller-calibration", notes)
    session.health.warn(*warnings)
    earlier = usual_model(rig.setup.subject, "speller", rig.setup.simulated)
    is_fixed = options.text or options.characters or rig.setup.markers
    judge = None if is_fixed else Reviewer(rig, partial(has_levelled_off, earlier=earlier))
    session.observers += [judge] if judge else []
    task = SpellerTask(layout, stimulus, options.look_s, session.hold, seed)
    return Live(session, task.calibrate(targets, options.repetitions or 10, judge.enough if judge else None))


def begin_use(rig: Rig, model: Model, options: SpellerOptions) -> Live:
    arranged = arrange(options, model, rig.setup.subject, rig.setup.simulated, own_window=not rig.setup.markers)
    settings = replace(arranged.settings, shift_s=extra_delay(model, rig.info.name))
    decoder = make_decoder(model, rig.info, settings, arranged.prospects)
    live = _begin_typing(rig, arranged, decoder, model, options)
    live.session.observers.append(AdaptedModelKeeper(rig, live.session, model, decoder))
    return live


def begin_uncalibrated(rig: Rig, options: SpellerOptions) -> Live:
    arranged = arrange(options, None, rig.setup.subject, rig.setup.simulated, own_window=not rig.setup.markers)
    settings = replace(arranged.settings, uncalibrated=True, delay_s=Settings.load().delays_s.get(rig.info.name))
    return _begin_typing(rig, arranged, LearningDecoder(rig.info, settings, arranged.prospects), None, options)


def _begin_typing(
    rig: Rig, arranged: Arrangement, decoder: FlashDecoder, model: Model | None, options: SpellerOptions
) -> Live:
    setup, layout = rig.setup, arranged.layout
    goal = (
        goal_of(options.text, layout) if options.text else simulated_goal(layout, options) if setup.simulated else None
    )
    transcript = Transcript(
        options.transcript or setup.subject.new_path("transcripts", "typed", ".txt"), setup.overwrite
    )
    publishers = [TextPublisher(options.publish, decoder)] if options.publish else []
    notes = RunNotes(
        paradigm="speller", decoding=without_none(to_plain(decoder.settings)), stimulus=to_plain(arranged.stimulus)
    )
    session = rig.session("speller", notes, decoder, model)
    session.health.warn(*arranged.warnings, *decoder.selector.notes)
    session.observers += [Scribe(session, decoder, transcript, arranged.words), *publishers]
    task = SpellerTask(layout, arranged.stimulus, options.look_s, session.hold, setup.settings.seed)
    return Live(session, task.spell(decoder.selector, goal))
