"""Which column is which, in the tables of the OpenBCI GUI, BrainFlow and Unicorn Recorder, or in any with a header."""

import re
from dataclasses import dataclass

from volition.basics.errors import VolitionError, abridge
from volition.drivers.boards import board_descriptions, board_header
from volition.drivers.files.table_times import TIME_TITLE, holds_clock_times, in_seconds, is_unix
from volition.drivers.files.tables import NUMBER, Table
from volition.drivers.intake.devices import UNICORN_WIDTHS
from volition.signals.channels import Device, numbered
from volition.signals.clock import WORST_RATE
from volition.signals.rates import measure_rate

_DECLARED_RATE = re.compile(
    r"(?:sampl\w*[ _]*(?:rate|freq\w*)|\bsrate|\bfs|^time(?=:[0-9.]+ ?hz))(?: ?[(\[]hz[)\]])?[\W_]{1,20}?"
    r"([0-9]{1,6}(?:[.,][0-9]+)?)(?! ?khz|[0-9])",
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
    return Columns(titles, next((column for column in times if column not in eeg), None), rate_hz, Device.OPENBCI)


def _titled(table: Table, rate_hz: float) -> Columns:
    numeric, clocks = table.numeric_columns(), _clock_columns(table)
    titles = dict(enumerate(table.names))
    timed = [column for column, title in titles.items() if TIME_TITLE.fullmatch(title) and column in numeric + clocks]
    time = next(iter([*timed, *clocks]), None)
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
    return Columns({column: titles[column] for column in in_order}, time, rate_hz)


def _untitled(table: Table, rate_hz: float, stream: str | None) -> Columns:
    numeric = table.numeric_columns()
    if dated := _unix_columns(table):
        if table.preamble and re.match(r"\W0\W1\W2\W", table.preamble[-1]):  # pandas has put its index first.
            numeric = numeric[1:]
        return _brainflow(table, numeric, dated[-1], stream)
    first = table.values(numeric[:1])[0]  # All of it, since a drifting electrode rises too, but not at every step.
    titles = dict.fromkeys(range(len(table.sample)), "")
    if len(first) > 2 and (first[1:] >= first[:-1]).all() and first[-1] > first[0]:
        assumed = f"{table.path.name} has no header. Its first column rises, and is taken as the time."
        del titles[numeric[0]]
        return Columns(titles, numeric[0], rate_hz, warnings=(assumed,))
    if len(numeric) in UNICORN_WIDTHS and not rate_hz:
        return Columns(titles, device=Device.UNICORN)
    return Columns(titles, rate_hz=rate_hz)


def _brainflow(table: Table, numeric: list[int], time: int, stream: str | None) -> Columns:
    """BrainFlow's files do not name their board, but each board has its own columns and rate."""
    rate = measure_rate(in_seconds(table.values([time])[0], "")[0])
    fitting = {
        name: board
        for name, board in board_descriptions().items()
        if (board["num_rows"], board["timestamp_channel"]) == (len(numeric), numeric.index(time))
        and stream in (None, name)
    }
    if not fitting:
        titles = {column: "" for column in numeric if column != time}
        assumed = f"{table.path.name} has no header, and fits no BrainFlow board, so all but its times is taken as EEG."
        if time != numeric[0]:
            raise VolitionError(
                f"{table.path} has no header, and fits no BrainFlow board. Add a first line like time,Fz,Cz."
            )
        return Columns(titles, time, warnings=(assumed,))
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
    if "marker_channel" in board:
        titles[numeric[board["marker_channel"]]] = "Marker"
    return Columns(titles, time, header.rate_hz, header.device)
