"""Which column is which, in the tables of the OpenBCI GUI, BrainFlow and Unicorn Recorder, or in any with a header."""

import re
from dataclasses import dataclass
from typing import Any

from volition.basics.errors import VolitionError, abridge
from volition.drivers.boards import board_descriptions, board_header
from volition.drivers.files.table_cells import NUMBER
from volition.drivers.files.table_times import TIME_TITLE, counts_rows, holds_clock_times, in_seconds, is_unix
from volition.drivers.files.tables import Table
from volition.drivers.guesses import Guess
from volition.drivers.intake.traits import Traits
from volition.signals.channels import Device, numbered
from volition.signals.clock import WORST_RATE
from volition.signals.rates import measure_rate

_DECLARED_RATE = re.compile(
    r"(?:sampl\w*[ _]*(?:rate|freq\w*)|\bsampling(?=:)|\bsrate|\bfs|^time(?=:[0-9.]+ ?hz))"
    r"(?: ?[(\[]hz[)\]])?[\W_]{1,20}?(?:eeg_)?([0-9]{1,6}(?:[.,][0-9]+)?)(?! ?khz|[0-9])",
    re.IGNORECASE | re.MULTILINE,
)
_OPENBCI_WIDTHS = (16, 8, 4)
# These come last, so that the positions of --channels count from the first electrode.
_BOOKKEEPING = re.compile(r"(sample[ _]?)?index|sample|other.*|analog.*|digital.*|not used|dt|delta ?time|unnamed.*|id")


@dataclass(frozen=True)
class Columns:
    """``titles`` names the columns that are read, in the channels' order. ``rate_hz`` is 0 if none is declared."""

    titles: dict[int, str]
    time: int | None = None
    rate_hz: float = 0.0
    device: Device = Device.OTHER
    warnings: tuple[str, ...] = ()
    guesses: tuple[Guess, ...] = ()


def find_columns(table: Table, stream: str | None) -> Columns:
    declared = _DECLARED_RATE.search("\n".join(line[:2000] for line in table.preamble).replace('"', ""))
    rate_hz = float(declared[1].replace(",", ".")) if declared else 0.0
    if any(line.lstrip('"').startswith("%OpenBCI") for line in table.preamble):
        return _openbci(table, rate_hz)
    return _titled(table, rate_hz) if table.names else _untitled(table, rate_hz, stream)


def _unix_columns(table: Table) -> list[int]:
    numbers = {
        column: [cell for cell in table.sample[column] if NUMBER.fullmatch(cell)] for column in table.numeric_columns()
    }
    return [column for column, cells in numbers.items() if is_unix(table.parse(cells))]


def _clock_columns(table: Table) -> list[int]:
    return [column for column, cells in enumerate(table.sample) if holds_clock_times(cells)]


def _openbci(table: Table, rate_hz: float) -> Columns:
    """The columns of an OpenBCI GUI file, which begin with the sample index.

    Old files do not state their channel count, so it is inferred from the number of columns before the time.
    """
    numeric, clocks = table.numeric_columns(), _clock_columns(table)
    times = [*_unix_columns(table), *clocks]
    stated = re.search(r"number of channels\s*=\s*([0-9]{1,5})", "\n".join(table.preamble), re.IGNORECASE)
    before_time = min(times, default=len(numeric)) - 1
    count = (
        int(stated[1]) if stated else next((width for width in _OPENBCI_WIDTHS if width <= before_time), before_time)
    )
    titled = [column for column, name in enumerate(table.names) if name.lower().startswith("exg")]
    eeg = [column for column in titled or range(1, 1 + count) if column in numeric and column not in clocks]
    titles = {column: numbered(row) for row, column in enumerate(eeg)}
    titles |= {column: "Marker" for column, name in enumerate(table.names) if name.lower().startswith("marker")}
    others = [column for column in range(len(table.sample)) if column not in (*titles, *times)]
    for column in others:
        untitled = "Counter" if column == 0 else f"Aux {column}"
        titles[column] = (table.names[column] if column < len(table.names) else "") or untitled
    time = next((column for column in times if column not in eeg), None)
    guess = Guess("device", "OpenBCI", "The file begins as the OpenBCI GUI's do.", "--channels")
    return Columns(titles, time, rate_hz, Device.OPENBCI, guesses=(guess,))


def _titled(table: Table, rate_hz: float) -> Columns:
    numeric, clocks = table.numeric_columns(), _clock_columns(table)
    titles = dict(enumerate(table.names))
    timed = [column for column, title in titles.items() if TIME_TITLE.fullmatch(title) and column in numeric + clocks]
    # A column that gives only the date, or the time of the start, comes last.
    time = min([*timed, *clocks], key=lambda column: len(set(table.sample[column])) < 2, default=None)
    for column in [column for column, title in titles.items() if re.fullmatch(r"sampl\w* ?rate", title.lower())]:
        if NUMBER.fullmatch(cell := table.sample[column][0]):  # Older OpenViBE gives it in the first row.
            rate_hz = rate_hz or float(table.parse([cell])[0])
        del titles[column]
    titles = {
        column: title or "Unnamed"
        for column, title in titles.items()
        if column != time and (title or column in numeric)
    }
    in_order = sorted(titles, key=lambda column: bool(_BOOKKEEPING.fullmatch(titles[column].lower())))
    warnings = []
    if (width := max(numeric) + 1) > len(table.names):
        warnings.append(
            f"The header of {table.path.name} names {len(table.names)} columns, but its rows have {width}. "
            "The titles are matched from the left, and the rest is not read."
        )
    return Columns({column: titles[column] for column in in_order}, time, rate_hz, warnings=tuple(warnings))


