"""Getting a recording and a decoder ready for replay."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from volition.app.decoders import Decoder, extra_delay, make_decoder
from volition.basics.errors import VolitionError
from volition.calibration.matching import fit_source
from volition.calibration.runs import Reading, Run, read_run, unknown_markers
from volition.signals.events import Cue, Flash
from volition.store.models import Model, load_model


def decoder_for(
    run: Run, model: Model, reading: Reading, overrides: Mapping[str, Any]
) -> tuple[Run, Decoder, list[str]]:
    """The decoder has the recorded run's settings, except where ``overrides`` says otherwise."""
    if not (reading.events or run.recording.settings.get("events")) and model.options.get("events"):
        run = read_run(Path(run.name), replace(reading, events=model.options["events"]))
    recording = run.recording
    held = paradigm_of(run)
    if held not in (None, model.paradigm) and model.paradigm != "vigilance":
        raise VolitionError(
            f"{run.name} is a run of the {held} paradigm, but the model is for {model.paradigm}. "
            "Choose another --model."
        )
    if held is None and model.paradigm == "speller":
        raise VolitionError(f"There are no flashes for a speller model to score. {unknown_markers(run, 'speller')}")
    info, warnings = fit_source(run.offered or recording.info, reading.channels, model)
    run.require_aligned()
    warnings = run.warnings + warnings
    if held is None and model.paradigm == "imagery" and run.unknown_markers:
        warnings.append(str(unknown_markers(run, "imagery")))
    if recording.settings.get("model", model.identity) != model.identity:
        warnings.append("This run was made with another model, so its decisions may differ.")
    settings = dict(
        recording.settings.get("decoding", {}) if recording.settings.get("paradigm", held) == model.paradigm else {}
    )
    if recording.settings.get("model") != model.identity:
        settings["shift_s"] = extra_delay(model, run.source, recording.settings.get("delay_s"))
    if overrides.get("confidence") is not None:
        settings["repetitions"] = None
    settings |= {name: value for name, value in overrides.items() if value is not None}
    return replace(run, recording=replace(recording, info=info)), make_decoder(model, info, settings), warnings


def models_for(run: Run, paths: Sequence[Path]) -> list[Model]:
    """The model that made the run comes first, and then the others in the order given."""
    models = []
    for path in paths:
        with suppress(VolitionError):
            models.append(load_model(path))
    return sorted(models, key=lambda model: model.identity != run.recording.settings.get("model"))


def open_with_any_model(
    path: Path, model_paths: Sequence[Path], reading: Reading
) -> tuple[Run, Decoder | None, list[str]]:
    run = read_run(path, reading)
    run.require_aligned()
    reasons = []
    for model in sorted(models_for(run, model_paths), key=lambda model: model.paradigm != paradigm_of(run)):
        try:
            return decoder_for(run, model, reading, {})
        except VolitionError as error:
            reasons.append(str(error))
    return run, None, ["No model fits it, so nothing is decoded.", *reasons[:1]]


def paradigm_of(run: Run) -> str | None:
    kinds = {type(event) for event in run.events}
    return "speller" if Flash in kinds else "imagery" if Cue in kinds else run.recording.settings.get("paradigm")


def replay_fields(run: Run, decoder: Decoder, warnings: list[str]) -> dict[str, Any]:
    simulated = bool(run.recording.settings.get("simulated"))
    return {**decoder.summary(), "simulated": simulated, "warnings": [*dict.fromkeys([*warnings, *decoder.warnings()])]}
