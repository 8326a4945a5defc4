"""Reading a BciPy session: its ``raw_data.csv``, with the ``triggers.txt`` beside it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.bcipy_triggers import (
    ALPHABET,
    Inquiry,
    Trigger,
    inquiries_in,
    read_triggers,
    series_lengths,
    stated_offset,
)
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.files.speller_codes import selection_markers
from volition.drivers.files.tables import Table, read_table
from volition.drivers.guesses import Guess
from volition.drivers.intake.reading import SEPARATORS, Reading
from volition.drivers.markers.checks import attended_key
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats
from volition.signals.events import MOST_KEYS

_COMMANDS = {"<": "{backspace}", "_": "{space}"}
_LSL_TIME, _TRIGGER = "lsl_timestamp", "TRG"


def read(path: Path, stream: str | None, reading: Reading) -> Contents:
    table = read_table(path, reading.separator and SEPARATORS.get(reading.separator, reading.separator))
    if not table.is_finished and len(table.lines) > 1 and len(table.cells(table.lines[-1])) < len(table.names):
        table = table.without_last_line()
    rate = re.search(r'^"?sample_rate\W+([0-9]{1,6}(?:[.,][0-9]+)?)', "\n".join(table.preamble), re.MULTILINE)
    rate_hz = float(rate[1].replace(",", ".")) if rate else 0.0
    # Its first column, timestamp, only counts the samples.
    named = {at: name for at, name in enumerate(table.names) if name not in ("", "timestamp", _LSL_TIME)}
    columns = [at for at in table.numeric_columns() if named.get(at) not in (None, _TRIGGER)]
    if not (rate_hz and columns and table.lines):
        raise VolitionError(
            f"{path} begins as BciPy's files do, but lacks its rate, channels or rows. Use another copy."
        )
    contents = one_stream(path, table.values(columns), rate_hz, labels=[table.names[at] for at in columns])
    words = {name: table.texts([at])[0] for at, name in named.items() if at not in columns}
    contents = replace(contents, stamps_s=_lsl_stamps(table), words=words, warnings=table.warnings)
    if (beside := path.with_name("triggers.txt")).is_file():
        return _with_triggers(contents, beside)
    warning = f"{path.name} is BciPy's, but there is no triggers.txt beside it to tell of its flashes."
    return replace(contents, warnings=(*table.warnings, warning))


def _lsl_stamps(table: Table) -> Floats | None:
    stamps_s = table.values([table.names.index(_LSL_TIME)])[0] if _LSL_TIME in table.names else np.zeros(1)
    if len(stamps_s) > 2 and not table.is_finished and stamps_s[-1] < stamps_s[-2]:  # The last number is cut short.
        stamps_s[-1] = 2 * stamps_s[-2] - stamps_s[-3]
    return stamps_s if np.isfinite(stamps_s).all() and stamps_s[-1] > stamps_s[0] else None


def _with_triggers(contents: Contents, path: Path) -> Contents:
    triggers, warnings = read_triggers(path)
    shift_s, timing = _shift(contents, triggers, path)
    triggers = [replace(each, time_s=each.time_s + shift_s) for each in triggers]
    inquiries = inquiries_in(triggers)
    used = {each.symbol for each in triggers if each.is_flash}
    symbols = ALPHABET if used <= set(ALPHABET) else tuple(sorted(used))
    if len(symbols) > MOST_KEYS:
        raise VolitionError(f"{path} has over {MOST_KEYS} symbols, which is more than Volition takes. Choose another.")
    lengths = series_lengths(path.with_name("session.json"))
    is_grouped = sum(lengths) == len(inquiries) and not any(each.prompt for each in inquiries)
    edges = [0, *accumulate(lengths)] if is_grouped else range(len(inquiries) + 1)
    is_labelled = any(each.kind == "target" for each in triggers)
    markers = [Marker(each.time_s, each.symbol) for each in triggers if each.is_other]
    for first, stop in pairwise(edges):
        markers += _selection(inquiries[first:stop], symbols, is_labelled)
    grouping = "session.json tells which inquiries make a selection." if is_grouped else "Each inquiry is a selection."
    guess = Guess("markers", f"those of BciPy's {path.name}", f"{timing} {grouping}", "--events")
    return replace(
        contents,
        markers=tuple(sorted(markers, key=lambda marker: marker.time_s)),
        settings=RunNotes(decoding={"layout": [_rows(symbols)]} if len(symbols) > 1 else None),
        warnings=(*contents.warnings, *warnings),
        guesses=(guess,),
    )


def _shift(contents: Contents, triggers: Sequence[Trigger], path: Path) -> tuple[float, str]:
    """What puts the triggers on the EEG's clock, and the evidence: the first reading by which most fall within it."""
    stamps_s = contents.stamps_s
    first_s, last_s = (
        (0, contents.samples.shape[1] / contents.header.rate_hz) if stamps_s is None else stamps_s[[0, -1]]
    )
    readings = [(0.0, "Its times are the EEG's own."), (first_s, "Its times count from the first sample.")]
    if (offset_s := stated_offset(triggers)) is not None:
        readings = [(first_s + offset_s, "Its offset puts them within the EEG.")]
    times_s = np.array([each.time_s for each in triggers if each.is_flash or each.is_other])
    for shift_s, evidence in readings:
        inside = (times_s + shift_s >= first_s) & (times_s + shift_s <= last_s)
        # With a stated offset, EEG that is cut short explains the triggers after its end.
        if not len(inside) or inside.mean() > 0.5 or (offset_s is not None and inside[0]):
            return float(shift_s), evidence
    raise VolitionError(
        f"The times in {path} lie outside the EEG of {contents.header.name}. Put the triggers.txt of the same session "
        "beside it, with its line for the offset."
    )


def _selection(inquiries: Sequence[Inquiry], symbols: Sequence[str], is_labelled: bool) -> list[Marker]:
    flashes = [flash for inquiry in inquiries for flash in inquiry.flashes(symbols, is_labelled)]
    prompt = inquiries[0].prompt
    return selection_markers(
        flashes, len(symbols), symbols.index(prompt) if prompt in symbols else attended_key(flashes)
    )


def _rows(symbols: Sequence[str]) -> list[list[str]]:
    keys = [_COMMANDS.get(symbol) or f"{{text:{symbol}}}" for symbol in symbols]
    width = next(width for width in range(7, 0, -1) if len(keys) % width == 0)
    return [keys[start : start + width] for start in range(0, len(keys), width)]
