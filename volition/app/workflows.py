"""What the commands do, from their options to their results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from volition.app import output
from volition.app.conductor import conduct
from volition.app.decoders import fit_source, make_decoder
from volition.app.home import Person
from volition.app.rig import Setup, open_rig
from volition.app.spelling import SpellerOptions, begin_calibration, begin_spelling
from volition.calibration.model import Model, load_model, save_model
from volition.calibration.runs import Reading, read_run
from volition.signals.errors import VolitionError, abridge
from volition.signals.events import Flash


def prepare_display(setup: Setup) -> None:
    """Find out that no window can open before any amplifier is started."""
    if not (setup.headless or setup.markers):
        from volition.app.qt.startup import application, choose_screen

        application()
        choose_screen(setup.screen)


def record_calibration(setup: Setup, options: SpellerOptions) -> Path:
    prepare_display(setup)
    with open_rig(setup) as rig:
        session, steps = begin_calibration(rig, options)
        output.tell(f"Recording to {session.recorder.path}")
        conduct(session, steps, setup)
    return session.recorder.path


def fit(
    paths: Sequence[Path],
    paradigm: str | None,
    method: str,
    reading: Reading,
    subject: Person,
    path: Path | None = None,
    overwrite: bool = False,
) -> tuple[Model, Path]:
    from volition.calibration.fitting import calibrate

    with output.progress_bar("Calibrating") as progress:
        model = calibrate([read_run(each, reading) for each in paths], paradigm, method, reading, progress)
    path = path or subject.new_path("models", model.paradigm, ".npz")
    save_model(model, path, overwrite)
    output.warn(model.findings["warnings"])
    if dropped := model.findings["dropped_channels"]:
        output.warn([f"Dropped channels: {abridge([f'{name} ({why})' for name, why in dropped.items()], 64)}."])
    return model, path


def verdict(model: Model) -> str:
    findings = model.findings
    measured = f"AUC {findings['auc']:.3f} on held-out characters{' (simulated)' if findings['simulated'] else ''}."
    if findings["better_than_chance"]:
        return measured
    return f"{measured} This model is no better than chance. Check the electrodes, and calibrate again."


def open_model(path: Path) -> Model:
    model = load_model(path)
    if model.findings.get("better_than_chance") is False:
        output.warn(["This model was no better than chance when it was calibrated."])
    return model


def spell(setup: Setup, model: Model, options: SpellerOptions) -> dict[str, Any]:
    prepare_display(setup)
    with open_rig(setup) as rig:
        session, steps = begin_spelling(rig, model, options)
        session.on_decision.append(lambda decision: output.tell(f"> {decision['text']}"))
        output.tell(f"Recording to {session.recorder.path}")
        conduct(session, steps, setup)
    assert session.decoder
    output.warn(session.decoder.warnings())
    return {**session.decoder.summary(), "recording": session.recorder.path, "simulated": setup.simulated}


def replay(path: Path, model: Model, reading: Reading, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Decode a file with the settings of the run that made it, except where ``overrides`` says otherwise."""
    with output.progress_bar("Replaying") as progress:
        run = read_run(path, reading)
        recording = replace(run.recording, info=fit_source(run.recording.info, model))
        if not any(isinstance(event, Flash) for event in run.events):
            raise VolitionError(f"{path} has no flashes for a {model.paradigm} model to score. Choose a speller run.")
        settings = dict(recording.settings.get("decoding", {}))
        if overrides.get("confidence") is not None:
            settings["repetitions"] = None
        settings |= {name: value for name, value in overrides.items() if value is not None}
        decoder = make_decoder(model, recording.info, settings)
        played = 0
        for chunk, events in recording.play(run.events):
            decoder.feed(chunk, events)
            progress((played := played + len(chunk)) / len(recording.eeg))
        decoder.finish()
    if recording.settings.get("model", model.identity) != model.identity:
        output.warn(["This run was made with another model, so its decisions may differ."])
    output.warn([*recording.warnings, *decoder.warnings()])
    return {**decoder.summary(), "simulated": bool(recording.settings.get("simulated"))}
