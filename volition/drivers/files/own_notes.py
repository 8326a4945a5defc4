"""What Volition notes in its own recordings, and the migration of older ones."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError
from volition.drivers.files.contents import Contents, Decided
from volition.drivers.files.recorder import FORMAT_VERSION
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Device, Unit

_SETTING_TYPES = {"decoding": dict, "stimulus": dict, "events": str, "paradigm": str}


def with_own_notes(contents: Contents, note: str, path: Path) -> Contents:
    """Our marker stream holds just what the decoder was given, so it needs no sifting."""
    markers = tuple(
        Marker(time_s, str(row[0]))
        for stream in contents.marker_streams
        for time_s, row in zip(stream.stamps_s.tolist(), stream.values, strict=True)
        if row
    )
    try:
        settings: dict[str, Any] = json.loads(note)
        if settings["format_version"] > FORMAT_VERSION:
            raise VolitionError(f"{path} was recorded by a newer Volition. Upgrade Volition to open it.")
        settings = {key: value for key, value in settings.items() if value is not None}
        if not all(isinstance(settings.get(key, kind()), kind) for key, kind in _SETTING_TYPES.items()):
            raise TypeError
        if settings["format_version"] < 2:
            settings = _from_version_1(settings, contents.header.name, bool(markers))
        intake = settings["intake"]
        decided, device = Decided(Unit(intake["unit"]), bool(intake["triggers"])), Device(intake["device"])
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise VolitionError(f"The settings in {path} are damaged. Use another copy of it.") from error
    header = replace(contents.header, device=device)
    return replace(contents, header=header, markers=markers, marker_streams=(), own=decided, settings=settings)


def _from_version_1(settings: dict[str, Any], source: str, has_markers: bool) -> dict[str, Any]:
    """Version 1 took every stream's unit as given, and let a selection whose start it had missed go by."""
    device = Device.OPENBCI if source.startswith(("cyton", "ganglion")) else Device.OTHER
    has_decoded = "model" in settings
    unit = Unit.CERTAIN if has_decoded else Unit.DECLARED
    settings = {**settings, "intake": {"unit": unit.value, "device": device.value, "triggers": not has_markers}}
    if has_decoded and settings.get("paradigm") == "speller":
        settings["decoding"] = {**settings.get("decoding", {}), "infer_starts": False}
    return settings
