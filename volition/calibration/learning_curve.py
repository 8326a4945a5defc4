"""When a calibration has gone on long enough."""

_WORTHWHILE = 0.05


def adds_little(whole: float, half: float, count: float) -> bool:
    """Whether two more rounds, after ``count``, would save under 5% of the time in use.

    That time goes as 1/d′², which for a linear classifier is a + b/n after n rounds. The held-out d′ from the
    ``whole`` of the training data, and from ``half`` of it, give a and b.
    """
    learnable = min(1.0, (whole / max(half, 1e-6)) ** 2 - 1)
    return learnable * 2 / (count + 2) < _WORTHWHILE
