"""Stopping a calibration early, by extrapolating its learning curve."""

_WORTHWHILE = 0.05


def adds_little(whole: float, half: float, count: float) -> bool:
    """Whether two more rounds of calibration, after ``count``, would shorten decisions in use by under 5%.

    A decision's time is proportional to 1/d′², which for a linear classifier is a + b/n after n rounds. ``whole`` and
    ``half`` are the held-out d′ from all and from half of the training data. So the share of time saved is

        ((whole / half)² − 1) · 2 / (count + 2),    with the first factor at most 1
    """
    learnable = min(1.0, (whole / max(half, 1e-6)) ** 2 - 1)
    return learnable * 2 / (count + 2) < _WORTHWHILE
