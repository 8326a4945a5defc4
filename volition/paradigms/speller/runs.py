"""Wiring the speller's live runs."""

from dataclasses import replace

import numpy as np

from volition.basics.values import to_plain
from volition.calibration.speller.learning_curve import MOST_CHARACTERS
from volition.drivers.files.run_notes import RunNotes
from volition.live.rig import Rig
from volition.live.session import Live
from volition.paradigms.decoders import extra_delay, trying
from volition.paradigms.speller.observers import AdaptedModelKeeper, LengthJudge, Scribe, TextPublisher
from volition.paradigms.speller.options import SpellerOptions, goal_of, layout_of, simulated_goal, stimulus_of
from volition.signals.channels import StreamInfo
from volition.speller import language
from volition.speller.decoder import SpellerDecoder
from volition.speller.layout import text_of
from volition.speller.parameters import SpellerParameters
from volition.speller.settings import SpellerSettings
from volition.speller.task import SpellerTask
from volition.store.models import Model
from volition.store.transcripts import Transcript
from volition.store.words import OwnWords


def make_decoder(model: Model, info: StreamInfo, settings: SpellerSettings) -> SpellerDecoder:
    with trying(model) as window:
        parameters = SpellerParameters.from_arrays(model.arrays)
        float(parameters.scorer(parameters.features(window)))
        return SpellerDecoder(info, model.frontend, parameters, settings)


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
    setup, own_window = rig.setup, not rig.setup.markers
    layout, warnings = layout_of(options)
    stimulus = stimulus_of(options, model)
    goal = (
        goal_of(options.text, layout) if options.text else simulated_goal(layout, options) if setup.simulated else None
    )
    code = language.language_code(options.language or ("en" if own_window else "none"))
    words = OwnWords(setup.subject, code, setup.simulated) if options.learn_words and code != "none" else None
    settings = SpellerSettings(
        repetitions=options.repetitions,
        confidence=options.confidence or SpellerSettings.confidence,
        selections=options.selections,
        layout=layout.pages if own_window or options.layout else None,
        language=code,
        own_words=words.load(warnings) if words else None,
        adapt=own_window if options.adapt is None else options.adapt,
        own_window=own_window,
        shift_s=extra_delay(model, rig.info.name),
    )
    decoder = make_decoder(model, rig.info, settings)
    transcript = Transcript(
        options.transcript or setup.subject.new_path("transcripts", "typed", ".txt"), setup.overwrite
    )
    publishers = [TextPublisher(options.publish, decoder)] if options.publish else []
    notes = RunNotes(paradigm="speller", decoding=to_plain(settings), stimulus=to_plain(stimulus))
    session = rig.session("speller", notes, decoder, model)
    session.health.warn(*warnings, *decoder.selector.notes)
    scribe, keeper = Scribe(session, decoder, transcript, words), AdaptedModelKeeper(rig, session, model, decoder)
    session.observers += [scribe, *publishers, keeper]
    task = SpellerTask(layout, stimulus, options.look_s, session.hold, setup.settings.seed)
    return Live(session, task.spell(decoder.selector, goal))
