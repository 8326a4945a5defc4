"""Checking that what is taken for EEG in a file behaves like EEG.

Motion, contact quality and derived measures are neither EEG nor markers. A standard electrode is never doubted, nor is
a flat channel that could be a loose electrode. Channels that hold codes are left for the markers' intake to find.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from volition.basics.errors import abridge
from volition.drivers.guesses import Guess
from volition.drivers.headers import Header
from volition.drivers.intake.labels import is_placeholder, names_a_measure
from volition.drivers.intake.reading import microvolts_per
from volition.drivers.intake.traits import Traits, holds_gravity
from volition.signals.arrays import Array
from volition.signals.channels import Role, StreamInfo
from volition.signals.electrodes import position

_TITLED = "The title or type says that it is something else."
_COUNTER = "The values count the samples."
_RISING = "The values only ever rise, like a clock's."
_GRAVITY = "Together they measure 1 g, as an accelerometer does."
_GYROSCOPE = "They are three, and follow an accelerometer, as a gyroscope does."
_SLOW = "The values are held, or take only a few levels, while the EEG's change with every sample."
_OTHER_SIZE = "The values are of another size than the electrodes'."
_TRAILING = "The values are constant, and come after the EEG and another sensor."
_DEVICE = "The device has no electrode in that place."

_LIKE_AN_ELECTRODE = re.compile(r"(eeg ?)?([a-z]{1,3} ?(\d+|z)h?|\d+|ref|gnd)([-:/]\w{1,5})?(#\d+)?", re.IGNORECASE)
_MOST_SIZE_RATIO = 30
_MOST_CODES, _LARGEST_CODE = 300, 2**16


def with_checked_roles(info: StreamInfo, header: Header, samples: Array) -> tuple[StreamInfo, dict[int, str]]:
    """The channels with their roles corrected, and the evidence against each that is no longer taken for EEG."""
    names = [channel.name for channel in info.channels]
    doubted = [row for row in info.rows_of(Role.EEG) if position(names[row]) is None]
    evidence = {row: _TITLED for row in doubted if names_a_measure(names[row], names)}
    in_volts = {row for row, unit in enumerate(header.units) if microvolts_per(unit) is not None}
    if doubted := [row for row in doubted if row not in evidence and row not in in_volts]:
        traits = {row: Traits.of(samples[row]) for row in info.rows_of(Role.EEG) if row not in evidence}
        evidence |= _by_values(info, samples, traits, doubted)
    channels = list(info.channels)
    for row, why in evidence.items():
        channels[row] = replace(channels[row], role=Role.COUNTER if why == _COUNTER else Role.OTHER)
    return replace(info, channels=tuple(channels)), evidence


def _by_values(info: StreamInfo, samples: Array, traits: dict[int, Traits], doubted: list[int]) -> dict[int, str]:
    names = [channel.name for channel in info.channels]
    signals = [row for row, each in traits.items() if each.is_signal]
    if not signals:  # Nothing shows what this file's EEG is like.
        return {}
    evidence = _motion(samples, traits, doubted)
    electrodes = [row for row in signals if row not in evidence and (row not in doubted or is_placeholder(names[row]))]
    for row in (row for row in doubted if row not in evidence):
        own = traits[row]
        could_be_electrode = not electrodes or is_placeholder(names[row]) or _LIKE_AN_ELECTRODE.fullmatch(names[row])
        if own.counts or (own.rises and own.levels > _MOST_CODES / 10):
            evidence[row] = _COUNTER if own.counts else _RISING
        elif not own.is_signal:
            if _is_slow_measure(samples[row], info.rate_hz, bool(could_be_electrode), is_placeholder(names[row])):
                evidence[row] = _SLOW
        elif not could_be_electrode:
            ratio = own.step / float(np.median([traits[each].step for each in electrodes]))
            if max(ratio, 1 / ratio) > _MOST_SIZE_RATIO:
                evidence[row] = _OTHER_SIZE
    last_eeg = max((row for row in signals if row not in evidence), default=len(names))
    first_sensor = min((row for row in evidence if row > last_eeg), default=len(names))
    flat = (row for row in doubted if row > first_sensor and (samples[row] == samples[row, 0]).all())
    return dict.fromkeys(flat, _TRAILING) | evidence


def _motion(samples: Array, traits: dict[int, Traits], doubted: list[int]) -> dict[int, str]:
    """An accelerometer's channels, and a gyroscope's after them."""
    for first in doubted:
        axes = range(first, first + 3)
        others = [each.step for row, each in traits.items() if each.is_signal and row not in axes]
        if not (others and all(row in doubted for row in axes)):
            continue
        # The offsets of raw EEG in volts or millivolts could add up to 1 by chance.
        is_like_eeg = 0.1 < max(traits[row].step for row in axes) / float(np.median(others)) < 10
        if not is_like_eeg and holds_gravity(samples[first : first + 3]):
            later = [row for row in doubted if row >= axes.stop and traits[row].is_signal]
            has_gyroscope = later == list(range(axes.stop, axes.stop + 3)) and len(others) > 3
            return dict.fromkeys(axes, _GRAVITY) | dict.fromkeys(later if has_gyroscope else (), _GYROSCOPE)
    return {}


def _is_slow_measure(values: Array, rate_hz: float, could_be_electrode: bool, is_unnamed: bool) -> bool:
    """Whether a channel that seldom changes is a measure, rather than a column of codes or a loose electrode."""
    values = np.nan_to_num(values.astype(float), posinf=0, neginf=0)
    changes = np.flatnonzero(np.diff(values))
    if not len(changes):
        return not could_be_electrode
    levels, ranks = np.unique(values[np.append(0, changes + 1)], return_inverse=True)
    are_codes = len(levels) <= _MOST_CODES and (levels == levels.round()).all() and np.abs(levels).max() < _LARGEST_CODE
    lengths, rests = np.diff(changes, prepend=-1, append=len(values) - 1), np.mean(values == 0) > 0.5
    if are_codes and len(changes) < len(values) / 4 and (rests or not is_unnamed):
        # A level wanders up and down between neighbouring values. Codes jump, and last longer than a flicker.
        moves = np.diff(ranks)
        wanders = np.mean(np.abs(moves) <= max(1, len(levels) / 8)) > 0.8 and 0.25 < np.mean(moves > 0) < 0.75
        flickers = len(moves) > 20 and np.quantile(lengths, 0.75) < 0.04 * rate_hz
        return bool(not rests and (flickers or (wanders and len(levels) >= 6)))
    # An electrode that is railed most of the time still changes with every sample when it is not.
    return not could_be_electrode or np.median(lengths) > 2 or (are_codes and np.abs(levels).max() < 10)


def channel_guesses(info: StreamInfo, stated: StreamInfo, evidence: dict[int, str]) -> list[Guess]:
    """Which channels are the EEG, and why each other one is not. ``stated`` has the roles by the header alone."""
    left_out: dict[str, list[str]] = defaultdict(list)
    for row, (channel, before) in enumerate(zip(info.channels, stated.channels, strict=True)):
        if channel.is_eeg:
            continue
        if before.is_eeg:
            why = evidence.get(row, "The values are a few codes, or count upwards.")
        else:
            why = _DEVICE if is_placeholder(channel.name) else _TITLED
        left_out[why].append(channel.name)
    guesses = [Guess("not EEG", abridge(names, 40), why, "--channels") for why, names in left_out.items()]
    if not info.eeg_names:
        return guesses
    return [Guess("EEG channels", abridge(info.eeg_names, 40), _why_eeg(info.eeg_names), "--channels"), *guesses]


def _why_eeg(names: Sequence[str]) -> str:
    others = [name for name in names if position(name) is None]
    if not others:
        return "They have the names of standard electrodes."
    if len(others) == len(names):
        return "Neither their titles nor their values show them to be anything else."
    return f"The names are of standard electrodes, but for {abridge(others)}, which nothing shows to be anything else."
