"""Options that several commands share, declared once and gathered into typed values."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from volition.app.commands.shared import options as o
from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from volition.drivers.intake.reading import Reading
    from volition.drivers.source import SourceSettings
    from volition.live.rig import Setup
    from volition.paradigms.imagery.options import ImageryOptions
    from volition.paradigms.speller.options import SpellerOptions


def with_options(**groups: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Replace each named parameter of a command by the options of a function that builds its value."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        members = {name: inspect.signature(build).parameters for name, build in groups.items()}

        @functools.wraps(command)
        def wrapper(**values: Any) -> Any:
            built = {name: groups[name](**{key: values.pop(key) for key in keys}) for name, keys in members.items()}
            return command(**values, **built)

        own = inspect.signature(command).parameters
        parameters = [each for name in own for each in (members[name].values() if name in members else [own[name]])]
        parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate


def reading(
    events: o.Events = None,
    channels: o.Channels = None,
    stream: o.Stream = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    separator: o.Separator = None,
) -> "Reading":
    from volition.drivers.intake.reading import Reading

    return Reading(channels, stream, events, rate, unit, separator)


def source_settings(
    wait: o.Wait = 10.0,
    serial_port: o.SerialPort = "",
    serial_number: o.SerialNumber = "",
    board_option: o.BoardOption = None,
    seed: o.Seed = None,
) -> "SourceSettings":
    from volition.drivers.source import SourceSettings

    return SourceSettings(wait, serial_port, serial_number, tuple(board_option or ()), seed)


@with_options(settings=source_settings)
def setup(
    source: o.Source = "",
    markers: o.Markers = None,
    channels: o.Channels = None,
    events: o.Events = None,
    rate: o.Rate = None,
    unit: o.Unit = None,
    subject: o.Subject = "default",
    record: o.Record = None,
    force: o.Force = False,
    duration: o.Duration = None,
    headless: o.Headless = False,
    screen: o.Screen = None,
    start_after: o.StartAfter = None,
    simulate_user: o.SimulateUser = False,
    response: o.Response = 1.0,
    search_time: o.SearchTime = 2.0,
    drift: o.Drift = 0.0,
    disturb: o.Disturb = None,
    lsl_network: o.LslNetwork = False,
    *,
    settings: "SourceSettings",
) -> "Setup":
    from volition.live.rig import Setup
    from volition.store.home import Person

    return Setup(
        source=source,
        settings=settings,
        markers=markers,
        channels=channels,
        events=events,
        rate_hz=rate,
        unit=unit,
        lsl_network=lsl_network,
        simulate_user=simulate_user,
        response=response,
        search_s=search_time,
        drift=drift,
        disturb=disturb or None,
        subject=Person(subject),
        record=record,
        overwrite=force,
        duration_s=duration,
        headless=headless,
        screen=screen,
        start_after_s=start_after,
    )


def speller(
    repetitions: o.Repetitions = None,
    text: o.Text = None,
    layout: o.Layout = None,
    language: o.Language = None,
    stimulation: o.Stimulation = None,
    order: o.Order = None,
    style: o.Style = None,
    flash_ms: o.FlashMs = None,
    gap_ms: o.GapMs = None,
    look_seconds: o.LookSeconds = None,
    colours: o.Colours = None,
    text_size: o.TextSize = None,
) -> "SpellerOptions":
    from volition.paradigms.speller.options import SpellerOptions

    flash_s = None if flash_ms is None else flash_ms / 1000
    isi_s = None if gap_ms is None else gap_ms / 1000
    # A script's unset variable gives an empty value, which means the default.
    options = SpellerOptions(layout, order or None, style or None, flash_s, isi_s, look_seconds, repetitions, text)
    return replace(options, language=language, colours=colours, text_size=text_size, stimulation=stimulation or None)


def imagery(trials: o.Trials = None, rest_seconds: o.RestSeconds = 3.5) -> "ImageryOptions":
    from volition.paradigms.imagery.options import ImageryOptions

    return ImageryOptions(trials, rest_seconds)


@dataclass(frozen=True)
class Start:
    """What a run decodes with: a model, the person's usual one, or none."""

    model: Path | None = None
    no_calibration: bool = False
    method: str = "auto"
    output: Path | None = None
    learn: bool = False

    def __post_init__(self) -> None:
        if self.model and self.no_calibration:
            raise VolitionError("--no-calibration uses no model. Leave it or --model out.")
        if not self.no_calibration and (self.method != Start.method or (self.output and not self.learn)):
            raise VolitionError("--method and --output are for what --no-calibration learns. Leave them out.")


def start(model: o.ModelPath = None, no_calibration: o.NoCalibration = False) -> Start:
    return Start(model, no_calibration)


def learning_start(
    model: o.ModelPath = None,
    no_calibration: o.NoCalibration = False,
    method: o.LearntMethod = "auto",
    output: o.LearntOutput = None,
) -> Start:
    return Start(model, no_calibration, method, output)


def replay_start(
    model: o.ModelPath = None,
    no_calibration: o.NoCalibration = False,
    method: o.LearntMethod = "auto",
    output: o.LearntOutput = None,
    learn: o.Learn = False,
) -> Start:
    return Start(model, no_calibration, method, output, learn)
