"""Getting a recording and a decoder ready for replay."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.calibration.matching import match_source
from volition.calibration.runs import (
    Progress,
    Run,
    decode,
    no_progress,
    read_as_remembered,
    read_for_layout,
    unknown_markers,
)
from volition.drivers.intake.reading import Reading
from volition.live.player import Player, SceneBuilder, decide_all, placed
from volition.paradigms.decoders import Overrides, timed_decisions
from volition.paradigms.running import Outcome
from volition.paradigms.saving import save_adapted
from volition.paradigms.table import AnyParadigm, every_paradigm, of_model, of_run
from volition.signals.decoding import Decoder
from volition.store.home import Person
from volition.store.model_folder import StoredModel, default_model, every_model
from volition.store.models import Model
from volition.version import __version__

_SIMULATED_MODEL = (
    "This model was calibrated on a simulated person, so its decisions on real EEG mean little. "
    "Choose another --model, or calibrate with the real person."
)


@dataclass(frozen=True)
class Replay:
    paradigm: AnyParadigm
    run: Run
    decoder: Decoder
    warnings: tuple[str, ...]
    afresh: Callable[[], Decoder]  # Makes another like it, which has seen nothing.
    is_as_recorded: bool = False  # Its decisions are those that the recording holds, and not the decoder's.
    cautions: tuple[str, ...] = ()  # About the model.
    model: Model | None = None

    def decode(self, progress: Progress = no_progress) -> Outcome:
        decode(self.run, self.decoder, progress)
        return self.outcome()

    def player(self, progress: Progress = no_progress) -> Player:
        """This decodes the whole run first, so ``outcome`` is then that of all of it."""

        recorded = self.paradigm.recorded

        def opened() -> tuple[Decoder, SceneBuilder]:
            decoder = self.afresh()
            if self.is_as_recorded and recorded.scene_builder:
                return decoder, recorded.scene_builder(self.run)
            return decoder, self.paradigm.scene_builder(self.run, decoder)

        decisions = decide_all(self.run, self.decoder, progress)
        if self.is_as_recorded:
            decisions = placed(self.run, timed_decisions(recorded.decision, self.run))
        return Player(self.run, opened, decisions)

    def keep_learnt(self, outcome: Outcome, person: Person, path: Path | None, overwrite: bool) -> Outcome:
        """Save what the decoder has learnt from the run's labels, at ``path`` or else among the person's models."""
        if not (self.model and (arrays := self.paradigm.learnt_arrays(self.model, self.decoder))):
            return outcome.with_model(None, [])
        try:
            saved = save_adapted(person, self.model, arrays, path, overwrite)
        except VolitionError as error:
            return outcome.with_model(None, [f"What was learnt was not saved. {error}"])
        return replace(outcome, written={**outcome.written, "model": saved, "report": None})

    def notes(self) -> list[str]:
        """All that the user should know once the run has been decoded."""
        outcome = self.outcome()
        return [*self.cautions, *outcome.warnings, *filter(None, [outcome.result.remark()]), *self.open_guesses()]

    def open_guesses(self) -> list[str]:
        """How the file was read, where another reading would have fitted it as well."""
        return [str(guess) for guess in self.run.recording.guesses if guess.rivals]

    def outcome(self) -> Outcome:
        result, found = self.decoder.result(), self.decoder.warnings()
        if self.is_as_recorded:  # What the decoder says of its own decisions would not be true of these.
            result = self.paradigm.recorded.result(self.run, self.decoder)
            found = self.decoder.engine.warnings(unfinished=self.decoder.engine.rejections.total)
        warnings = dict.fromkeys([*self.warnings, *found])
        return Outcome(result, self.run.recording.settings.simulated, tuple(warnings), {})


def prepare(run: Run, model: Model, reading: Reading, overrides: Overrides) -> Replay:
    """The decoder has the recorded run's settings, except where ``overrides`` says otherwise."""
    run = _with_layout(read_as_remembered(run, reading, model.options.events), reading, overrides)
    paradigm, held = of_model(model), of_run(run)
    if held and held.name != paradigm.name and not paradigm.decodes_any_run:
        raise VolitionError(
            f"{run.name} is a run of the {held.name} paradigm, but the model is for {model.paradigm}. "
            "Choose another --model."
        )
    if held and held.name == paradigm.name and held is not paradigm and run.events:
        raise VolitionError(
            f"{run.name} is a run of the {held.stimulation} stimulation, but the model is for {paradigm.stimulation}. "
            "Choose another --model."
        )
    info, warnings = match_source(run.offered or run.recording.info, reading.channels, model)
    run.require_aligned()
    run = replace(run, recording=replace(run.recording, info=info))
    afresh = partial(paradigm.replay_decoder, model, run, overrides)
    if held is None and run.unknown_markers and not paradigm.decodes_any_run:
        warnings.append(str(unknown_markers(run, paradigm.stimulus)))
    if run.recording.settings.model not in (None, model.identity):
        warnings.append("This run was made with another model, so its decisions may differ.")
    replay = Replay(
        paradigm, run, afresh(), (*run.warnings, *warnings), afresh, cautions=_cautions(model, run), model=model
    )
    return _with_source_of_decisions(replay, run.recording.settings.model == model.identity, reading, overrides)


