from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o
from volition.basics.files import check_writable, require_distinct

if TYPE_CHECKING:
    from volition.drivers.intake.reading import Reading


@groups.with_options(reading=groups.reading, start=groups.replay_start)
def replay(
    recording: Annotated[Path, Argument(help="The recording to decode.")],
    start: groups.Start,
    show: Annotated[bool, Option("--show", help="Play it in a window, which with --json closes at the end.")] = False,
    speed: Annotated[float, o.number("How many times faster than life to show it.", 0.1, 100)] = 1.0,
    repetitions: o.Repetitions = None,
    confidence: o.Confidence = None,
    language: o.Language = None,
    layout: o.Layout = None,
    smoothing: o.Smoothing = None,
    threshold: o.Threshold = None,
    adapt: o.Adapt = None,
    false_commands: o.FalseCommands = None,
    switch: o.Switch = False,
    subject: o.Subject = "default",
    force: o.Force = False,
    as_json: o.Json = False,
    *,
    reading: "Reading",
) -> None:
    """Decode a recording through the live engine."""
    from volition.app.commands.shared import terminal
    from volition.calibration.runs import read_run
    from volition.paradigms.decoders import Overrides
    from volition.paradigms.replaying import prepare, prepare_uncalibrated, prepare_with_any
    from volition.speller.keyboard.layout_file import load_layout
    from volition.store.home import Person
    from volition.store.models import load_model

    keys, warnings = load_layout(layout) if layout else (None, [])
    output.warn(warnings)
    overrides = Overrides(repetitions, confidence, language, keys.pages if keys else None, smoothing, threshold, adapt)
    overrides = replace(overrides, false_commands=false_commands, switch=switch or None, learn=start.learn or None)
    given = load_model(start.model) if start.model else None
    saver = terminal.saver(start, Person(subject), force, reading)
    require_distinct(recording, start.output)
    if start.learn and start.output:
        check_writable(start.output, force)
    if show:
        from volition.app.stage.startup import application

        application()
    with output.progress_bar("Replaying") as progress:
        run = read_run(recording, reading)
        if start.no_calibration or (run.recording.settings.uncalibrated and not given):
            replayed = prepare_uncalibrated(run, reading, overrides)
            saver.check(replayed.paradigm)
            used = "none (no calibration)"
        elif given:
            used, replayed = str(start.model), prepare(run, given, reading, overrides)
        else:
            stored, replayed = prepare_with_any(run, Person(subject), reading, overrides)
            used = str(stored.path)
            output.tell(f"Decoding with {used}")
        if not start.no_calibration:
            require_distinct(Path(used), start.output)
        output.warn(replayed.cautions)
        player = replayed.player(progress) if show else None
        outcome = replayed.outcome() if show else replayed.decode(progress)
        if start.no_calibration:
            outcome = outcome.with_model(*saver.keep(replayed.paradigm, replayed.decoder, lambda: run, progress))
        elif start.learn:
            outcome = replayed.keep_learnt(outcome, Person(subject), start.output, force)
    if player:
        from volition.app.console.views.replay import show_replay

        show_replay(player, speed, f"Model: {used}", [*warnings, *replayed.notes()], stays_open=not as_json)
    output.warn(outcome.warnings)
    for guess in replayed.open_guesses():
        output.tell(guess)
    if remark := outcome.result.remark():
        output.tell(remark)
    terminal.tell_standing(Person(subject), outcome.written.get("model"))
    terminal.print_outcome(outcome, as_json)
