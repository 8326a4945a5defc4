"""Signal quality: bad-channel detection, amplitude checks and electrode contact."""

from enum import Enum

import numpy as np
from scipy import signal

from volition.signals.arrays import Array, Floats
from volition.signals.channels import in_microvolts
from volition.signals.filters import Band, CausalFilter, hold_last

_FLAT_UV, _NOISY_UV, _MAINS_UV, _RAIL_UV = 0.5, 50.0, 150.0, 900.0
_TOO_LARGE_RATIO, _TOO_SMALL_RATIO = 25.0, 100.0
_OUTLIER_RATIO = 10.0
_SECONDS_TO_WARN = 6
_LEAST_CORRELATION = 0.3


def robust_sd(values: Array, axis: int | tuple[int, ...] = -1) -> Floats:
    """1.4826 times the median absolute deviation (MAD): an estimate of the SD that artefacts do not inflate."""
    return 1.4826 * np.median(np.abs(values - np.median(values, axis=axis, keepdims=True)), axis=axis)


def abnormal_amplitude(filtered: Floats, usual_sd: Floats) -> Array:
    """Which channels have an RMS over 25 times ``usual_sd`` or under a hundredth of it, as when an electrode is off."""
    ratio = np.sqrt(np.vecdot(filtered, filtered) / filtered.shape[1]) / usual_sd
    return (ratio > _TOO_LARGE_RATIO) | (ratio < 1 / _TOO_SMALL_RATIO)


class AmplitudeMonitor:
    """Compares the EEG's amplitude with the calibration's, to notice a wrong unit or a cap that has come off."""

    def __init__(self, usual_microvolts: float | None, notes: dict[str, str]) -> None:
        self._usual_microvolts, self._notes = usual_microvolts, notes
        self._outlying_seconds = 0

    def ratio(self, filtered: Floats) -> float:
        """The median channel's RMS, as a multiple of the calibration's amplitude."""
        if not self._usual_microvolts:
            return 1.0
        power = np.sort(np.vecdot(filtered, filtered))
        middle = np.sqrt(power[(len(power) - 1) // 2 : len(power) // 2 + 1] / filtered.shape[1])
        return float(middle.mean()) / self._usual_microvolts

    def is_abnormal(self, filtered: Floats) -> bool:
        return not 1 / _TOO_SMALL_RATIO < self.ratio(filtered) < _TOO_LARGE_RATIO

    def push(self, second: Floats) -> None:
        ratio = max(self.ratio(second), 1e-30)
        self._outlying_seconds = 0 if 1 / _OUTLIER_RATIO < ratio < _OUTLIER_RATIO else self._outlying_seconds + 1
        if self._outlying_seconds == _SECONDS_TO_WARN:
            times = float(f"{max(ratio, 1 / ratio):.1g}")
            self._notes.setdefault(
                "size",
                f"The EEG is about {times:,.0f} times {'larger' if ratio > 1 else 'smaller'} than in calibration. "
                "Check the electrodes and the reference, or give the source's unit with --unit.",
            )


def find_bad_channels(samples: Array, rate_hz: float) -> dict[int, str]:
    """Give the reason for each unusable row of raw channels x samples."""
    length = max(2, round(rate_hz / 2))
    if samples.shape[1] < 2 * length:
        return {}
    blocks = samples[:, : samples.shape[1] // length * length].reshape(len(samples), -1, length)
    invalid: Array = np.asarray(~np.isfinite(blocks).all(axis=-1))
    flat: Array = (blocks == blocks[..., :1]).all(axis=-1)
    # A fault on every channel at once is a fault of the stream. It rejects epochs, and no channel.
    alive = ~(invalid | flat).all(axis=0)
    if not alive.any():
        return dict.fromkeys(range(len(samples)), "flat")
    bad = {int(row): "flat" for row in np.flatnonzero(flat[:, alive].mean(axis=1) > 0.2)}
    bad |= {int(row): "not numbers" for row in np.flatnonzero(invalid[:, alive].mean(axis=1) > 0.2)}
    rows = [row for row in range(len(samples)) if row not in bad]
    if len(rows) >= 3 and rate_hz > 10:
        # Two minutes from the middle are plenty, and spare a long recording's memory.
        first = max(0, samples.shape[1] // 2 - round(60 * rate_hz))
        excerpt = in_microvolts(samples[rows, first : first + round(120 * rate_hz)])
        bad |= {rows[index]: reason for index, reason in _outlier_channels(excerpt, rate_hz).items()}
    return dict(sorted(bad.items()))


def _outlier_channels(samples: Floats, rate_hz: float) -> dict[int, str]:
    """The channels whose amplitude is ten times off the median, and which correlate with no other by 0.3.

    Amplitude alone is not enough, because gains differ. Volume conduction makes any electrode on the head correlate
    with some other.
    """
    filtered = CausalFilter(Band(1, min(30, rate_hz / 3)), rate_hz, len(samples))(samples)
    size = np.maximum(robust_sd(filtered), 1e-30)
    clipped = np.clip(filtered / size[:, None], -3, 3)
    clipped /= np.maximum(np.linalg.norm(clipped, axis=1, keepdims=True), 1e-30)
    correlation = np.abs(clipped @ clipped.T - np.eye(len(clipped))).max(axis=1)
    ratio = size / np.median(size)
    outlying = (correlation < _LEAST_CORRELATION) & ((ratio > _OUTLIER_RATIO) | (ratio < 1 / _OUTLIER_RATIO))
    return {int(row): "noisy" if ratio[row] > 1 else "flat" for row in np.flatnonzero(outlying)}


class Contact(Enum):
    GOOD = "good"
    NOISY = "noisy"
    FLAT = "flat"
    RAILED = "railed"


def judge_contacts(microvolts: Floats, rate_hz: float) -> list[Contact]:
    """Each electrode's state, from a second or two of raw channels x samples."""
    missing = np.isnan(microvolts).mean(axis=1) > 0.5
    samples = hold_last(microvolts, np.nan_to_num(np.fmax.reduce(microvolts, axis=1, keepdims=True)))
    extreme = np.abs(samples).max(axis=1, keepdims=True)
    railed = (np.mean(np.abs(samples) == extreme, axis=1) > 0.2) & (extreme[:, 0] > _RAIL_UV)
    hz, power = signal.periodogram(samples, rate_hz, "hann", detrend="linear")
    # From 4 Hz, so that a blink is no fault; mains counts too, since a loose electrode picks it up.
    brain, mains = (
        np.sqrt(power[:, (hz >= low) & (hz <= high)].sum(axis=1) * hz[1]) for low, high in ((4, 40), (47, 63))
    )
    flat = missing | (np.ptp(samples, axis=1) < _FLAT_UV)
    noisy = (brain > _NOISY_UV) | (mains > _MAINS_UV)
    contacts = []
    for row in range(len(samples)):
        if railed[row]:
            contacts.append(Contact.RAILED)
        elif flat[row]:
            contacts.append(Contact.FLAT)
        elif noisy[row]:
            contacts.append(Contact.NOISY)
        else:
            contacts.append(Contact.GOOD)
    return contacts
