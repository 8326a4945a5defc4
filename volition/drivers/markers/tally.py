"""Counting a speller's codes, to tell which matrices they bear out."""

from collections import Counter
from collections.abc import Collection
from statistics import median_high

from volition.basics.errors import abridge
from volition.drivers.markers.matrix import Matrix
from volition.signals.events import MOST_KEYS

_MOST_DISAGREEING = 0.25  # Of the repetitions. Lost markers spoil a few.
_RARE = 0.25  # Of the usual count. A code that is rarer is no row or column.


class Tally:
    """How often each code flashed, and which codes were the targets in each repetition."""

    def __init__(self) -> None:
        self.lit: Counter[int] = Counter()
        self.selections = 0
        self._attended: Counter[tuple[frozenset[int], int]] = Counter()  # With the number of codes in the repetition.
        self._repetition: dict[int, bool | None] = {}
        self._cue: frozenset[int] = frozenset()

    def begin_selection(self, cue: Collection[int] = ()) -> None:
        """``cue`` has the codes that named the target beforehand."""
        self.selections += bool(self._repetition)
        self._end_repetition()
        self._cue = frozenset(cue)

    def add(self, code: int, is_target: bool | None) -> None:
        if code in self._repetition:
            self._end_repetition()
        self._repetition[code] = is_target
        self.lit[code] += 1

    @property
    def codes(self) -> list[int]:
        """Those that flashed about as often as the rest."""
        usual = median_high(self.lit.values()) if self.lit else 0
        return sorted(code for code, count in self.lit.items() if count > _RARE * usual)

    def fitting(self, usual: Matrix) -> list[Matrix]:
        """The matrices that explain every code and the targets. ``usual`` is the program's own, and comes first."""
        codes = self.codes
        if self.lit.total() < len(usual.codes) and set(codes) <= usual.codes:
            return [usual]  # Less than one repetition tells nothing.
        candidates = _matrices_of(codes, usual) if self._is_even else []
        if set(codes) == usual.codes:
            candidates = [usual, *(each for each in candidates if each != usual)]
        shares = {each: self._disagreement(each) for each in candidates}
        least = min([*shares.values(), _MOST_DISAGREEING])
        return [each for each, share in shares.items() if share <= least]

    def allows(self, matrix: Matrix) -> bool:
        """Whether nothing contradicts a matrix that the file states, of which some lines may not have flashed."""
        return set(self.codes) <= matrix.codes and self._disagreement(matrix) <= _MOST_DISAGREEING

    def objection(self, matrix: Matrix) -> str | None:
        """A clause on why the codes so far are not those of ``matrix``."""
        codes = self.codes
        if outside := [str(code) for code in codes if code not in matrix.codes and self.lit[code] > 1]:
            return f"the codes {abridge(outside, 6)} flash too"
        if not self.selections or median_high(self.lit.values()) < 2:
            return None
        if unlit := [str(code) for code in sorted(matrix.codes) if code not in self.lit]:
            return f"the codes {abridge(unlit, 6)} never flash"
        if self._disagreement(matrix) > _MOST_DISAGREEING:
            return "the target flashes are not those that hold one key"
        return None

    def misfit(self, usual: Matrix) -> str:
        """A clause on why no matrix fits."""
        codes = self.codes
        if not self._is_even:
            return "some flash far more often than others"
        if _matrices_of(codes, usual):
            return "the target flashes are not those that hold one key"
        return f"only {abridge([str(code) for code in codes], 16)} flash"

    def evidence(self) -> str:
        counts = sorted({self.lit[code] for code in self.codes})
        often = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])
        text = f"{len(self.codes)} codes flash {often} times each"
        return f"{text}, and the targets agree with this matrix." if self._attended else f"{text}."

    @property
    def _is_even(self) -> bool:
        counts = [self.lit[code] for code in self.codes]
        return min(counts) >= 0.6 * max(counts) - 1

    def _end_repetition(self) -> None:
        labels, self._repetition = self._repetition, {}
        attended = frozenset(code for code, is_target in labels.items() if is_target) or self._cue
        if attended and labels:
            self._attended[attended, len(labels)] += 1

    def _disagreement(self, matrix: Matrix) -> float:
        """The share of repetitions whose targets are not one row and one column, or one single key."""
        wrong, code_count = 0, len(matrix.codes)
        for (attended, lit), count in self._attended.items():
            hits = [sum(code in part for code in attended) for part in (matrix.rows, matrix.columns) if part]
            if max(hits) > 1 or (lit >= code_count and min(hits) == 0):
                wrong += count
        return wrong / max(1, self._attended.total())


def _matrices_of(codes: list[int], usual: Matrix) -> list[Matrix]:
    """Every matrix with just these codes, and with its rows and columns in the order of the ``usual`` one."""
    breaks = [at for at in range(1, len(codes)) if codes[at] - codes[at - 1] > 1]
    if len(breaks) > 1 or not 2 <= len(codes) <= MOST_KEYS:
        return []
    if breaks:
        before, after = codes[breaks[0] - 1], codes[breaks[0]]
        if after - before == 2 and after not in (usual.rows.start, usual.columns.start):
            return []  # One missing code is more likely a line whose markers are lost.
    matrices = []
    for at in breaks or range(2, len(codes) - 1):
        low, high = range(codes[0], codes[at - 1] + 1), range(codes[at], codes[-1] + 1)
        matrices.append(Matrix(low, high) if usual.rows.start < usual.columns.start else Matrix(high, low))
    if not breaks:
        matrices.append(Matrix(range(codes[0], codes[-1] + 1)))
    return [each for each in matrices if each.key_count <= MOST_KEYS]
