"""Getting a recording and a decoder ready for replay."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from volition.app.decoders import Decoder, fit_source, make_decoder
from volition.calibration.model import Model
from volition.calibration.runs import Reading, Run, read_run, unknown_markers
from volition.signals.errors import VolitionError
from volition.signals.events import Cue, Flash


def open_replay(
    path: Path, model: Model, reading: Reading, overrides: Mapping[str, Any]
) -> tuple[Run, Decoder, list[str]]:
    """The decoder has the settings of the run that made the file, except where ``overrides`` says otherwise."""
    run = read_run(path, replace(reading, fallback_events=model.options.get("events")))
    recording = run.recording
    kinds = {type(event) for event in run.events}
    held = recording.settings.get("paradigm") or ("speller" if Flash in kinds else "imagery" if Cue in kinds else None)
    if held not in (None, model.paradigm) and model.paradigm != "vigilance":
        raise VolitionError(
            f"{path} is a run of the {held} paradigm, but the model is for {model.paradigm}. Choose another --model."
        )
    info = fit_source(recording.info, model)
    warnings = list(recording.warnings)
    if held is None and model.paradigm == "speller":
        raise unknown_markers(run, "speller")
    if held is None and model.paradigm == "imagery" and run.unknown_markers:
        warnings.append(str(unknown_markers(run, "imagery")))
    if recording.settings.get("model", model.identity) != model.identity:
        warnings.append("This run was made with another model, so its decisions may differ.")
    settings = dict(recording.settings.get("decoding", {}))
    if overrides.get("confidence") is not None:
        settings["repetitions"] = None
    settings |= {name: value for name, value in overrides.items() if value is not None}
    return run, make_decoder(model, info, settings), warnings