def _untitled(table: Table, rate_hz: float, stream: str | None) -> Columns:
    numeric = table.numeric_columns()
    if dated := _unix_columns(table):
        if table.preamble and re.match(r"\W0\W1\W2\W", table.preamble[-1]):  # pandas has put its index first.
            numeric = numeric[1:]
        return _brainflow(table, numeric, dated[-1], rate_hz, stream)
    first = table.values(numeric[:1])[0]  # All of it, since a drifting electrode rises too, but not at every step.
    titles = dict.fromkeys(range(len(table.sample)), "")
    traits = Traits.of(first)
    rises = (first[1:] >= first[:-1]).all() or (traits.rises and not traits.counts)
    if not (len(first) > 2 and rises and first[-1] > first[0]):
        clock = next(iter(_clock_columns(table)), None)
        return Columns({column: "" for column in titles if column != clock}, clock, rate_hz)
    del titles[numeric[0]]
    if counts_rows(first):  # It could be milliseconds at 1000 Hz, but far more often it numbers the samples.
        return Columns(titles | {numeric[0]: "Counter"}, None, rate_hz)
    assumed = f"{table.path.name} has no header. Its first column rises, and is taken as the time."
    return Columns(titles, numeric[0], rate_hz, warnings=(assumed,))


def _is_written_by(board: dict[str, Any], table: Table, numeric: list[int], time: int) -> bool:
    """Whether the columns are a board's, with no signal where it has its packet counter or its markers."""
    has_no_markers = board.get("marker_channel") == len(numeric) == board["num_rows"] - 1  # Older versions had none.
    if not (board["num_rows"] == len(numeric) or has_no_markers) or board["timestamp_channel"] != numeric.index(time):
        return False
    rows = [
        board[key] for key in ("package_num_channel", "marker_channel") if board.get(key, len(numeric)) < len(numeric)
    ]
    traits = (
        [Traits.of(values) for values in table.first_rows(2000).values([numeric[row] for row in rows])] if rows else []
    )
    return not any(each.is_signal for each in traits) and (not has_no_markers or any(each.counts for each in traits))


def _brainflow(table: Table, numeric: list[int], time: int, rate_hz: float, stream: str | None) -> Columns:
    """BrainFlow's files do not name their board, but each board has its own columns and rate."""
    rate = measure_rate(in_seconds(table.values([time])[0], "")[0])
    fitting = {
        name: board for name, board in board_descriptions().items() if _is_written_by(board, table, numeric, time)
    }
    # A board that has all its columns there is likelier than one that lacks its last.
    fitting = {name: board for name, board in fitting.items() if board["num_rows"] == len(numeric)} or fitting
    if stream and fitting and stream not in fitting:
        raise VolitionError(
            f"{table.path} is not from a board {stream!r}. Give --stream with one of {abridge(list(fitting))}."
        ).among(fitting)
    fitting = {stream: fitting[stream]} if stream and fitting else fitting
    if not fitting:
        titles = {column: "" for column in numeric if column != time}
        assumed = f"{table.path.name} has no header, and fits no BrainFlow board, so its values alone tell what is EEG."
        if time not in (numeric[0], numeric[-1]):
            raise VolitionError(
                f"{table.path} has no header, and fits no BrainFlow board. Add a first line like time,Fz,Cz."
            )
        return Columns(titles, time, rate_hz, warnings=(assumed,))
    errors = {name: abs(board["sampling_rate"] / rate.hz - 1) if rate else 0 for name, board in fitting.items()}
    if min(errors.values()) < WORST_RATE:
        fitting = {
            name: board for name, board in fitting.items() if errors[name] < max(0.05, 1.5 * min(errors.values()))
        }
    if len({tuple(board["eeg_channels"]) for board in fitting.values()}) > 1:
        raise VolitionError(
            f"{table.path} could come from the boards {abridge(list(fitting))}. Choose one with --stream BOARD."
        ).among(fitting)
    name = min(fitting, key=errors.__getitem__)
    agreed = len({each["eeg_names"] for each in fitting.values() if "eeg_names" in each}) == 1
    board = fitting[name] if agreed else {**fitting[name], "eeg_names": ""}
    header, rows = board_header(name, board)
    titles = {numeric[row]: label for row, label in zip(rows, header.labels, strict=True)}
    if board.get("marker_channel", len(numeric)) < len(numeric):
        titles[numeric[board["marker_channel"]]] = "Marker"
    evidence = f"BrainFlow writes such {len(numeric)} columns for it, with the times and the counter in those places."
    if others := [each for each in fitting if each != name]:
        evidence += f" These have their EEG in the same columns: {abridge(others)}."
    guess = Guess("device", f"BrainFlow's {name}", evidence, "--stream")
    return Columns(titles, time, header.rate_hz, header.device, guesses=(guess,))
