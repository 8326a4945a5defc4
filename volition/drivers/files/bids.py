"""The side files of a recording in a BIDS folder."""

import csv
import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.text import read_text
from volition.drivers.files.annotations import is_bad_span
from volition.drivers.files.contents import Contents
from volition.drivers.intake.file_markers import without_duplicates
from volition.drivers.intake.labels import role_of
from volition.drivers.intake.reading import microvolts_per
from volition.drivers.intake.triggers import row_onsets
from volition.drivers.markers.dialect import Marker, is_idle, plain
from volition.drivers.markers.mapped import spelling
from volition.drivers.markers.translator import Translator
from volition.signals.channels import Role
from volition.signals.electrodes import identity

TYPE_COLUMN, VALUE_COLUMN = "trial_type", "value"
_MOST_BYTES = 100_000_000
_SIDE_FILE = re.compile(r"(.*_)?(events|channels|electrodes|scans|sessions|participants|beh)\.tsv")


def is_side_file(path: Path) -> bool:
    return bool(_SIDE_FILE.fullmatch(path.name.lower()))


def with_side_files(contents: Contents, path: Path, events: str | None = None) -> Contents:
    """Apply the recording's ``channels.tsv`` and ``events.tsv``. One that cannot be read gives only a warning.

    ``events`` is the user's mapping of markers.
    """
    for kind, apply in (("channels", _with_channels), ("events", partial(_with_events, events=events))):
        if side_file := _side_file(path, kind):
            try:
                contents = apply(contents, side_file)
            except VolitionError as error:
                contents = replace(contents, warnings=(*contents.warnings, f"{error} Until then it is ignored."))
    return contents


def _side_file(path: Path, kind: str) -> Path | None:
    """By BIDS's Inheritance Principle: the nearest table whose name has no entity that the recording's lacks."""
    stem, is_bids, _ = path.name.rpartition("_eeg.")
    if not is_bids:
        return None
    if (own := path.with_name(f"{stem}_{kind}.tsv")).is_file():
        return own
    entities = {part for part in stem.split("_") if "-" in part}
    for folder in _folders_to_root(path) if stem.startswith("sub-") else ():
        is_root = (folder / "dataset_description.json").is_file()
        tables = [*folder.glob(f"*_{kind}.tsv"), *(folder.glob(f"{kind}.tsv") if is_root else ())]
        if applicable := [table for table in tables if entities.issuperset(table.name.split("_")[:-1])]:
            return max(sorted(applicable), key=lambda table: table.name.count("_"))
    return None


def _folders_to_root(path: Path) -> Iterator[Path]:
    """Links are not followed, since DataLad keeps each file's content elsewhere."""
    for folder in Path(os.path.normpath(path.absolute())).parents:
        yield folder
        if (folder / "dataset_description.json").is_file() or not re.fullmatch(r"eeg|(sub|ses)-.+", folder.name):
            return


def _rows(path: Path, needed: str) -> tuple[list[dict[str, str]], list[str]]:
    text, warnings = read_text(path, _MOST_BYTES)
    lines = [line for line in text.split("\n") if line.strip(' \t,;"')]
    separator = next((mark for mark in "\t;," if mark in "".join(lines[:1])), "\t")
    try:
        names, *rows = [[cell.strip() for cell in row] for row in csv.reader(lines or [""], delimiter=separator)]
    except csv.Error as error:
        raise VolitionError(f"{path} cannot be read ({error}). Save it again as tab-separated text.") from error
    names = [name.lower().replace(" ", "_") for name in names]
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


def _with_events(contents: Contents, path: Path, events: str | None) -> Contents:
    rows, warnings = _rows(path, "onset")
    start_s = float(contents.stamps_s[0]) if contents.stamps_s is not None and len(contents.stamps_s) else 0.0
    rows = [{TYPE_COLUMN: row.get("event_type", ""), **row} for row in rows]
    columns = (TYPE_COLUMN,) if contents.legend or _values_clash(rows) else (TYPE_COLUMN, VALUE_COLUMN)
    found, unread = [], 0
    for row in rows:
        texts = {row[column]: column for column in reversed(columns) if row.get(column, "") not in ("", "n/a")}
        onset_s, duration_s = _seconds(row["onset"]), max(_seconds(row.get("duration", "")) or 0.0, 0.0)
        if not texts or onset_s is None:
            unread += 1
            continue
        found += [Marker(start_s + onset_s, text, None, texts[text], duration_s) for text in reversed(texts)]
    if unread:
        warnings.append(f"{unread} rows of {path.name} have no onset, or no trial_type or value, and were left out.")
    notes = (*contents.notes, f"{len(rows) - unread} events are read from {path.name}.")
    contents = replace(contents, warnings=(*contents.warnings, *warnings), notes=notes)
    return _in_place_of_own_markers(contents, found, path, events) if found else contents


def _seconds(cell: str) -> float | None:
    try:
        seconds = float(cell.replace(",", "."))
    except ValueError:
        return None
    return seconds if math.isfinite(seconds) else None


def _values_clash(rows: list[dict[str, str]]) -> bool:
    """Whether one row's value is another's trial type. MNE-BIDS numbers even types that are numbers."""
    types = {plain(row[TYPE_COLUMN]) for row in rows} - {"", "n/a"}
    pairs = ((plain(row[TYPE_COLUMN]), plain(row.get(VALUE_COLUMN, ""))) for row in rows)
    return any(kind in types and value in types and value != kind for kind, value in pairs)


def _in_place_of_own_markers(contents: Contents, found: list[Marker], path: Path, events: str | None) -> Contents:
    """In BIDS the table replaces the recording's annotations and triggers, whose onsets it may correct.

    They stay if only they mean something to Volition. So do bad spans, if the table has none.
    """
    header, own = contents.header, contents.markers
    kinds = zip_longest(header.labels, header.types, fillvalue="")
    trigger_rows = [row for row, (label, kind) in enumerate(kinds) if role_of(label, kind) is Role.TRIGGER]
    triggers = [Marker(at, text) for row in trigger_rows for at, text, _ in row_onsets(contents.samples[row], "")]
    has_events = _has_events(found, events)
    if not (has_events or contents.legend) and _has_events([*own, *triggers], events):
        note = f"The events of {path.name} mean nothing to Volition, so the recording's own markers are used too."
        markers, notes = [*own, *without_duplicates(found, own)], (*contents.notes, note)
        return replace(contents, markers=tuple(sorted(markers, key=lambda marker: marker.time_s)), notes=notes)
    if has_events and triggers:
        samples = contents.samples.copy()
        samples[trigger_rows] = 0
        contents = replace(contents, samples=samples)
    has_bad_spans, listed = any(is_bad_span(each.text) for each in found), {spelling(each.text) for each in found}
    bad_spans = [each for each in own if is_bad_span(each.text) and not has_bad_spans]
    listed.update(spelling(each.text) for each in bad_spans)
    replaced = [*own, *triggers] if has_events else own
    if unlisted := sorted({each.text for each in replaced if spelling(each.text) not in listed}):
        warning = f"{path.name} replaces the recording's own markers, which leaves out {abridge(unlisted)}."
        contents = replace(contents, warnings=(*contents.warnings, warning))
    return replace(contents, markers=tuple(sorted([*found, *bad_spans], key=lambda marker: marker.time_s)))


def _has_events(markers: list[Marker], events: str | None) -> bool:
    translator = Translator(events)
    return bool(translator.push(markers) + translator.finish())
