"""Reading EEG from a table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.table_cells import NUMBER
from volition.drivers.files.table_layouts import Columns, find_columns
from volition.drivers.files.table_times import (
    TIME_TITLE,
    clock_seconds,
    holds_clock_times,
    in_seconds,
    spread_over_seconds,
    with_epochs_apart,
)
from volition.drivers.files.tables import MISSING, Table, read_table
from volition.drivers.guesses import Guess
from volition.drivers.intake.labels import names_a_measure, role_of
from volition.drivers.intake.reading import SEPARATORS, Reading
from volition.drivers.markers.dialect import Marker, is_idle, plain
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Role
from volition.signals.clock import RESET_S
from volition.signals.electrodes import position

_UNIT = re.compile(r"\s*(?:[(\[]\s*([uµμmn]?v|\w*volts?)\s*[)\]]|[_ ]([uµμmn]v))$", re.IGNORECASE)
_OPENVIBE_ID, _OPENVIBE_DATE, _OPENVIBE_DURATION = "event id", "event date", "event duration"
_DEFAULT_READING = Reading()


def read(path: Path, stream: str | None, reading: Reading = _DEFAULT_READING) -> Contents:
    """Of ``reading``, the separator is needed to find the columns, and the rate to tell the unit of the times."""
    table = read_table(path, reading.separator and SEPARATORS.get(reading.separator, reading.separator))
    if len(table.numeric_columns()) < 2:
        raise VolitionError(f"{path} is not a recording: it has under two columns of numbers. Choose another file.")
    table = table.without_last_line() if _ends_early(table) else table
    columns = find_columns(table, stream)
    stamps_s, warnings, timing = _stamps(table, columns.time, reading.rate_hz or columns.rate_hz)
    stamps_s = None if stamps_s is None else spread_over_seconds(stamps_s)
    if stamps_s is not None and len(stamps_s) > 2 and not table.is_finished and _is_cut(stamps_s):
        table, stamps_s = table.without_last_line(), stamps_s[:-1]
    numbers, words = _read_columns(table, columns)
    titles = [columns.titles[column] for column in numbers]
    labels = [_UNIT.sub("", title) for title in titles]
    eeg = [row for row, label in enumerate(labels) if role_of(label) is Role.EEG and not names_a_measure(label, labels)]
    if "Delta_TP9" in titles and stamps_s is not None and np.nanmedian(np.diff(stamps_s)) > 0.1:
        raise VolitionError(
            f"{path} has too few rows a second. In Mind Monitor, set the recording interval to Constant."
        )
    if not labels:
        raise VolitionError(f"{path} has no columns of EEG. Choose another file.")
    if not eeg:
        warnings.append(f"No column of {path.name} is named like EEG. Choose the EEG's columns with --channels.")
        eeg = list(range(len(labels)))
    samples = np.array(list(numbers.values()))
    # Mind Monitor gives an event a row of its own, which is no sample.
    is_event = np.isnan(samples[eeg]).all(axis=0)
    for row in np.flatnonzero(is_event):
        is_event[row] = any(not is_idle(cells[row]) for cells in words.values())
    markers = _openvibe_markers(words, stamps_s) + _event_rows(words, is_event)
    if is_event.any():
        samples, stamps_s = samples[:, ~is_event], None if stamps_s is None else stamps_s[~is_event]
        words = {title: np.array(cells, object)[~is_event].tolist() for title, cells in words.items()}
    # A column that is mostly blank, and is no electrode, holds markers or a slower measure.
    dense = [row for row in eeg if position(labels[row]) or np.isnan(samples[row]).mean() < 0.5]
    if missing := int(np.isnan(samples[dense]).any(axis=0).sum()):
        warnings.append(
            f"{missing} rows have cells without a number. Short runs of them are bridged, like lost samples."
        )
    units = ["".join(found.groups("")) if (found := _UNIT.search(title)) else "" for title in titles]
    contents = one_stream(path, samples, columns.rate_hz, markers, labels, units=units)
    unread = [str(column + 1) for column in range(len(table.sample)) if column not in (*columns.titles, columns.time)]
    return replace(
        contents,
        header=replace(contents.header, device=columns.device),
        stamps_s=stamps_s,
        words=words,
        warnings=(*table.warnings, *columns.warnings, *warnings),
        notes=(f"These columns hold neither EEG nor markers, and are not read: {abridge(unread)}.",) if unread else (),
        guesses=(_separator_guess(table, bool(reading.separator)), *timing, *columns.guesses),
    )


def _separator_guess(table: Table, is_given: bool) -> Guess:
    name = next((name for name, mark in SEPARATORS.items() if mark == table.written_separator), "comma and space")
    numeric = table.numeric_columns()
    has_commas = any("," in cell and NUMBER.fullmatch(cell) for column in numeric for cell in table.sample[column])
    evidence = f"It parts the rows into {len(table.sample)} columns, and {len(numeric)} hold plain numbers."
    return Guess(
        "separator",
        f"{name}, with decimal commas" if has_commas else name,
        f"It was given. {evidence}" if is_given else evidence,
        "--separator",
    )


def _ends_early(table: Table) -> bool:
    """Whether the last line stops before a column that the other rows all fill."""
    if len(table.lines) < 3:
        return False
    cells = table.cells(table.lines[-1])
    filled = [column for column, some in enumerate(table.sample) if sum(map(bool, some)) >= 0.9 * (len(some) - 1)]
    last = max(filled, default=0)
    if len(cells) <= last:
        return True
    return not table.is_finished and last in table.numeric_columns() and not NUMBER.fullmatch(cells[last])


def _is_cut(stamps_s: Floats) -> bool:
    return not stamps_s[-1] > stamps_s[-2] - RESET_S


def _stamps(table: Table, column: int | None, rate_hz: float) -> tuple[Floats | None, list[str], list[Guess]]:
    """The times in seconds, with any warning about them, and how they were read."""
    if column is None:
        return None, [], []
    title = "".join(table.names[column : column + 1])
    name = title or str(column + 1)
    if holds_clock_times(table.sample[column]):
        guess = Guess("times", f"column {name}", "It holds times of day.", "--rate")
        return clock_seconds(table.texts([column])[0]), [], [guess]
    stamps_s, unit, is_by_size = in_seconds(table.values([column])[0], title, rate_hz)
    evidence = "Its title names a time." if TIME_TITLE.fullmatch(title) else "Its values rise as times do."
    warnings = []
    if is_by_size:
        evidence += " In no other unit would the rate be one of EEG."
        warnings.append(f"The column {name} is taken to be in {unit}. If it is not, give the rate with --rate.")
    stamps_s, epochs = with_epochs_apart(stamps_s)
    if epochs:
        warnings.append(f"The times start again in {epochs} pieces, as epochs do. They are read with gaps between.")
    return stamps_s, warnings, [Guess("times", f"column {name}, in {unit}", evidence, "--rate")]


def _read_columns(table: Table, columns: Columns) -> tuple[dict[int, Floats], dict[str, list[str]]]:
    """Numbers by column, and words by title. A column that is mostly idle may hold words that a sample of it misses."""
    numeric = [column for column in table.numeric_columns() if not holds_clock_times(table.sample[column])]

    def may_hold_words(column: int, title: str) -> bool:
        idle = sum(is_idle(plain(cell)) for cell in table.sample[column]) > len(table.sample[column]) / 2
        is_electrode = position(_UNIT.sub("", title)) is not None or re.match(r"(ch|eeg|exg)\D*\d", title.lower())
        return column not in numeric or role_of(title) is not Role.EEG or (idle and not is_electrode)

    unsure = [column for column, title in columns.titles.items() if may_hold_words(column, title)]
    sure = [column for column in columns.titles if column not in unsure]
    numbers, words = dict(zip(sure, table.values(sure), strict=True)) if sure else {}, {}
    for column, cells in zip(unsure, table.texts(unsure), strict=True):
        title, filled = columns.titles[column], {cell for cell in set(cells) if cell.lower() not in MISSING}
        is_openvibe = title.lower() in (_OPENVIBE_ID, _OPENVIBE_DATE, _OPENVIBE_DURATION)
        has_class_0 = "0" in filled and 2 * cells.count("") > len(cells) and role_of(title) is Role.TRIGGER
        if (
            filled
            and not (is_openvibe or has_class_0)
            and all(NUMBER.fullmatch(cell) and ":" not in cell for cell in filled)
        ):
            numbers[column] = table.parse([cell.replace(",", ".") for cell in cells])
        elif filled:
            words[title if title and title not in words else f"{title} column {column + 1}".strip()] = cells
        elif position(title):
            numbers[column] = np.full(len(cells), np.nan)
    return {column: numbers[column] for column in columns.titles if column in numbers}, words


def _openvibe_markers(words: dict[str, list[str]], stamps_s: Floats | None) -> list[Marker]:
    """The markers in OpenViBE's three event columns, which are removed from ``words``.

    A cell lists several events, or their times, with colons between.
    """
    titles = {title.lower(): title for title in words}
    if _OPENVIBE_ID not in titles or _OPENVIBE_DATE not in titles:
        return []
    codes, dates = words.pop(titles[_OPENVIBE_ID]), words.pop(titles[_OPENVIBE_DATE])
    words.pop(titles.get(_OPENVIBE_DURATION, ""), None)
    markers = []
    for row in (row for row, cell in enumerate(codes) if cell):
        stamp_s = np.nan if stamps_s is None else float(stamps_s[row])
        for code, date in zip(codes[row].split(":"), [*dates[row].split(":"), *[""] * len(codes[row])], strict=False):
            time_s = float(date.replace(",", ".")) if re.fullmatch(r"[0-9]+([.,][0-9]*)?", date) else np.nan
            markers.append(Marker(time_s, code) if abs(time_s - stamp_s) < RESET_S else Marker(0.0, code, row))
    return markers


def _event_rows(words: dict[str, list[str]], is_event: Array) -> list[Marker]:
    """The markers in rows that hold an event but no EEG. Each is placed at the next sample."""
    last = len(is_event) - int(is_event.sum()) - 1
    return [
        Marker(0.0, cells[row], min(row - count, last), title)
        for count, row in enumerate(np.flatnonzero(is_event).tolist())
        for title, cells in words.items()
        if not is_idle(cells[row])
    ]