def prepare_uncalibrated(run: Run, reading: Reading, overrides: Overrides) -> Replay:
    if not (paradigm := of_run(run)):
        raise unknown_markers(run, None)
    run = _with_layout(run, reading, overrides)
    run.require_aligned()
    afresh = partial(paradigm.without_calibration().replay_decoder, run, overrides)
    replay = Replay(paradigm, run, afresh(), tuple(run.warnings), afresh)
    return _with_source_of_decisions(replay, bool(run.recording.settings.uncalibrated), reading, overrides)


def _cautions(model: Model, run: Run) -> tuple[str, ...]:
    if model.findings.simulated and not run.recording.settings.simulated:
        return (*model.findings.cautions, _SIMULATED_MODEL)
    return tuple(model.findings.cautions)


def _with_layout(run: Run, reading: Reading, overrides: Overrides) -> Run:
    page = overrides.layout[0] if overrides.layout else None
    return read_for_layout(run, reading, len(page), len(page[0])) if page else run


def _with_source_of_decisions(replay: Replay, is_own_model: bool, reading: Reading, overrides: Overrides) -> Replay:
    """This release decides a run of its own just as it did live. Another release's rules may have differed."""
    paradigm = replay.paradigm.name
    unused = [name for name in overrides.given if not hasattr(replay.decoder.settings, name)]
    notes = [
        f"--{name.removesuffix('_s').replace('_', '-')} has no effect on the {paradigm} paradigm, and is ignored."
        for name in unused
    ]
    is_read_otherwise = any((reading.channels, reading.events, reading.rate_hz, reading.unit))
    is_overridden = is_read_otherwise or len(overrides.given) > len(unused)
    release = replay.run.recording.settings.volition
    is_as_recorded = is_own_model and not is_overridden and release not in (None, __version__)
    if is_as_recorded:
        notes.append(
            f"This run was made by Volition {release}, so these are the decisions that its recording holds. "
            "Any other setting or model decides afresh, by this release's rules."
        )
    return replace(replay, warnings=(*notes, *replay.warnings), is_as_recorded=is_as_recorded)


def prepare_with_any(run: Run, person: Person, reading: Reading, overrides: Overrides) -> tuple[StoredModel, Replay]:
    """With the person's model that made the run, or else the likeliest that fits it."""
    held, models = of_run(run), candidates(run, every_model(person))
    if held and not (models := [each for each in models if each.model.paradigm == held.name]):
        models = [default_model(person, held.name)]  # This raises, and says why there is none.
    if not models:
        raise VolitionError(f"There is no model for {person.name!r}. Give --model, or run `volition calibrate`.")
    return first_that_fits(run, models, reading, overrides) or (
        models[0],
        prepare(run, models[0].model, reading, overrides),
    )


def candidates(run: Run, models: Sequence[StoredModel]) -> list[StoredModel]:
    """The models that could decode a run, the likeliest first. Those that are equally likely keep their order.

    The one that made the run comes first. For real EEG, a model of a simulated person comes after every real one of
    its paradigm.
    """
    held, notes = of_run(run), run.recording.settings

    def rank(stored: StoredModel) -> tuple[bool, bool, bool]:
        model = stored.model
        is_last_resort = of_model(model) is not held and (of_model(model).decodes_any_run or held is not None)
        return model.identity != notes.model, is_last_resort, model.findings.simulated and not notes.simulated

    able = [each.name for each in every_paradigm() if held is None or held.name == each.name or each.decodes_any_run]
    return sorted((each for each in models if each.model.paradigm in able), key=rank)


def first_that_fits(
    run: Run, models: Sequence[StoredModel], reading: Reading, overrides: Overrides
) -> tuple[StoredModel, Replay] | None:
    """A model fits if the run has its channels and rate, and is of its paradigm or could be."""
    for stored in models:
        with suppress(VolitionError):
            replay = prepare(run, stored.model, reading, overrides)
            if replay.run.events or replay.paradigm.decodes_any_run or replay.paradigm is of_run(run):
                return stored, replay
    return None
