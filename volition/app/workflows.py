"""What the commands do, from their options to their results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from volition.app.commands.shared import output
from volition.app.commands.shared.terminal import conduct
from volition.app.decoders import require_paradigm
from volition.app.fitting import Destination, Fitted, fit_and_save
from volition.app.paradigms import PARADIGMS
from volition.app.replaying import decoder_for, models_for, paradigm_of, replay_fields
from volition.basics.files import require_distinct
from volition.calibration.runs import Reading, Request, decode, read_run
from volition.calibration.verdict import verdict
from volition.live.rig import Live, Rig, Setup, open_rig
from volition.store.home import Person
from volition.store.models import Model, load_model


def prepare_display(setup: Setup) -> None:
    """Find out that no window can open before any amplifier is started."""
    if not (setup.headless or setup.markers):
        from volition.app.stage.startup import choose_screen

        choose_screen(setup.screen)


def record(setup: Setup, begin: Callable[[Rig], Live]) -> Path:
    prepare_display(setup)
    with open_rig(setup) as rig:
        session, steps = begin(rig)
        conduct(session, steps, rig.setup)
    return session.recorder.path


def record_calibration(setup: Setup, paradigm: str, options: Any) -> Path:
    return record(setup, lambda rig: PARADIGMS[paradigm].begin_calibration(rig, options))


def fit(paths: Sequence[Path], request: Request, destination: Destination) -> Fitted:
    with output.progress_bar("Calibrating") as progress:
        fitted = fit_and_save(paths, request, destination, progress)
    output.warn(fitted.warnings)
    return fitted


def open_model(path: Path) -> Model:
    model = load_model(path)
    if model.findings.get("better_than_chance") is False:
        output.warn(["This model was no better than chance when it was calibrated."])
    return model


def use(setup: Setup, paradigm: str, path: Path | None, options: Any) -> dict[str, Any]:
    path = path or setup.subject.newest_model(paradigm, setup.simulated)
    require_distinct(path, setup.record, getattr(options, "transcript", None))
    model = open_model(path)
    require_paradigm(model, paradigm)
    prepare_display(setup)
    with open_rig(replace(setup, published=bool(options.publish or getattr(options, "free", False)))) as rig:
        session, steps = PARADIGMS[paradigm].begin_use(rig, model, options)
        session.on_decision.append(lambda decision: output.tell(PARADIGMS[paradigm].describe_decision(decision)))
        conduct(session, steps, rig.setup)
    assert session.decoder
    late = [warning for warning in session.decoder.warnings() if warning not in session.warnings]
    output.warn(late)
    written = {"model": path, "recording": session.recorder.path, "report": None, **session.written}
    return {
        **session.decoder.summary(),
        **written,
        "started_from": path,
        "simulated": setup.simulated,
        "warnings": session.warnings + session.past_faults + late,
    }


def print_result(paradigm: str, fields: dict[str, Any], as_json: bool) -> None:
    output.result(as_json, fields, PARADIGMS[paradigm].describe_result(fields))


def demonstrate(setup: Setup, request: Request, calibration: Any, options: Any, as_json: bool) -> None:
    assert request.paradigm
    output.tell("A simulated person calibrates.")
    # Nobody would sit through half an hour of the vigilance task, so that runs in simulated time.
    first = replace(setup, headless=True, duration_s=None) if request.paradigm == "vigilance" else setup
    fitted = fit([record_calibration(first, request.paradigm, calibration)], request, Destination(setup.subject))
    output.tell(f"{verdict(fitted.model)}\nReport: {fitted.report}")
    fields = use(setup.reseeded(), request.paradigm, fitted.path, options)
    print_result(request.paradigm, {**fields, "model": fitted.path, "report": fitted.report}, as_json)


def replay(
    path: Path,
    model_path: Path | Person,
    reading: Reading,
    overrides: Mapping[str, Any],
    speed: float | None,
    as_json: bool,
) -> None:
    """Decode with the model given, or the person's that made the run. With a ``speed``, show it in a window."""
    model = open_model(model_path) if isinstance(model_path, Path) else None
    if speed:
        from volition.app.stage.startup import application

        application()
    with output.progress_bar("Replaying") as progress:
        run = read_run(path, reading)
        if isinstance(model_path, Person):
            paradigm = paradigm_of(run) or "speller"
            model = next(iter(models_for(run, model_path.models(paradigm))), None)
            model = model or open_model(model_path.newest_model(paradigm))
        assert model
        run, decoder, warnings = decoder_for(run, model, reading, overrides)
        if speed:
            from volition.app.console.views.replay import show_replay
            from volition.live.player import Replayer

            show_replay(Replayer(run, decoder), speed)
        else:
            decode(run, decoder, progress)
    fields = replay_fields(run, decoder, warnings)
    output.warn(fields["warnings"])
    if fields.get("scores") and not fields["selections"]:
        output.tell(f"{len(fields['scores'])} flashes were scored, but they select no key. --json gives the scores.")
    print_result(model.paradigm, fields, as_json)
