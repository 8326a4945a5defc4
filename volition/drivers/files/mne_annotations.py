"""A file's annotations and its legend, without the marks that each format and MNE's reader put on them."""

import re
from pathlib import Path

import mne

from volition.drivers.files.annotations import Legend, is_bad_span
from volition.drivers.files.edf_records import EdfRecords
from volition.drivers.markers.dialect import Marker

_MOST_HEADER_BYTES = 1_000_000


def markers_of(raw: mne.io.BaseRaw, path: Path) -> list[Marker]:
    notes, suffix = raw.annotations, path.suffix.lower()
    restore = {".vhdr": _without_type, ".fif": _without_entities, ".gz": _without_entities}.get(suffix, str)
    return [
        Marker(
            float(onset_s - raw.first_time), restore(str(text)), duration_s=float(duration_s) if duration_s > 0 else 0
        )
        for onset_s, duration_s, text in zip(notes.onset, notes.duration, notes.description, strict=True)
    ]


def legend_of(raw: mne.io.BaseRaw, path: Path, edf: EdfRecords | None) -> Legend | None:
    """Only a file that Volition exported has one."""
    if edf:
        return Legend.parse(edf.recording_field.split(" ", 4)[-1])  # After the date and two codes.
    if path.suffix.lower() != ".vhdr":
        return Legend.parse(raw.info["proj_name"] or "")
    with path.open("rb") as file:
        comments = file.read(_MOST_HEADER_BYTES).decode("latin-1").partition("[Comment]")[2]
    return next(filter(None, map(Legend.parse, comments.splitlines())), None)


def _without_type(text: str) -> str:
    """MNE puts a BrainVision marker's type before it. Those of stimuli and responses tell something, and stay."""
    kind, _, rest = text.partition("/")
    return rest if (kind == "Comment" and rest) or (kind == "Bad Interval" and is_bad_span(rest)) else text


def _without_entities(text: str) -> str:
    """MNE writes any letter beyond Latin-1 into a FIF file as its number, and does not turn it back."""

    def letter(found: re.Match[str]) -> str:
        code = int(found[1])
        return chr(code) if 0xFF < code < 0xD800 or 0xDFFF < code <= 0x10FFFF else found[0]

    return re.sub(r"&#([0-9]{3,7});", letter, text)
