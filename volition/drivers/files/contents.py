"""What a reader found in a file, before anything is decided about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.annotations import Legend
from volition.drivers.files.coded_flashes import CodedRun
from volition.drivers.files.recording import Trace
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.guesses import Guess
from volition.drivers.headers import Header
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Array, Floats
from volition.signals.channels import Unit


@dataclass(frozen=True)
class StampedValues:
    """A stream that may carry markers, with one row of ``values`` for each stamp."""

    header: Header
    stamps_s: Floats
    values: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Decided:
    """The unit and the use of trigger channels that the live run settled on, in a recording of our own."""

    unit: Unit
    triggers: bool  # Whether trigger channels gave markers.


@dataclass(frozen=True)
class Contents:
    """``samples`` is channels x samples. Without ``stamps_s``, markers count seconds at the header's rate."""

    header: Header
    samples: Array
    stamps_s: Floats | None = None
    markers: tuple[Marker, ...] = ()
    coded: CodedRun | None = None  # What the file's format says that those markers mean.
    marker_streams: tuple[StampedValues, ...] = ()
    words: dict[str, list[str]] = field(default_factory=dict)  # Columns of text, with a cell for each sample.
    has_unit_field: bool = False
    legend: Legend | None = None  # Of a file that Volition exported.
    own: Decided | None = None
    streams: tuple[tuple[Header, int], ...] = ()
    settings: RunNotes = field(default_factory=RunNotes)
    traces: dict[str, Trace] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    journal: tuple[str, ...] = ()
    results: tuple[Marker, ...] = ()
    guesses: tuple[Guess, ...] = ()  # What the reader had to decide in order to transcribe the file.


def one_stream(
    path: Path,
    samples: Array,
    rate_hz: float,
    markers: Sequence[Marker] = (),
    labels: Sequence[str] = (),
    types: Sequence[str] = (),
    units: Sequence[str] = (),
) -> Contents:
    """``rate_hz`` is 0 where the file declares none."""
    if not samples.size:
        raise VolitionError(f"{path} holds no samples. Choose another recording.")
    header = Header(path.name, "EEG", rate_hz, len(samples), "double64", tuple(labels), tuple(types), tuple(units))
    in_order = tuple(sorted(markers, key=lambda marker: marker.time_s))
    return Contents(header, np.asarray(samples, float), markers=in_order)
