"""What the commands do, from their options to their results."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from volition.app import output
from volition.app.conductor import conduct
from volition.app.decoders import require_paradigm
from volition.app.home import Person
from volition.app.paradigms import PARADIGMS
from volition.app.replaying import open_replay
from volition.app.rig import Setup, open_rig
from volition.calibration.model import Model, load_model, save_model
from volition.calibration.runs import Reading, Request, read_run
from volition.calibration.verdict import verdict
from volition.signals.errors import abridge


def prepare_display(setup: Setup) -> None:
    """Find out that no window can open before any amplifier is started."""
    if not (setup.headless or setup.markers):
        from volition.app.qt.startup import choose_screen

        choose_screen(setup.screen)


def record_calibration(setup: Setup, paradigm: str, options: Any) -> Path:
    prepare_display(setup)
    with open_rig(setup) as rig:
        session, steps = PARADIGMS[paradigm].begin_calibration(rig, options)
        conduct(session, steps, setup)
    return session.recorder.path


def fit(
    paths: Sequence[Path], request: Request, subject: Person, path: Path | None = None, overwrite: bool = False
) -> tuple[Model, Path]:
    from volition.calibration.fitting import calibrate

    with output.progress_bar("Calibrating") as progress:
        model = calibrate([read_run(each, request.reading) for each in paths], request, progress)
    path = path or subject.new_path("models", model.paradigm, ".npz")
    save_model(model, path, overwrite)
    output.warn(model.findings["warnings"])
    if dropped := model.findings["dropped_channels"]:
        output.warn([f"Dropped channels: {abridge([f'{name} ({why})' for name, why in dropped.items()], 64)}."])
    return model, path


def open_model(path: Path) -> Model:
    model = load_model(path)
    if model.findings.get("better_than_chance") is False:
        output.warn(["This model was no better than chance when it was calibrated."])
    return model


def use(setup: Setup, paradigm: str, path: Path | None, options: Any) -> dict[str, Any]:
    path = path or setup.subject.newest_model(paradigm)
    model = open_model(path)
    require_paradigm(model, paradigm)
    prepare_display(setup)
    with open_rig(setup) as rig:
        session, steps = PARADIGMS[paradigm].begin_use(rig, model, options)
        session.on_decision.append(lambda decision: output.tell(PARADIGMS[paradigm].describe_decision(decision)))
        conduct(session, steps, setup)
    assert session.decoder
    output.warn(session.decoder.warnings())
    written = {"model": path, "recording": session.recorder.path, "report": None, **session.written}
    return {**session.decoder.summary(), **written, "started_from": path, "simulated": setup.simulated}


def print_result(paradigm: str, fields: dict[str, Any], as_json: bool) -> None:
    output.result(as_json, fields, PARADIGMS[paradigm].describe_result(fields))


def demonstrate(setup: Setup, request: Request, calibration: Any, options: Any, as_json: bool) -> None:
    assert request.paradigm
    output.tell("A simulated person calibrates.")
    model, path = fit([record_calibration(setup, request.paradigm, calibration)], request, setup.subject)
    output.tell(verdict(model))
    print_result(request.paradigm, {**use(setup.reseeded(), request.paradigm, path, options), "model": path}, as_json)


def replay(path: Path, model: Model, reading: Reading, overrides: Mapping[str, Any], as_json: bool) -> None:
    with output.progress_bar("Replaying") as progress:
        run, decoder, warnings = open_replay(path, model, reading, overrides)
        played = 0
        for chunk, events in run.recording.play(run.events):
            decoder.feed(chunk, events)
            progress((played := played + len(chunk)) / len(run.recording.eeg))
        decoder.finish()
    output.warn([*warnings, *decoder.warnings()])
    fields = {**decoder.summary(), "simulated": bool(run.recording.settings.get("simulated"))}
    if fields.get("scores") and not fields["selections"]:
        output.tell(f"{len(fields['scores'])} flashes were scored, but they select no key. --json gives the scores.")
    print_result(model.paradigm, fields, as_json)
