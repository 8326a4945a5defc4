"""Getting a recording and a decoder ready for replay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.calibration.matching import fit_source
from volition.calibration.runs import Progress, Run, decode, no_progress, read_run, unknown_markers
from volition.drivers.intake.reading import Reading
from volition.live.player import Player
from volition.paradigms.decoders import Overrides
from volition.paradigms.running import Outcome
from volition.paradigms.table import AnyParadigm, every_paradigm, of_model, of_run
from volition.signals.decoding import Decoder
from volition.store.home import Person
from volition.store.models import Model
from volition.store.shelf import default_model, models_of


@dataclass(frozen=True)
class Replay:
    paradigm: AnyParadigm
    run: Run
    decoder: Decoder
    warnings: tuple[str, ...]

    def decode(self, progress: Progress = no_progress) -> Outcome:
        decode(self.run, self.decoder, progress)
        return self.outcome()

    def player(self) -> Player:
        return Player(self.run, self.decoder, self.paradigm.scenery(self.run, self.decoder))

    def outcome(self) -> Outcome:
        warnings = dict.fromkeys([*self.warnings, *self.decoder.warnings()])
        return Outcome(self.decoder.result(), self.run.recording.settings.simulated, tuple(warnings), {})


def prepare(run: Run, model: Model, reading: Reading, overrides: Overrides) -> Replay:
    """The decoder has the recorded run's settings, except where ``overrides`` says otherwise."""
    if not (reading.events or run.recording.settings.events) and model.options.events:
        run = read_run(Path(run.name), replace(reading, events=model.options.events))
    paradigm, held = of_model(model), of_run(run)
    if held and held is not paradigm and not paradigm.decodes_any_run:
        raise VolitionError(
            f"{run.name} is a run of the {held.name} paradigm, but the model is for {model.paradigm}. "
            "Choose another --model."
        )
    info, warnings = fit_source(run.offered or run.recording.info, reading.channels, model)
    run.require_aligned()
    run = replace(run, recording=replace(run.recording, info=info))
    decoder = paradigm.replay_decoder(model, run, overrides)
    if held is None and run.unknown_markers and not paradigm.decodes_any_run:
        warnings.append(str(unknown_markers(run, paradigm.stimulus)))
    if run.recording.settings.model not in (None, model.identity):
        warnings.append("This run was made with another model, so its decisions may differ.")
    return Replay(paradigm, run, decoder, (*run.warnings, *warnings))


def prepare_uncalibrated(run: Run, overrides: Overrides) -> Replay:
    if not (paradigm := of_run(run)):
        raise unknown_markers(run, None)
    run.require_aligned()
    return Replay(paradigm, run, paradigm.without_calibration().replay_decoder(run, overrides), tuple(run.warnings))


def model_for(run: Run, person: Person) -> Model:
    """The person's model that made the run, or else their usual one."""
    paradigm = of_run(run) or every_paradigm()[0]
    made_it = (each for each in models_of(person, paradigm.name) if each.model.identity == run.recording.settings.model)
    return (next(made_it, None) or default_model(person, paradigm.name)).model


def play_with_any(path: Path, models: Sequence[Model], reading: Reading) -> tuple[Player, list[str]]:
    """With the model that made the run, or else the first that fits. The list holds what the user should know."""
    run = read_run(path, reading)
    run.require_aligned()
    if run.recording.settings.uncalibrated:
        replay = prepare_uncalibrated(run, Overrides())
        return replay.player(), list(replay.warnings)
    held, reasons = of_run(run), []
    for model in sorted(
        models,
        key=lambda model: (not held or model.paradigm != held.name, model.identity != run.recording.settings.model),
    ):
        try:
            replay = prepare(run, model, reading, Overrides())
            return replay.player(), list(replay.warnings)
        except VolitionError as error:
            reasons.append(str(error))
    player = Player(run, None, held.scenery(run, None) if held else lambda sight: None)
    return player, ["No model fits it, so nothing is decoded.", *reasons[:1]]
