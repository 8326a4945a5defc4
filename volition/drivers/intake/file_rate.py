"""The rate of a file: as given, as declared where the stamps allow it, or else as measured."""

from dataclasses import replace

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.contents import Contents
from volition.drivers.guesses import Guess
from volition.drivers.intake.labels import role_of
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Floats
from volition.signals.channels import Role
from volition.signals.clock import WORST_RATE
from volition.signals.loss_detection import CounterLosses, CounterPattern
from volition.signals.rates import Rate, measure_rate

_USUAL_HZ = np.array([100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048])
_CLOCK_TOLERANCE, _LOSS_TOLERANCE = 0.011, 0.03
_SHORTEST_MEASURABLE_S = 3.0
_MOST_PARTS, _SHORTEST_PART_S = 12, 5.0


def with_rate(contents: Contents, given_hz: float | None) -> Contents:
    """Give the contents their rate, and stamps that fit it."""
    header, count = contents.header, contents.samples.shape[1]
    measured, warning = measured_rate(contents), None
    has_decoded = contents.settings.model is not None  # Such a run must replay as it went.
    if given_hz:
        rate_hz, source = given_hz, "It was given."
    elif header.rate_hz and (has_decoded or fits(header.rate_hz, measured, count) or _only_lost(contents, measured)):
        rate_hz, source = header.rate_hz, "The file declares it."
    else:
        rate_hz, source = usual_rate(measured, header.name), "The file declares none."
        warning = measured and _doubt_about(rate_hz, measured, header.name)
        if header.rate_hz:
            source = f"The file declares {header.rate_hz:g} Hz."
            warning = (
                f"{header.name} declares {header.rate_hz:g} Hz, but by its stamps the rate is {rate_hz:g} Hz, "
                "which is used. --rate changes that."
            )
    stamps_s, markers = contents.stamps_s, contents.markers
    if stamps_s is None:
        stamps_s, markers = np.arange(count) / rate_hz, _rescaled(contents, rate_hz)
    elif _can_replace_stamps(contents) and not (
        measured and (fits(rate_hz, measured, count) or (not given_hz and rate_hz == header.rate_hz))
    ):
        stamps_s = np.arange(count) / rate_hz
        warning = f"The times in {header.name} do not fit {rate_hz:g} Hz, so its rows are taken as evenly spaced."
    guesses = contents.guesses
    if not any(guess.subject == "rate" for guess in guesses):
        evidence = f"{source} Its stamps give {measured.hz:.2f} Hz." if measured else source
        guesses = (*guesses, Guess("rate", f"{rate_hz:g} Hz", evidence, "--rate"))
    return replace(
        contents,
        header=replace(header, rate_hz=rate_hz),
        stamps_s=stamps_s,
        markers=markers,
        warnings=(*contents.warnings, warning) if warning and count > 1 else contents.warnings,
        guesses=guesses,
    )


def another_rate(stamps_s: Floats, rate_hz: float) -> float | None:
    """The rate of a part of the recording that ``rate_hz`` does not explain, while it does explain another part."""
    parts = _rates_of_parts(stamps_s, rate_hz)
    if not any(abs(each.hz / rate_hz - 1) < _CLOCK_TOLERANCE for each in parts):
        return None
    # With uneven stamps, a slower part may only have lost samples.
    others = [each.hz for each in parts if each.hz > rate_hz or each.even]
    return next((hz for hz in others if abs(hz / rate_hz - 1) > 1.5 * WORST_RATE), None)


def _rates_of_parts(stamps_s: Floats, rate_hz: float) -> list[Rate]:
    count = int(np.clip(len(stamps_s) / (_SHORTEST_PART_S * rate_hz), 1, _MOST_PARTS))
    rates = (measure_rate(part) for part in np.array_split(stamps_s, count))
    return [rate for rate in rates if rate and rate.doubt < _CLOCK_TOLERANCE]


def _only_lost(contents: Contents, measured: Rate | None) -> bool:
    """Whether stamps that seem too slow keep the declared rate for a while, so that the rest has only lost samples."""
    rate_hz = contents.header.rate_hz
    if contents.stamps_s is None or measured is None or measured.even or not 1 <= measured.hz < rate_hz:
        return False
    return any(abs(each.hz / rate_hz - 1) < _CLOCK_TOLERANCE for each in _rates_of_parts(contents.stamps_s, rate_hz))


def _doubt_about(rate_hz: float, measured: Rate, name: str) -> str | None:
    """Uneven stamps cannot tell a slow rate from a faster one with losses."""
    is_sure = rate_hz in _USUAL_HZ and measured.hz / rate_hz - 1 < 0.002 + measured.doubt
    if measured.even or is_sure:
        return None
    return f"{name} is taken to be at {rate_hz:g} Hz. If it is faster and lost samples, give --rate."


def _can_replace_stamps(contents: Contents) -> bool:
    return not contents.marker_streams and contents.own is None and all(m.sample is not None for m in contents.markers)


def _rescaled(contents: Contents, rate_hz: float) -> tuple[Marker, ...]:
    """The markers' times at ``rate_hz``. In a file without timestamps, they were computed from the declared rate."""
    declared_hz = contents.header.rate_hz
    if declared_hz in (0, rate_hz):
        return contents.markers
    ratio = declared_hz / rate_hz
    return tuple(
        replace(each, time_s=each.time_s * ratio, duration_s=each.duration_s * ratio) for each in contents.markers
    )


def measured_rate(contents: Contents) -> Rate | None:
    rate = None if contents.stamps_s is None else measure_rate(contents.stamps_s)
    if rate is None or rate.even:
        return rate
    for label, values in zip(contents.header.labels, contents.samples, strict=False):
        if role_of(label) is Role.COUNTER and (counting := CounterPattern.of(values[:500])):
            missing = CounterLosses(counting).missing(values)
            return replace(rate, hz=rate.hz * (1 + missing[missing < rate.hz / 4].sum() / len(values)))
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
        raise VolitionError(f"{name} declares no rate, and no column of times was found. Give the rate with --rate.")
    errors = measured.hz / _USUAL_HZ - 1
    near = (errors < _CLOCK_TOLERANCE) & (errors > (-_CLOCK_TOLERANCE if measured.even else -_LOSS_TOLERANCE))
    return float(_USUAL_HZ[near][np.abs(errors[near]).argmin()]) if near.any() else round(measured.hz, 2) or measured.hz
