"""A replay to watch in a window, with the model that decodes it and everything that the terminal would warn of."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.calibration.runs import Progress, Run, read_run, unknown_markers
from volition.drivers.intake.reading import Reading
from volition.live.player import Player
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import Replay, candidates, first_that_fits, prepare, prepare_uncalibrated
from volition.paradigms.table import of_model, of_run
from volition.store.model_folder import StoredModel


class Choice(Enum):
    """What decodes a replay, where no model is named."""

    LIKELIEST = "likeliest"
    NO_CALIBRATION = "no calibration"


@dataclass(frozen=True)
class Watched:
    player: Player
    decoded_by: StoredModel | Choice | None  # None if only the EEG and the stimuli are shown.
    offered: list[StoredModel | Choice]
    warnings: list[str]


def watch(
    path: Path, models: Sequence[StoredModel], choice: StoredModel | Choice, reading: Reading, progress: Progress
) -> Watched:
    """A recording that can be read is always shown. If nothing can decode it, the warnings say why."""
    run = read_run(path, reading)
    run.require_aligned()
    held, models = of_run(run), candidates(run, models)
    offered: list[StoredModel | Choice] = [*models]
    if held and held.uncalibrated:
        offered.append(Choice.NO_CALIBRATION)
    try:
        used, replay = _likeliest(run, models, reading) if choice is Choice.LIKELIEST else _as(choice, run, reading)
    except VolitionError as error:
        player = Player(run, lambda: (None, held.scene_builder(run, None) if held else lambda position: None))
        return Watched(player, None, offered, [f"Nothing is decoded. {error}", *run.warnings])
    player = replay.player(progress)
    return Watched(player, used, offered, [*_reason_passed_over(run, models, choice, used, reading), *replay.notes()])


def _as(choice: StoredModel | Choice, run: Run, reading: Reading) -> tuple[StoredModel | Choice, Replay]:
    if isinstance(choice, StoredModel):
        return choice, prepare(run, choice.model, reading, Overrides())
    return choice, prepare_uncalibrated(run, reading, Overrides())


def _likeliest(run: Run, models: Sequence[StoredModel], reading: Reading) -> tuple[StoredModel | Choice, Replay]:
    """A model of the run's paradigm that fits, or else no calibration. A run that used none is replayed with none."""
    held = of_run(run)
    own = [each for each in models if held is None or each.model.paradigm == held.name]
    if not run.recording.settings.uncalibrated and (found := first_that_fits(run, own, reading, Overrides())):
        return found
    if held and held.uncalibrated:
        try:
            return _as(Choice.NO_CALIBRATION, run, reading)
        except VolitionError:
            if not own:
                raise
    if held and not own:
        raise VolitionError(f"This person has no {held.name} model. Calibrate one first.")
    if held is None and len(run.unknown_markers) > 1:
        raise unknown_markers(run, None)
    if held is None and not (own := [each for each in own if of_model(each.model).decodes_any_run]):
        raise VolitionError(
            "The recording has no stimuli or cues, and this person has no vigilance model. To fit one, "
            "calibrate from an alert and a drowsy recording, and add --paradigm vigilance."
        )
    return _as(own[0], run, reading)  # Its error says why it does not fit.


def _reason_passed_over(
    run: Run, models: Sequence[StoredModel], choice: StoredModel | Choice, used: StoredModel | Choice, reading: Reading
) -> list[str]:
    """Why the likeliest model was not the one used, if it does not fit."""
    if choice is Choice.LIKELIEST and models and used is not models[0] and of_run(run):
        try:
            prepare(run, models[0].model, reading, Overrides())
        except VolitionError as error:
            return [f"{models[0].path.name} was passed over. {error}"]
    return []
