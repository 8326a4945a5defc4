"""Wiring the speller's live runs."""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable
from volition.basics.values import to_plain, without_none
from volition.drivers.files.run_notes import RunNotes
from volition.live.rig import Rig, VirtualClock
from volition.live.session import PreparedRun
from volition.paradigms.calibration_monitor import CalibrationMonitor
from volition.paradigms.decoders import extra_delay
from volition.paradigms.saving import AdaptedModelSaver
from volition.paradigms.speller.observers import (
    CallBell,
    HistoryKeeper,
    LabelSaver,
    PredictionWatcher,
    ProfileKeeper,
    SearchTimeKeeper,
    TextPublisher,
    TranscriptWriter,
    WordLearner,
)
from volition.paradigms.speller.options import (
    SpellerOptions,
    goal_of,
    layout_of,
    mismatch,
    simulated_goal,
    stimulus_of,
    without_effect,
)
from volition.paradigms.speller.setup import set_up_speller
from volition.paradigms.speller.stimulations import VARIANTS
from volition.signals.channels import StreamInfo
from volition.speller import NAME
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.decoder import SpellerDecoder
from volition.speller.keyboard.layout import text_of
from volition.speller.selector import Language
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.stimulus import MATRIX
from volition.speller.task import SpellerTask
from volition.speller.uncalibrated import UncalibratedDecoder
from volition.store.drafts import SavedDraft, draft_path
from volition.store.model_folder import usual_model
from volition.store.models import Model
from volition.store.profiles import Profile
from volition.store.settings import measured_delays_s
from volition.store.transcripts import Transcript


def make_decoder(
    model: Model, info: StreamInfo, settings: SpellerSettings, language: Language | None
) -> SpellerDecoder:
    return VARIANTS[model.options.stimulation or MATRIX].make_decoder(model, info, settings, language)


def begin_calibration(rig: Rig, options: SpellerOptions) -> PreparedRun:
    layout, warnings = layout_of(options)
    stimulus, seed = stimulus_of(options), rig.setup.settings.seed
    keys, variant = layout.page(), VARIANTS[stimulus.stimulation]
    if options.text:
        typed = [text_of(key) for key in keys]
        targets = [typed.index(letter) for letter in goal_of(options.text, layout, typed)]
    else:
        usable = [index for index, key in enumerate(keys) if text_of(key).strip()] or list(range(len(keys)))
        shuffled = np.random.default_rng(seed).permutation(usable)
        targets = np.resize(shuffled, options.characters or variant.most_keys).tolist()
    notes = RunNotes(paradigm=NAME)
    if not rig.setup.markers:
        notes = replace(notes, decoding={"layout": layout.pages}, stimulus=to_plain(stimulus))
    session = rig.session("speller-calibration", notes)
    session.health.warn(*warnings, *without_effect(options, stimulus))
    earlier = usual_model(rig.setup.subject, NAME, rig.setup.simulated)
    is_fixed = options.text or options.characters or rig.setup.markers
    monitor = None if is_fixed else CalibrationMonitor(rig, lambda run: variant.is_enough(run, earlier))
    if monitor:
        session.observers.append(monitor)
    task = SpellerTask(layout, stimulus, options.inter_selection_s, session.hold, seed, options.code)
    repetitions = options.repetitions or variant.repetitions
    return PreparedRun(session, task.calibrate(targets, repetitions, monitor.enough if monitor else None))


def begin_use(rig: Rig, model: Model, options: SpellerOptions) -> PreparedRun:
    typing = _Typing(rig, model, options)
    settings = replace(typing.settings, shift_s=extra_delay(model, rig.info.name))
    live = typing.begin(decoder := make_decoder(model, rig.info, settings, typing.language))
    if isinstance(decoder, CalibratedDecoder) and (adapter := decoder.adapter):
        live.session.observers.append(
            AdaptedModelSaver(rig, live.session, model, lambda: adapter.updates, lambda: decoder.parameters.to_arrays())
        )
    if warning := mismatch(options, model):
        live.session.health.warn(warning)
    return live


def begin_uncalibrated(rig: Rig, options: SpellerOptions) -> PreparedRun:
    typing = _Typing(rig, None, options)
    settings = replace(typing.settings, uncalibrated=True, delay_s=measured_delays_s().get(rig.info.name))
    live = typing.begin(decoder := UncalibratedDecoder(rig.info, settings, typing.language))
    live.session.observers.append(LabelSaver(live.session, rig.setup.subject, decoder))
    return live


class _Typing:
    """What a run with a model and one without have in common."""

    def __init__(self, rig: Rig, model: Model | None, options: SpellerOptions) -> None:
        self._rig, self._model, self._options, setup = rig, model, options, rig.setup
        if options.send and (setup.headless or setup.markers):
            raise VolitionError("--send needs Volition's own window. Leave it out, or --headless and --markers.")
        self.speller_setup = set_up_speller(
            options, model, setup.subject, setup.simulated, own_window=not setup.markers
        )
        self._warnings, self._draft, self._draft_path = list(self.speller_setup.warnings), SavedDraft(), None
        is_conversation = not (setup.headless or setup.markers or options.text)
        if is_conversation if options.restore is None else options.restore:
            self._draft_path = draft_path(setup.subject, setup.simulated)
            self._draft, damage = SavedDraft.salvage(self._draft_path)
            self._warnings += damage
        self.settings = replace(self.speller_setup.settings, text=self._draft.text)
        self.language = partial(self.speller_setup.predictions, waits=isinstance(rig.clock, VirtualClock))

    def begin(self, decoder: SpellerDecoder) -> PreparedRun:
        setup, options, speller_setup, selector = self._rig.setup, self._options, self.speller_setup, decoder.selector
        layout, goal = speller_setup.layout, None
        if options.text or setup.simulated:
            goal = goal_of(options.text, layout) if options.text else simulated_goal(layout, options)
        if options.transcript:
            check_writable(options.transcript, setup.overwrite)
        title = "typed-simulated" if setup.simulated else "typed"
        transcript = Transcript(options.transcript or setup.subject.planned_path("transcripts", title, ".txt"))
        publishers = [TextPublisher(options.publish, decoder)] if options.publish else []
        decoding = without_none(to_plain(decoder.settings))
        notes = RunNotes(paradigm=NAME, decoding=decoding, stimulus=to_plain(speller_setup.stimulus))
        session = self._rig.session(NAME, notes, decoder, self._model)
        session.health.warn(*self._warnings, *selector.notes)
        selector.keyboard.inter_selection_s = options.inter_selection_s
        session.can_call = not setup.markers
        session.questions = None if setup.markers else deque()
        session.observers += [
            CallBell(session.alarms, selector),
            HistoryKeeper(session, selector.conversation, self._draft, self._draft_path),
            TranscriptWriter(session, decoder, transcript),
            ProfileKeeper(session, setup.subject, selector.keyboard),
            PredictionWatcher(session, selector),
            *publishers,
        ]
        if not setup.simulated:
            session.observers.append(SearchTimeKeeper(session, setup.subject, selector.search_time))
        if speller_setup.words:
            session.observers.append(WordLearner(session, decoder, speller_setup.words))
        profile, damage = Profile.salvage(setup.subject)
        if damage:  # The window reads the chosen voice from the file.
            with suppress(VolitionError):
                profile.save()
        task = SpellerTask(
            layout, speller_setup.stimulus, options.inter_selection_s, session.hold, setup.settings.seed, options.code
        )
        steps = task.spell(selector, goal, lambda: session.is_taken_over, session, session.questions)
        return PreparedRun(session, steps)
