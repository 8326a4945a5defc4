"""Reading GDF through MNE, with the units that the file's own header gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from volition.drivers.files import mne_reader
from volition.drivers.files.contents import Contents
from volition.drivers.intake.labels import role_of
from volition.signals.channels import Role

_UNIT_OF_CODE = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_VOLTS_OF_CODE = {4274: 1e-3, 4275: 1e-6}  # The codes that MNE converts.


def read(path: Path, stream: str | None) -> Contents:
    """MNE converts only some units to volts, and passes others through, µV among them. This undoes what it did."""
    contents = mne_reader.read(path, stream)
    header, units = contents.header, list(contents.header.units)
    for row, (unit, volts) in enumerate(_stored_units(path, header.channel_count)):
        if role_of(header.labels[row], header.types[row]) is Role.EEG:
            contents.samples[row] *= 1e-6 / volts  # They come as if in microvolts.
            units[row] = unit
    return replace(contents, header=replace(header, units=tuple(units)))


def _stored_units(path: Path, count: int) -> list[tuple[str, float]]:
    """Each channel's unit, and the factor by which MNE multiplied its numbers."""
    with path.open("rb") as file:
        version = file.read(256)[4:8]
        fields = file.read(104 * count)[96 * count :]
    if version < b"1.90":
        texts = _texts(fields, 8, count)
        return [(text, 1e-6 if text.startswith("uV") else 1.0) for text in texts]
    codes = np.frombuffer(fields, "<u2", count, 6 * count).tolist()
    return [
        (_UNIT_OF_CODE.get(code, text), _VOLTS_OF_CODE.get(code, 1.0))
        for code, text in zip(codes, _texts(fields, 6, count), strict=True)
    ]


def _texts(fields: bytes, width: int, count: int) -> list[str]:
    return [fields[width * row :][:width].decode("latin-1").partition("\0")[0].strip() for row in range(count)]
