"""What every source of live EEG offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from volition.signals.channels import Chunk, StreamInfo

Clock = Callable[[], float]
STALL_S = 0.7  # A longer silence is a fault.


class Source(Protocol):
    info: StreamInfo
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


def no_samples(info: StreamInfo) -> Chunk:
    return Chunk(np.zeros((len(info.channels), 0), info.dtype), np.zeros(0))
