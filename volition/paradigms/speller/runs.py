"""Wiring the speller's live runs."""

from dataclasses import replace

import numpy as np

from volition.basics.values import to_plain, without_none
from volition.calibration.speller.learning_curve import MOST_CHARACTERS
from volition.drivers.files.run_notes import RunNotes
from volition.live.rig import Rig
from volition.live.session import Live
from volition.paradigms.decoders import extra_delay, trying
from volition.paradigms.speller.arrangement import arrange
from volition.paradigms.speller.observers import AdaptedModelKeeper, LengthJudge, Scribe, TextPublisher
from volition.paradigms.speller.options import SpellerOptions, goal_of, layout_of, simulated_goal, stimulus_of
from volition.signals.channels import StreamInfo
from volition.speller.decoder import SpellerDecoder
from volition.speller.layout import text_of
from volition.speller.parameters import SpellerParameters
from volition.speller.selector import Language
from volition.speller.settings import SpellerSettings
from volition.speller.task import SpellerTask
from volition.store.models import Model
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
    judge = None if options.text or options.characters or rig.setup.markers else LengthJudge(rig)
    session.observers += [judge] if judge else []
    task = SpellerTask(layout, stimulus, options.look_s, session.hold, seed)
    return Live(session, task.calibrate(targets, options.repetitions or 10, judge.enough if judge else None))


def begin_use(rig: Rig, model: Model, options: SpellerOptions) -> Live:
    setup = rig.setup
    arranged = arrange(options, model, setup.subject, setup.simulated, own_window=not setup.markers)
    layout, settings = arranged.layout, replace(arranged.settings, shift_s=extra_delay(model, rig.info.name))
    goal = (
        goal_of(options.text, layout) if options.text else simulated_goal(layout, options) if setup.simulated else None
    )
    decoder = make_decoder(model, rig.info, settings, arranged.prospects)
    transcript = Transcript(
        options.transcript or setup.subject.new_path("transcripts", "typed", ".txt"), setup.overwrite
    )
    publishers = [TextPublisher(options.publish, decoder)] if options.publish else []
    notes = RunNotes(
        paradigm="speller", decoding=without_none(to_plain(settings)), stimulus=to_plain(arranged.stimulus)
    )
    session = rig.session("speller", notes, decoder, model)
    session.health.warn(*arranged.warnings, *decoder.selector.notes)
    scribe, keeper = (
        Scribe(session, decoder, transcript, arranged.words),
        AdaptedModelKeeper(rig, session, model, decoder),
    )
    session.observers += [scribe, *publishers, keeper]
    task = SpellerTask(layout, arranged.stimulus, options.look_s, session.hold, setup.settings.seed)
    return Live(session, task.spell(decoder.selector, goal))
