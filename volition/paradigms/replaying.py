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
    read_run,
    unknown_markers,
)
from volition.drivers.intake.reading import Reading
from volition.live.player import Player, SceneBuilder, decide_all, placed
from volition.paradigms.decoders import Overrides, timed_decisions
from volition.paradigms.running import Outcome
from volition.paradigms.table import AnyParadigm, of_model, of_run
from volition.signals.decoding import Decoder
from volition.store.home import Person
from volition.store.model_folder import default_model, models_of
from volition.store.models import Model
from volition.version import __version__


@dataclass(frozen=True)
class Replay:
    paradigm: AnyParadigm
    run: Run
    decoder: Decoder
    warnings: tuple[str, ...]
    afresh: Callable[[], Decoder]  # Makes another like it, which has seen nothing.
    is_as_recorded: bool = False  # Its decisions are those that the recording holds, and not the decoder's.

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
    if held and held is not paradigm and not paradigm.decodes_any_run:
        raise VolitionError(
            f"{run.name} is a run of the {held.name} paradigm, but the model is for {model.paradigm}. "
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
    replay = Replay(paradigm, run, afresh(), (*run.warnings, *warnings), afresh)
    return _with_source_of_decisions(replay, run.recording.settings.model == model.identity, reading, overrides)


def prepare_uncalibrated(run: Run, reading: Reading, overrides: Overrides) -> Replay:
    if not (paradigm := of_run(run)):
        raise unknown_markers(run, None)
    run = _with_layout(run, reading, overrides)
    run.require_aligned()
    afresh = partial(paradigm.without_calibration().replay_decoder, run, overrides)
    replay = Replay(paradigm, run, afresh(), tuple(run.warnings), afresh)
    return _with_source_of_decisions(replay, bool(run.recording.settings.uncalibrated), reading, overrides)


def _with_layout(run: Run, reading: Reading, overrides: Overrides) -> Run:
    page = overrides.layout[0] if overrides.layout else None
    return read_for_layout(run, reading, len(page), len(page[0])) if page else run


def _with_source_of_decisions(replay: Replay, is_own_model: bool, reading: Reading, overrides: Overrides) -> Replay:
    """This release decides a run of its own just as it did live. Another release's rules may have differed."""
    paradigm = replay.paradigm.name
    unused = [name for name in overrides.given if not hasattr(replay.decoder.settings, name)]
    notes = [
        f"--{name.removesuffix('_s')} has no effect on the {paradigm} paradigm, and is ignored." for name in unused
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


def model_for(run: Run, person: Person, reading: Reading) -> Model:
    """The person's model that made the run, or else their default of the paradigm that it turns out to be of."""
    held = of_run(run)
    models = _likeliest_first(run, [each.model for each in models_of(person, held.name if held else None)])
    if held:
        return next(iter(models), None) or default_model(person, held.name).model
    for model in models:
        with suppress(VolitionError):
            if (replay := prepare(run, model, reading, Overrides())).run.events or replay.paradigm.decodes_any_run:
                return model
    if not models:
        raise VolitionError(f"There is no model for {person.name!r}. Give --model, or run `volition calibrate`.")
    return models[0]


def play_with_any(
    path: Path, models: Sequence[Model], reading: Reading, progress: Progress
) -> tuple[Player, list[str]]:
    """With the model that made the run, or the first that fits, or none. The list holds what the user should know."""
    run = read_run(path, reading)
    run.require_aligned()
    held, reasons = of_run(run), []
    for model in [*([] if run.recording.settings.uncalibrated else _likeliest_first(run, models)), None]:
        try:
            replay = (
                prepare(run, model, reading, Overrides()) if model else prepare_uncalibrated(run, reading, Overrides())
            )
        except VolitionError as error:
            reasons.append(str(error))
            continue
        if replay.run.events or not run.unknown_markers:
            notes = [] if model else ["It is decoded with no calibration."]
            return replay.player(progress), [*notes, *replay.warnings]
    if run.unknown_markers and not run.events and reading.events is None:
        raise unknown_markers(run, None)
    player = Player(run, lambda: (None, held.scene_builder(run, None) if held else lambda position: None))
    return player, ["No model fits it, so nothing is decoded.", *reasons[:1]]


def _likeliest_first(run: Run, models: Sequence[Model]) -> list[Model]:
    held = of_run(run)

    def rank(model: Model) -> tuple[bool, bool, bool]:
        is_other = held is not None and model.paradigm != held.name
        return model.identity != run.recording.settings.model, is_other, of_model(model).decodes_any_run

    return sorted(models, key=rank)
