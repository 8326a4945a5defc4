"""ERP templates: what physiology says of the response to an attended flash, before anything is known of the person.

A template is a sum of components, such as the N200 and the P300. Each is a Gaussian in time and over the scalp:

    erp(channel, t) = Σ amplitude · exp(−distance(channel, centres)² / 2 spread²) · exp(−(t − latency)² / 2 width²)
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.electrodes import distances, position

TEMPLATE_WEIGHT = 40  # In a calibration, a template counts for as much as this many of the person's target flashes.

# With no calibration the delay of the EEG is unknown, so epochs begin before the flash and are longer than usual.
BIN_S, BIN_COUNT, FIRST_S = 1 / 45, 44, -2 / 45
_DELAYS_S = np.arange(-2, 18, 2) * BIN_S
_INVERTED_PRIOR = 0.1  # Some amplifiers are wired with the electrodes on their negative inputs.
_PREFERRED_CHANNELS = ("PO7", "PO8", "Pz", "Cz", "Oz", "Fz", "P3", "P4", "P7", "P8", "C3", "C4")
_POSTERIOR_Y = -0.3  # The parietal row, and all behind it.


@dataclass(frozen=True)
class _Component:
    """As it looks after the speller's causal filter, whose undershoot makes the late trough."""

    latency_s: float
    width_s: float
    amplitude: float
    centres: tuple[str, ...]
    spread: float

    def at(self, names: Sequence[str], times_s: Floats) -> Floats:
        scalp = np.exp(-0.5 * (distances(names, self.centres) / self.spread) ** 2)
        course = np.exp(-0.5 * ((times_s[:, None] - self.latency_s) / self.width_s) ** 2)
        return self.amplitude * scalp[:, None] * course


def _visual_erp(visual: tuple[str, ...], midline: tuple[str, ...], spread: float) -> tuple[_Component, ...]:
    return (
        _Component(0.20, 0.035, -1.0, visual, spread),
        _Component(0.33, 0.06, 1.0, visual, spread),
        _Component(0.25, 0.06, 0.6, midline, 1.5 * spread),
        _Component(0.50, 0.09, -0.5, midline, 1.5 * spread),
    )


_LATERAL_ERP = _visual_erp(("PO7", "PO8"), ("Fz", "Cz"), 0.2)
_OCCIPITAL_ERP = _visual_erp(("PO7", "Oz", "PO8"), ("Fz", "Cz", "Pz"), 0.27)
_PARIETAL_P300 = (
    _Component(0.22, 0.035, -0.8, ("Oz",), 0.45),
    _Component(0.36, 0.07, 1.0, ("CPz",), 0.5),
    _Component(0.58, 0.12, -0.3, ("CPz",), 0.5),
)
_GENERIC_SHAPES = (_LATERAL_ERP, _OCCIPITAL_ERP, _PARIETAL_P300)

# With no labels to correct a template, more are needed: an early P300 in three places, each with and without the N200.
_N200 = _Component(0.19, 0.035, -1.0, ("PO7", "PO8"), 0.2)
_EARLY_P300S = tuple(
    (_Component(0.28, 0.05, 1.0, centres, spread), _Component(0.445, 0.08, -0.35, centres, spread))
    for centres, spread in ((("FCz",), 0.5), (("Pz",), 0.45), (("PO7", "Oz", "PO8"), 0.27))
)
_SHAPES = (*_GENERIC_SHAPES, *_EARLY_P300S, *((_N200, *p300) for p300 in _EARLY_P300S))
_SHAPE_PRIORS = np.array([0.3, 0.1, 0.1, *[0.5 / 6] * 6])


def generic_erps(names: Sequence[str], times_s: Floats) -> Floats:
    """(Shapes x delays) x channels x times, in no particular unit, from ``times_s`` of delays x times.

    A channel with no standard name is left at zero.
    """
    return _erps(_GENERIC_SHAPES, names, times_s)


def _erps(shapes: Sequence[Sequence[_Component]], names: Sequence[str], times_s: Floats) -> Floats:
    return np.concatenate([np.sum([each.at(names, times_s) for each in shape], axis=0) for shape in shapes])


@dataclass(frozen=True)
class ErpTemplates:
    """Every shape at every delay, upright and then inverted, for spelling with no calibration."""

    erps: Floats  # Templates x channels x bins.
    windows: Floats  # Templates x 1 x bins: the weight of each bin in what is learnt.
    priors: Floats


def delayed_templates(names: tuple[str, ...], is_delay_measured: bool) -> ErpTemplates:
    times_s = FIRST_S + (np.arange(BIN_COUNT) + 0.5) * BIN_S - _DELAYS_S[:, None]
    # People's own latencies differ too, so a measured delay narrows the choice, but does not settle it.
    likely_s = np.clip(_DELAYS_S, -0.05, 0.05 if is_delay_measured else 0.3)
    delay_priors = np.exp(-0.5 * ((_DELAYS_S - likely_s) / 0.05) ** 2) * np.where(_DELAYS_S > 0.15, 0.5, 1)
    windows = 0.2 + 0.8 * np.exp(-0.5 * ((times_s - 0.33) / 0.17) ** 2)
    erps, priors = _erps(_SHAPES, names, times_s), np.outer(_SHAPE_PRIORS, delay_priors / delay_priors.sum()).ravel()
    return ErpTemplates(
        np.concatenate([erps, -erps]),
        np.tile(windows, (2 * len(_SHAPES), 1))[:, None],
        np.concatenate([(1 - _INVERTED_PRIOR) * priors, _INVERTED_PRIOR * priors]),
    )


def erp_channels(info: StreamInfo) -> tuple[str, ...]:
    """At most a dozen of the source's channels, nearest to where the ERP is largest."""
    placed = {name: place for name in info.placed_names() if (place := position(name))}
    if min(y for _, y in placed.values()) > _POSTERIOR_Y:
        raise VolitionError(
            f"Starting with no calibration needs an electrode at the back of the head, such as Pz or Oz, but there "
            f"are only {abridge(list(placed))}. Move one there, or calibrate."
        )
    unused = list(placed)
    for preferred in _PREFERRED_CHANNELS[: len(placed)]:
        unused.pop(int(distances(unused, [preferred]).argmin()))
    return tuple(name for name in placed if name not in unused)
