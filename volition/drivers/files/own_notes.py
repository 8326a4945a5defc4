"""What Volition notes in its own recordings, and the migration of older ones."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.values import from_plain, without_none
from volition.drivers.files.contents import Contents, Decided
from volition.drivers.files.recorder import FORMAT_VERSION
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Device, Unit


@dataclass(frozen=True)
class _Intake:
    unit: Unit
    device: Device
    triggers: bool


def with_own_notes(contents: Contents, note: str, path: Path) -> Contents:
    """Our marker stream holds just what the decoder was given, so it needs no sifting."""
    markers = tuple(
        Marker(time_s, str(row[0]))
        for stream in contents.marker_streams
        for time_s, row in zip(stream.stamps_s.tolist(), stream.values, strict=True)
        if row
    )
    try:
        plain = json.loads(note)
        if plain["format_version"] > FORMAT_VERSION:
            raise VolitionError(f"{path} was recorded by a newer Volition. Upgrade Volition to open it.")
        settings = from_plain(RunNotes, without_none(plain))
        if plain["format_version"] < 2:
            intake = _from_version_1(settings, contents.header.name, bool(markers))
        else:
            intake = from_plain(_Intake, plain["intake"])
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise VolitionError(f"The settings in {path} are damaged. Use another copy of it.") from error
    header, decided = replace(contents.header, device=intake.device), Decided(intake.unit, intake.triggers)
    return replace(contents, header=header, markers=markers, marker_streams=(), own=decided, settings=settings)


def _from_version_1(settings: RunNotes, source: str, has_markers: bool) -> _Intake:
    """Version 1 took every stream's unit as given."""
    device = Device.OPENBCI if source.startswith(("cyton", "ganglion")) else Device.OTHER
    return _Intake(Unit.CERTAIN if settings.model else Unit.DECLARED, device, not has_markers)
