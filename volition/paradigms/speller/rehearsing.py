"""Predicting a person's typing speed from their real responses."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.text import read_text
from volition.calibration.cvep.cross_validation import cross_validate, held_out_trial
from volition.calibration.cvep.trials import cued_trials
from volition.calibration.runs import Losses, Progress, Run
from volition.calibration.speller.fitter import held_out_scores
from volition.calibration.speller.flashes import labelled_flashes
from volition.calibration.speller.methods import METHODS, method_named
from volition.calibration.speller.templates import templates_for
from volition.drivers.intake.reading import Reading
from volition.evaluation.disturbing import disturbed
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare
from volition.paradigms.speller.options import goal_of
from volition.paradigms.speller.setup import SpellerSetup
from volition.paradigms.speller.words import plain_text
from volition.signals.events import Flash
from volition.signals.rejections import RejectionCounts
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.code_decoder import STEPS, CodeDecoder
from volition.speller.code_rehearsal import HeldOutResponses
from volition.speller.decoding.code_steps import STEP_S
from volition.speller.decoding.model import REPAIR
from volition.speller.keyboard.layout import Layout
from volition.speller.rehearsal import HeldOutScores, TypingCounts
from volition.speller.selector import Selector
from volition.speller.stimulation.stimulus import CVEP
from volition.speller.task import SpellerTask
from volition.store.models import Model

_MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Rehearsed:
    """The figures per character are ``None`` if none was typed."""

    characters_per_minute: float
    flashes_per_character: float | None
    selections_per_character: float | None
    wrong_selections: float
    characters: int
    minutes: float
    unfinished_sentences: int

    @classmethod
    def of(cls, effort: TypingCounts) -> "Rehearsed":
        flashes, selections = (
            each / effort.characters if effort.characters else None for each in (effort.flashes, effort.selections)
        )
        totals = (effort.characters, effort.seconds / 60, effort.unfinished)
        return cls(effort.characters_per_minute, flashes, selections, effort.wrong_share, *totals)

    def describe(self, stimulation: str | None = None) -> str:
        if not self.characters:
            return f"Nothing was typed rightly in {self.minutes:.0f} minutes."
        unfinished = f" {self.unfinished_sentences} sentences were given up." if self.unfinished_sentences else ""
        flashes = self.flashes_per_character or 0
        stimuli = f"{flashes * STEP_S:.1f} s of flicker" if stimulation == CVEP else f"{flashes:.1f} flashes"
        return (
            f"{self.characters_per_minute:.1f} characters a minute, over {self.characters} characters. Each took "
            f"{self.selections_per_character:.2f} selections and {stimuli}. "
            f"{self.wrong_selections:.1%} of selections were wrong.{unfinished}"
        )


def read_sentences(path: Path, layout: Layout) -> tuple[list[str], list[str]]:
    """One to a line. The second list holds any warning."""
    text, warnings = read_text(path, _MOST_BYTES)
    sentences = []
    for number, line in enumerate(plain_text(text).split("\n"), 1):
        try:
            sentences += [goal_of(" ".join(line.split()), layout)] if line.strip() else []
        except VolitionError as error:
            raise VolitionError(f"Line {number} of {path}: {error}") from error
    if not sentences:
        raise VolitionError(f"{path} has no sentences. Write one on each line.")
    return sentences, warnings


def scores_to_rehearse(
    run: Run, model: Model, reading: Reading, disturb: str | None = None
) -> tuple[HeldOutScores | HeldOutResponses, list[str]]:
    """If the model was fitted on this very run, each character is scored by a fit to the others."""
    replay = prepare(run, model, reading, Overrides(adapt=False, language="none"))
    run, decoder = replay.run, replay.decoder
    if not isinstance(decoder, CalibratedDecoder | CodeDecoder):
        raise VolitionError(f"This model is for the {model.paradigm} paradigm. Give --model a speller's.")
    warnings = [*run.warnings, *model.findings.cautions]
    was_seen = run.fingerprint.hex()[:16] in (model.options.recordings or ())
    if isinstance(decoder, CalibratedDecoder):
        flashes = labelled_flashes([run], model.preprocessing)
        was_seen = was_seen or np.allclose(flashes.scales, decoder.parameters.scales)
    if disturb and was_seen:
        raise VolitionError("--disturb needs a recording that the model was not fitted on. Give another one.")
    if disturb:
        replay = replace(replay, run=disturbed(run, model.preprocessing, disturb))
    if isinstance(decoder, CodeDecoder):
        losses = Losses(RejectionCounts(STEPS))
        trials = cued_trials([replay.run], model.preprocessing, losses, None if was_seen else REPAIR)
        held_out = (
            cross_validate(trials).trials if was_seen else [held_out_trial(t, decoder.parameters) for t in trials]
        )
        return HeldOutResponses(tuple(held_out), decoder.parameters), warnings + losses.describe()
    if was_seen and model.method in METHODS:
        fit = method_named(model.method, templates_for(model.preprocessing), model.options.parameters or {})
        scores = held_out_scores(flashes, fit)
        return HeldOutScores(scores, flashes.is_target, decoder.parameters.score_model), warnings
    replay.decode()
    labels = [event.is_target for event in run.events if isinstance(event, Flash)]
    known = [pair for pair in zip(decoder.scores, labels, strict=True) if None not in pair]
    scores, is_target = (np.array([pair[part] for pair in known]) for part in (0, 1))
    return HeldOutScores(scores, is_target, decoder.parameters.score_model), warnings + decoder.engine.warnings()


def rehearse(
    responses: HeldOutScores | HeldOutResponses,
    sentences: Sequence[str],
    speller_setup: SpellerSetup,
    inter_selection_s: float | None,
    search_s: float,
    seed: int,
    progress: Progress,
) -> tuple[Rehearsed, list[str]]:
    """The list holds any warning."""
    layout, settings = speller_setup.layout, replace(speller_setup.settings, selections=None)
    predictions = speller_setup.predictions(layout, in_background=False)
    task = SpellerTask(layout, speller_setup.stimulus, inter_selection_s, lambda: None, seed)

    def in_turn() -> Iterator[str]:
        for done, sentence in enumerate(sentences):
            progress(done / len(sentences))
            yield sentence

    with closing(predictions):
        rehearsal = responses.rehearsal(seed, search_s)
        effort = rehearsal.copy(in_turn(), task, lambda: Selector(settings, lambda _: predictions))
        return Rehearsed.of(effort), predictions.notes
