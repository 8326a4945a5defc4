"""What every source of live EEG offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from volition.drivers.headers import Header
from volition.signals.channels import Chunk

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
