"""The side files of a recording in a BIDS folder."""

import csv
import math
import re
from dataclasses import replace
from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.text import read_text
from volition.drivers.files.contents import Contents
from volition.drivers.intake.file_markers import without_duplicates
from volition.drivers.intake.reading import microvolts_per
from volition.drivers.markers.dialect import Marker, is_idle
from volition.signals.electrodes import identity

_MOST_BYTES = 100_000_000
_SIDE_FILE = re.compile(r"(.*_)?(events|channels|electrodes|scans|sessions|participants|beh)\.tsv")


def is_side_file(path: Path) -> bool:
    return bool(_SIDE_FILE.fullmatch(path.name.lower()))


def with_side_files(contents: Contents, path: Path) -> Contents:
    """Apply the recording's ``channels.tsv`` and ``events.tsv``. One that cannot be read gives only a warning."""
    stem, is_bids, _ = path.name.rpartition("_eeg.")
    for ending, apply in (("channels.tsv", _with_channels), ("events.tsv", _with_events)):
        side_file = path.with_name(f"{stem}_{ending}")
        if is_bids and side_file.is_file():
            try:
                contents = apply(contents, side_file)
            except VolitionError as error:
                contents = replace(contents, warnings=(*contents.warnings, f"{error} Until then it is ignored."))
    return contents


def _rows(path: Path, needed: str) -> tuple[list[dict[str, str]], list[str]]:
    text, warnings = read_text(path, _MOST_BYTES)
    lines = [line for line in text.split("\n") if line.strip(' \t,;"')]
    separator = next((mark for mark in "\t;," if mark in "".join(lines[:1])), "\t")
    try:
        names, *rows = [[cell.strip() for cell in row] for row in csv.reader(lines or [""], delimiter=separator)]
    except csv.Error as error:
        raise VolitionError(f"{path} cannot be read ({error}). Save it again as tab-separated text.") from error
    names = [name.lower() for name in names]
    if needed not in names:
        raise VolitionError(f"{path} has no column {needed}, which BIDS requires in its first line. Add it.")
    return [dict(zip(names, [*row, *[""] * len(names)], strict=False)) for row in rows], warnings


def _with_channels(contents: Contents, path: Path) -> Contents:
    rows, warnings = _rows(path, "name")
    header, described = contents.header, {identity(row["name"]): row for row in rows}
    types, units = ([*each, *[""] * len(header.labels)][: len(header.labels)] for each in (header.types, header.units))
    bad = []
    for index, label in enumerate(header.labels):
        row = described.pop(identity(label), {})
        types[index] = types[index] if is_idle(row.get("type", "")) else row["type"]
        units[index] = units[index] if microvolts_per(units[index]) else row.get("units", "")
        if row.get("status", "").lower() == "bad":
            types[index] = "bad"
            bad.append(label)
    if described:
        warnings.append(
            f"{path.name} lists {abridge([row['name'] for row in described.values()])}, which the EEG lacks."
        )
    if bad:
        warnings.append(f"Marked as bad in {path.name}, and left out: {abridge(bad)}.")
    header = replace(header, types=tuple(types), units=tuple(units))
    return replace(contents, header=header, warnings=(*contents.warnings, *warnings))


def _with_events(contents: Contents, path: Path) -> Contents:
    rows, warnings = _rows(path, "onset")
    start_s = float(contents.stamps_s[0]) if contents.stamps_s is not None and len(contents.stamps_s) else 0.0
    found, unread = [], 0
    for row in rows:
        row = {"trial_type": row.get("event_type", ""), **row}
        texts = {column: row[column] for column in ("trial_type", "value") if row.get(column, "") not in ("", "n/a")}
        try:
            onset_s = float(row["onset"].replace(",", "."))
        except ValueError:
            onset_s = math.nan
        if not (texts and math.isfinite(onset_s)):
            unread += 1
            continue
        # The value is the trigger's code, which the recording itself usually holds too.
        column = "trial_type" if "trial_type" in texts else "value"
        found.append(Marker(start_s + onset_s, texts[column], channel=column))
        if texts.get("value", texts[column]) != texts[column] and not contents.markers:
            found.append(Marker(start_s + onset_s, texts["value"], channel="value"))
    if unread:
        warnings.append(f"{unread} rows of {path.name} have no onset, or no trial_type or value, and were left out.")
    markers = sorted(
        [*contents.markers, *without_duplicates(found, contents.markers)], key=lambda marker: marker.time_s
    )
    notes = (*contents.notes, f"{len(rows) - unread} events are read from {path.name}.")
    return replace(contents, markers=tuple(markers), warnings=(*contents.warnings, *warnings), notes=notes)
