"""Which keys flash together, and in what order."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

Group = tuple[int, ...]


def rows_and_columns(shape: tuple[int, int], rng: np.random.Generator) -> Iterator[list[Group]]:
    grid = np.arange(shape[0] * shape[1]).reshape(shape)
    groups = [tuple(line.tolist()) for line in (*grid, *grid.T)]
    while True:
        yield [groups[index] for index in rng.permutation(len(groups))]


class RepetitionCounter:
    """Counts whole repetitions of any program's flashes, as they come."""

    def __init__(self, key_count: int) -> None:
        self.count = 0
        self._key_count = key_count
        self._groups: list[Group] = []
        self._flashes: Counter[int] = Counter()

    def add(self, keys: Group) -> None:
        if keys in self._groups and len(self._flashes) == self._key_count:
            self._close()  # A scheme that flashes keys unequally shows its length only by starting again.
        self._groups.append(keys)
        self._flashes.update(keys)
        if len(self._flashes) == self._key_count and len(set(self._flashes.values())) == 1 and self._tells_keys_apart():
            self._close()

    def _tells_keys_apart(self) -> bool:
        signatures = [0] * self._key_count
        for index, group in enumerate(self._groups):
            for key in group:
                signatures[key] |= 1 << index
        return len(set(signatures)) == self._key_count

    def _close(self) -> None:
        self.count += 1
        self._groups.clear()
        self._flashes.clear()
