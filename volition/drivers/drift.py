"""Noticing stamps that a sender counts out at the nominal rate, which drift from real time."""

from collections import deque
from itertools import pairwise

_SPANS = (8, 32, 128, 512)  # Seconds. A slower drift takes a longer span to stand out.
_LEAST_RISE_S, _FASTEST = 0.003, 0.03
_EDGE_SECONDS = 5


class Drift:
    """Follows the least lag between stamp and arrival in each second. A backlog makes it step, and drift a ramp."""

    def __init__(self) -> None:
        self.slope = 0.0  # Seconds of lag gained in a second, once a drift has been seen.
        self._least: deque[tuple[float, float]] = deque(maxlen=_SPANS[-1] + 1)  # Lag and time.
        self._second_s = -float("inf")

    def add(self, now_s: float, lag_s: float) -> None:
        if now_s < self._second_s + 1:
            self._least[-1] = min(self._least[-1], (lag_s, now_s))
            return
        self.slope = next(filter(None, map(self._ramp, _SPANS)), self.slope)
        self._second_s = now_s
        self._least.append((lag_s, now_s))

    def lag_s(self, now_s: float) -> float:
        recent = list(self._least)[-_EDGE_SECONDS:]
        return min(lag_s + self.slope * (now_s - time_s) for lag_s, time_s in recent)

    def _ramp(self, span: int) -> float:
        if len(self._least) < span:
            return 0.0
        recent, quarter = list(self._least)[-span:], span // 4
        edges = [min(recent[start : start + quarter]) for start in range(0, span, quarter)]
        rises_s = [after - before for (before, _), (after, _) in pairwise(edges)]
        sizes_s = sorted(map(abs, rises_s))
        slope = sum(rises_s) / (edges[-1][1] - edges[0][1])
        is_steady = sizes_s[0] > max(_LEAST_RISE_S, sizes_s[-1] / 3) and min(rises_s) * max(rises_s) > 0
        return slope if is_steady and abs(slope) < _FASTEST else 0.0
