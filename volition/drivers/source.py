"""What every source of live EEG offers, and opening one by the name that the user gave."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.headers import Header
from volition.signals.channels import Chunk

# Each module has ``open_source(argument, settings)``, and is imported only when it is wanted.
KINDS = {
    "synthetic": "volition.drivers.simulator.eeg",
    "lsl": "volition.drivers.lsl.inlets",
    "brainflow": "volition.drivers.boards",
}


Clock = Callable[[], float]
STALL_S = 0.7  # A longer silence is a fault.


class Source(Protocol):
    header: Header
    problem: str | None  # Why no samples come, when the source knows.

    def read(self, timeout_s: float) -> Chunk:
        """Return the samples that have arrived, waiting at most about ``timeout_s`` for the first."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class SourceSettings:
    """What may be needed, beside its name, to open a source."""

    wait_s: float = 10.0
    serial_port: str = ""
    serial_number: str = ""
    board_options: tuple[str, ...] = ()
    seed: int | None = None


def dtype_of(header: Header) -> str:
    return "float64" if header.format == "double64" else header.format


def no_samples(header: Header) -> Chunk:
    return Chunk(np.zeros((header.channel_count, 0), dtype_of(header)), np.zeros(0))


def open_source(name: str, settings: SourceSettings) -> Source:
    kind, _, argument = name.partition(":")
    if kind.lower() not in KINDS:
        raise VolitionError(
            f"{name!r} is not a source. Use synthetic, lsl, lsl:NAME or brainflow:BOARD; `volition sources` lists them."
        )
    opener: Callable[[str, SourceSettings], Source] = import_module(KINDS[kind.lower()]).open_source
    return opener(argument, settings)
