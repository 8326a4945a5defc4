"""The rate of a file: as given, as declared where the stamps allow it, or else as measured."""

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.contents import Contents
from volition.drivers.intake.labels import role_of
from volition.signals.channels import Role
from volition.signals.clock import WORST_RATE
from volition.signals.loss_detection import CounterLosses, CounterPattern
from volition.signals.rates import Rate, measure_rate

_USUAL_HZ = np.array([100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048])
_CLOCK_TOLERANCE, _LOSS_TOLERANCE = 0.011, 0.03
_SHORTEST_MEASURABLE_S = 3.0


def measured_rate(contents: Contents) -> Rate | None:
    rate = None if contents.stamps_s is None else measure_rate(contents.stamps_s)
    if rate is None or rate.even:
        return rate
    for label, values in zip(contents.header.labels, contents.samples, strict=False):
        if role_of(label) is Role.COUNTER and (counting := CounterPattern.of(values[:500])):
            missing = CounterLosses(counting).missing(values)
            return Rate(rate.hz * (1 + missing[missing < rate.hz / 4].sum() / len(values)), even=False)
    return rate


def fits(rate_hz: float, measured: Rate | None, samples: int) -> bool:
    """Whether the engine can follow the stamps at this rate, or there are too few to tell."""
    if measured is None or (not measured.even and samples < _SHORTEST_MEASURABLE_S * rate_hz):
        return True
    return abs(measured.hz / rate_hz - 1) <= WORST_RATE


def usual_rate(measured: Rate | None, name: str) -> float:
    """The standard rate nearest to the measured one.

    With uneven timestamps a lower measurement is tolerated, because lost samples look like a lower rate.
    """
    if measured is None:
        raise VolitionError(f"{name} has no rising column of times, so its rate is unknown. Give it with --rate.")
    errors = measured.hz / _USUAL_HZ - 1
    near = (errors < _CLOCK_TOLERANCE) & (errors > (-_CLOCK_TOLERANCE if measured.even else -_LOSS_TOLERANCE))
    return float(_USUAL_HZ[near][np.abs(errors[near]).argmin()]) if near.any() else round(measured.hz, 2) or measured.hz
