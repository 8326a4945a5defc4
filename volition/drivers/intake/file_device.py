"""Checking a file against the device that its header suggests, and recognising a Unicorn by its values."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import welch

from volition.drivers.files.contents import Contents
from volition.drivers.guesses import Guess
from volition.drivers.headers import Header
from volition.drivers.intake.devices import (
    UNICORN_EEG,
    UNICORN_RATE_HZ,
    UNICORN_WIDTHS,
    has_unicorn_labels,
    unicorn_evidence,
    with_device,
)
from volition.drivers.intake.labels import is_placeholder, role_of
from volition.drivers.intake.traits import Traits, excerpts, holds_gravity
from volition.signals.arrays import Array
from volition.signals.channels import Device, Role, in_microvolts
from volition.signals.electrodes import position

_ELECTRODES = len(UNICORN_EEG)
_OFFSETS_MICROVOLTS = (190_000, 1_000_000)  # Beyond the range of an OpenBCI board, and within a Unicorn's.
_MOST_G = 16
_COUNTER = "a counter that counts"
_MAINS_HZ, _MAINS_RATIO = (50, 60), 8


@dataclass(frozen=True)
class Known:
    """``header`` has the device's labels and types filled in."""

    header: Header
    guesses: tuple[Guess, ...] = ()


def with_bare_table_recognised(contents: Contents, given_hz: float | None) -> Contents:
    """Give a table with neither a rate nor times those of Unicorn Recorder, if its values bear that out."""
    header, samples = contents.header, contents.samples
    is_bare = not header.rate_hz and contents.stamps_s is None and header.channel_count in UNICORN_WIDTHS
    is_titled = has_unicorn_labels(header.labels)
    if not is_bare or given_hz not in (None, UNICORN_RATE_HZ) or (any(header.labels) and not is_titled):
        return contents
    if (signs := _unicorn_signs(header, samples)) is None or (is_titled and given_hz):
        return contents
    name, mains_hz = header.name, _mains_hz(samples[:_ELECTRODES])
    has_trigger = header.channel_count == _ELECTRODES + 1 and np.mean(samples[-1] == 0) > 0.5
    if is_titled or signs or (mains_hz and has_trigger):
        header = replace(header, device=Device.UNICORN)
        evidence = "That is a Unicorn's only rate."
        warning = f"{name} has no times, and is taken to be Unicorn Recorder's, at 250 Hz. --rate changes that."
    elif mains_hz and header.channel_count == _ELECTRODES:
        evidence = f"At that rate the mains hum, or its notch filter, lies at {mains_hz} Hz."
        warning = (
            f"{name} has no header or times. By its mains hum it is taken to be at 250 Hz; --rate changes that. "
            f'If it is a Unicorn\'s, add --channels "{",".join(UNICORN_EEG)}".'
        )
    else:
        return contents
    if given_hz:
        return replace(contents, header=header)
    is_sure = is_titled and (signs or header.channel_count > _ELECTRODES + 1)
    return replace(
        contents,
        header=replace(header, rate_hz=UNICORN_RATE_HZ),
        warnings=contents.warnings if is_sure else (*contents.warnings, warning),
        guesses=(*contents.guesses, Guess("rate", f"{UNICORN_RATE_HZ} Hz", evidence, "--rate")),
    )


