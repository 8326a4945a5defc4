"""The elastic net's solution path from a Gram matrix, by least angle regression. Internal."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from volition.classifiers.active_set import ActiveSet

# Relative differences below this are rounding error: a tie, or the end of the path.
_TOLERANCE = 1e-11
# Stands in for a gap of zero in a denominator.
_TINY = 1e-200
# Paths take little more than one step per feature. The cap only ends a cycle caused by rounding.
_MAX_STEPS_PER_FEATURE = 50


@dataclass(frozen=True)
class ElasticNetPath:
    """The knots of a piecewise linear path, from all weights zero to the stop."""

    l1_penalties: NDArray[np.float64]
    """λ1 at each knot, decreasing; shape (n_knots,)."""
    coefs: NDArray[np.float64]
    """β at each knot; shape (n_knots, n_features)."""


def elastic_net_path(
    gram: NDArray[np.float64],
    target: NDArray[np.float64],
    *,
    ridge: float | NDArray[np.float64] = 0.0,
    l1_weights: float | NDArray[np.float64] = 1.0,
    max_nonzero: int | None = None,
    max_l1: float | None = None,
) -> ElasticNetPath:
    """Follow the minimiser of a weighted elastic net as λ1 falls, until a stop or λ1 = 0.

        βᵀGβ − 2 tᵀβ + λ1 Σ wⱼ|βⱼ| + Σ rⱼβⱼ²

    With G = XᵀX and t = Xᵀy, the first two terms are ‖y − Xβ‖² less a constant. This is LARS with the lasso
    modification (Efron et al. 2004), as Zou and Hastie (2005) apply it to the elastic net, without their
    rescaling of β by 1 + λ2. With k weights active, a step costs O(k · n_features).

    A feature that is all zeros, or a linear combination of the active ones, keeps a zero weight. So does one
    that ties with the last feature for which `max_nonzero` has room.

    Parameters
    ----------
    gram : array of shape (n_features, n_features)
        G, symmetric and positive semi-definite. It is neither copied nor changed.
    target : array of shape (n_features,)
        t, in the range of G.
    ridge : float or array of shape (n_features,)
        r, non-negative.
    l1_weights : float or array of shape (n_features,)
        w, positive.
    max_nonzero : int, optional
        Stop where one more weight than this would become non-zero.
    max_l1 : float, optional
        Stop where Σ wⱼ|βⱼ| reaches this.
    """
    n_features = len(target)
    weights = np.broadcast_to(l1_weights, n_features)
    room = n_features if max_nonzero is None else min(max_nonzero, n_features)
    active = ActiveSet(gram, np.broadcast_to(ridge, n_features), weights, room)

    # At the optimum, each correlation (t − Gβ − rβ) / w lies within ±level, where level = λ1 / 2. Every feature has
    # two slots, one for each sign. A slot's gap is the distance of the correlation from that limit or, while the
    # slot is active, w|β|. So every knot is a gap reaching zero, and one search finds both entries and exits.
    correlation = target / weights
    level = level_at_entry = float(np.abs(correlation).max(initial=0.0))
    negligible = _TOLERANCE * level
    gaps = np.concatenate([level - correlation, level + correlation])
    speeds = np.empty_like(gaps)
    positive_speeds, negative_speeds = speeds.reshape(2, n_features)
    # A gap counts as closing above this speed: zero if the slot is active, and infinity if it is excluded.
    slowest = np.full_like(gaps, _TOLERANCE)
    knots = [(level, np.empty(0, dtype=np.intp), np.empty(0))]

    for _ in range(_MAX_STEPS_PER_FEATURE * n_features + 1):
        if level <= negligible or room == 0:
            break
        slots = active.slots
        growth, slope = active.direction()
        np.subtract(1.0, slope, out=positive_speeds)
        np.add(1.0, slope, out=negative_speeds)
        speeds[slots] = -growth
        slot, step = _first_to_close(gaps, speeds, slowest)

        last = step >= level - negligible
        if last:
            step = level
        if max_l1 is not None and len(slots):
            to_bound = max(0.0, float((max_l1 - gaps[slots].sum()) / growth.sum()))
            if to_bound <= step:
                step, last = to_bound, True
        gaps -= step * speeds
        level -= step

        if not last:
            gaps[slot] = 0.0
            if slowest[slot] == 0:
                active.remove(slot)
                slowest[:] = _TOLERANCE
                slowest[active.slots] = 0.0
            elif active.add(slot):
                slowest[slot], level_at_entry = 0.0, level
            elif level_at_entry - level > negligible and active.is_independent(slot):
                last = True
            else:
                # Stopping on a tie would leave the newest weight at zero, and with room for one, every weight.
                slowest[slot] = np.inf
                continue
        if last or knots[-1][0] - level > negligible:
            slots = active.slots.copy()
            knots.append((level, slots, gaps[slots]))
        if last:
            break
    else:
        raise np.linalg.LinAlgError("The elastic-net path does not end; use a larger ridge penalty.")

    levels, knot_slots, sizes = zip(*knots, strict=True)
    rows = np.repeat(np.arange(len(knots)), [len(slots) for slots in knot_slots])
    negative, features = np.divmod(np.concatenate(knot_slots), n_features)
    coefs = np.zeros((len(knots), n_features))
    coefs[rows, features] = np.where(negative, -1, 1) * np.concatenate(sizes) / weights[features]
    return ElasticNetPath(2 * np.array(levels), coefs)


def _first_to_close(
    gaps: NDArray[np.float64], speeds: NDArray[np.float64], slowest: NDArray[np.float64]
) -> tuple[int, float]:
    """Return the slot whose gap reaches zero first, and how far the level falls until then."""
    rates = (speeds - slowest) / np.maximum(gaps, _TINY)
    slot = int(rates.argmax())
    if rates[slot] <= 0:
        return slot, math.inf
    if gaps[slot] <= 0:
        # Taking the lowest index among ties is the pivoting rule that cannot cycle.
        return int(((gaps <= 0) & (rates > 0)).argmax()), 0.0
    return slot, float(gaps[slot] / speeds[slot])
