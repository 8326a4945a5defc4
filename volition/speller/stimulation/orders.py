"""Which keys flash together, and in what order. Each order gives one repetition after another, for ever."""

import math
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np

Group = tuple[int, ...]
Order = Callable[[tuple[int, int], np.random.Generator], Iterator[list[Group]]]


def _shuffled(groups: list[Group], rng: np.random.Generator, after: Group = ()) -> list[Group]:
    order = [groups[index] for index in rng.permutation(len(groups))]
    if order[0] == after and len(order) > 2:  # With two, avoiding a repeat would make every flash foreseeable.
        order.insert(int(rng.integers(1, len(order))), order.pop(0))
    return order


def single_keys(shape: tuple[int, int], rng: np.random.Generator) -> Iterator[list[Group]]:
    groups: list[Group] = [(key,) for key in range(math.prod(shape))]
    while True:
        yield (groups := _shuffled(groups, rng, groups[-1]))


def rows_and_columns(shape: tuple[int, int], rng: np.random.Generator) -> Iterator[list[Group]]:
    """Every row crosses every column, so they come in blocks (rows, columns; columns, rows) with few changes."""
    if min(shape) == 1:
        yield from single_keys(shape, rng)
    grid = np.arange(math.prod(shape)).reshape(shape)
    rows, columns = ([tuple(line) for line in lines.tolist()] for lines in (grid, grid.T))
    last: Group = ()
    for first, second in cycle([(rows, columns), (columns, rows)]):
        yield (groups := _shuffled(first, rng, last) + _shuffled(second, rng))
        last = groups[-1]


def checkerboard(shape: tuple[int, int], rng: np.random.Generator) -> Iterator[list[Group]]:
    """Townsend et al. 2010: neighbours never flash together. Each colour is dealt into a hidden matrix of its own."""
    if math.prod(shape) < 8:
        yield from single_keys(shape, rng)
    colour = np.indices(shape).sum(axis=0).ravel() % 2
    while True:
        rows: list[Group] = []
        columns: list[Group] = []
        for side in (0, 1):
            dealt = rng.permutation(np.flatnonzero(colour == side)).tolist()
            width = math.ceil(math.sqrt(len(dealt)))
            rows += [tuple(sorted(dealt[start : start + width])) for start in range(0, len(dealt), width)]
            columns += [tuple(sorted(dealt[start::width])) for start in range(width)]
        yield rows + columns


def scatter_width(shape: tuple[int, int]) -> int:
    return max(*shape, 5)


def scattered(shape: tuple[int, int], rng: np.random.Generator) -> Iterator[list[Group]]:
    """Two sets of slanting lines, like a knight's moves. As rows and columns do, they light each key twice."""
    width = scatter_width(shape)
    if math.prod(shape) < 2 * width:
        yield from single_keys(shape, rng)
    last: Group = ()
    while True:
        along, across = rng.permutation(np.indices(shape).reshape(2, -1))
        turn = rng.choice([-1, 1])
        lines = [(along + turn * slant * across) % width for slant in (2, 3)]
        sets = [[tuple(np.flatnonzero(line == each).tolist()) for each in np.unique(line)] for line in lines]
        for first, second in (sets, sets[::-1]):
            yield (groups := _shuffled(first, rng, last) + _shuffled(second, rng))
            last = groups[-1]


ADAPTIVE = "adaptive"
# Where flashes must come in repetitions, as in calibration, the adaptive order has groups of the same look.
ORDERS: dict[str, Order] = {
    ADAPTIVE: scattered,
    "rows-columns": rows_and_columns,
    "checkerboard": checkerboard,
    "single": single_keys,
}