def checked_device(contents: Contents) -> Known:
    """Fill in what the device has on its channels, as for a live stream, unless the values speak against it."""
    header, known = contents.header, with_device(contents.header)
    if header.rate_hz != UNICORN_RATE_HZ or header.channel_count not in UNICORN_WIDTHS:
        return Known(known)
    signs = _unicorn_signs(header, contents.samples)
    if known.device is not Device.UNICORN:
        if signs is None:
            return Known(header)
        if header.channel_count > _ELECTRODES and signs and not any(header.labels) and header.device is Device.OTHER:
            # Unicorn Recorder under a name of the user's. The extras are told apart later, as they are live.
            types = ("EEG",) * _ELECTRODES + (Role.EXTRA.value,) * (header.channel_count - _ELECTRODES)
            known = replace(header, types=types) if _COUNTER in signs else known
        return Known(known)
    if any(guess.subject == "device" for guess in contents.guesses):
        return Known(known)
    stated = unicorn_evidence(header)
    if header.device is Device.UNICORN and not stated:
        stated = "Its titles are Unicorn Recorder's." if any(header.labels) else "It begins with eight signals."
    if signs is None or not (stated or signs):
        return Known(replace(header, device=Device.OTHER))
    evidence = " ".join(filter(None, [stated, f"It holds {', '.join(signs)}." if signs else ""]))
    return Known(known, (Guess("device", "Unicorn", evidence, "--channels"),))


def _unicorn_signs(header: Header, samples: Array) -> list[str] | None:
    """What in the values is like a Unicorn's, or ``None`` if there is EEG where a Unicorn has none.

    After its eight electrodes come any of: an accelerometer, a gyroscope, a counter, the battery's level, a validity
    flag, the time since the last sample, and a trigger.
    """
    extras = samples[_ELECTRODES:]
    labels = [*header.labels[_ELECTRODES:], *[""] * len(extras)][: len(extras)]
    if any(position(label) for label in labels):
        return None
    if not samples.size:
        return []
    traits, values = [Traits.of(row) for row in extras], [np.nan_to_num(excerpts(row)) for row in extras]
    # Other boards count in one byte. A Unicorn's counter runs on.
    has_counter = any(
        each.counts and each.step == 1 and _runs_on(row) for each, row in zip(traits, extras, strict=True)
    )
    has_validity = any(np.isin(row, (0, 1)).all() and row.mean() > 0.5 for row in values)
    has_gravity = holds_gravity(extras[:3])
    is_small = len(extras) >= 3 and all(np.abs(row).max() <= _MOST_G for row in values[:3])
    motion = 6 if has_gravity or (is_small and has_counter) else 3 if has_counter and has_validity else 0
    for row in range(motion, len(extras)):
        is_time_step = values[row].min() >= 0 and abs(values[row].mean() - 1000 / UNICORN_RATE_HZ) < 0.5
        could_be_eeg = is_placeholder(labels[row]) or role_of(labels[row]) is Role.EEG
        if traits[row].is_signal and could_be_eeg and not is_time_step:
            return None
    offset = float(np.median([np.abs(np.nan_to_num(excerpts(row))).max() for row in samples[:_ELECTRODES]]))
    signs = {
        "gravity in an accelerometer": has_gravity,
        _COUNTER: has_counter,
        "a validity flag": has_validity and (has_gravity or has_counter),
        "offsets of over 190 mV": _OFFSETS_MICROVOLTS[0] < offset < _OFFSETS_MICROVOLTS[1],
    }
    return [sign for sign, is_there in signs.items() if is_there]


def _runs_on(counter: Array) -> bool:
    return bool(np.mean(np.diff(counter[:5000]) < 0) < 0.002)


def _mains_hz(eeg: Array) -> int | None:
    """The mains frequency at which the spectrum has a narrow peak or notch, if the rate is a Unicorn's."""
    if eeg.shape[1] < 8 * UNICORN_RATE_HZ:
        return None
    excerpt = np.nan_to_num(in_microvolts(eeg[:, -60 * UNICORN_RATE_HZ :]))
    power = np.median(welch(excerpt, UNICORN_RATE_HZ, nperseg=2 * UNICORN_RATE_HZ, average="median")[1], axis=0)
    for hz in _MAINS_HZ:
        at, beside = power[2 * hz], power[[2 * (hz - 4), 2 * (hz + 4)]]
        is_narrow = at >= power[2 * hz - 2 : 2 * hz + 3].max()
        if (is_narrow and at > _MAINS_RATIO * beside.max()) or _MAINS_RATIO * at < beside.min():
            return hz
    return None
