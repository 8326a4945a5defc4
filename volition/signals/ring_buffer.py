"""A preallocated ring buffer, addressed by each sample's index since the start."""

import numpy as np

from volition.signals.arrays import Array


class RingBuffer:
    def __init__(self, rows: int, capacity: int, dtype: type = np.float64) -> None:
        self._data: Array = np.zeros((rows, capacity), dtype)
        self.capacity = capacity
        self.total = 0

    @property
    def oldest(self) -> int:
        return max(0, self.total - self.capacity)

    def write(self, block: Array) -> None:
        """Append rows x samples, of at most the capacity."""
        count = block.shape[1]
        at = self.total % self.capacity
        head = min(count, self.capacity - at)
        self._data[:, at : at + head] = block[:, :head]
        if head < count:
            self._data[:, : count - head] = block[:, head:]
        self.total += count

    def read(self, start: int, stop: int) -> Array:
        """Copy samples ``start`` to ``stop``."""
        if not self.oldest <= start <= stop <= self.total:
            raise IndexError(f"samples {start}-{stop} are outside {self.oldest}-{self.total}")
        at = start % self.capacity
        end = at + stop - start
        if end <= self.capacity:
            return self._data[:, at:end].copy()
        return np.concatenate([self._data[:, at:], self._data[:, : end - self.capacity]], axis=1)

    def value(self, index: int) -> float:
        """One sample of the first row."""
        return float(self._data[0, index % self.capacity])
