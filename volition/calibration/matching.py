"""Matching a source's channels to those of a model."""

from contextlib import suppress
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.drivers.intake.choice import as_choice, choose_channels
from volition.signals.channels import Channel, Device, Role, StreamInfo
from volition.signals.electrodes import identity, tidy
from volition.store.models import Model


def match_source(offered: StreamInfo, choice: str | None, model: Model) -> tuple[StreamInfo, list[str]]:
    """Apply ``--channels``, or without it, the names that were given at calibration. The list holds any warning."""
    needed, pins = model.preprocessing.channels, model.options.pins
    if model.options.chose_among_suggestions and offered.has_suggested_names:
        offered = replace(offered, device=Device.OTHER)
    is_same_board = bool(pins) and offered.has_suggested_names
    info = choose_channels(offered, pins if is_same_board and choice is None else choice)
    if not info.has(needed):
        info = next((each for each in _other_readings(info, model, choice) if each.has(needed)), info)
    model.preprocessing.check(info)
    if is_same_board and as_choice(info, needed) != pins:
        return info, [f'The model was calibrated with --channels "{pins}". Check that the leads were moved since.']
    return info, []


def _other_readings(info: StreamInfo, model: Model, choice: str | None) -> list[StreamInfo]:
    """Other ways to name the source's channels, from the choices that the model remembers."""
    readings, by_labels = [], model.options.named_by_labels
    if info.unlabelled or (by_labels and any(channel.label for channel in info.channels)):
        for remembered in filter(None, (model.options.channels, model.options.pins)):
            with suppress(VolitionError):
                readings.append(choose_channels(info, remembered))
    if by_labels and choice is None:
        wanted = set(map(identity, model.preprocessing.channels))
        readings.append(replace(info, channels=tuple(_as_labelled(each, wanted) for each in info.channels)))
    return readings


def _as_labelled(channel: Channel, wanted: set[str]) -> Channel:
    name = next((name for name in (channel.name, tidy(channel.label)) if identity(name) in wanted), None)
    return channel if name is None else replace(channel, name=name, role=Role.EEG)
