"""Measuring the delay from a stimulus to the EEG, with a light sensor on one channel."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run
from volition.signals.arrays import Floats
from volition.signals.clock import SampleClock
from volition.signals.events import Flash
from volition.signals.filters import hold_last
from volition.signals.quality import robust_sd

FEWEST_FLASHES = 5
_BEFORE_S, _AFTER_S = 0.1, 0.6
_MOST_FLASHES = 300
_LEAST_SNR = 3.0


@dataclass(frozen=True)
class Timing:
    """``delay_ms`` is measured by the original stamps, and ``repaired_delay_ms`` by the dejittered ones."""

    delay_ms: float
    repaired_delay_ms: float
    jitter_ms: float
    flashes: int
    channel: str
    marker: str


def measure_timing(run: Run) -> Timing:
    """Find the marker and the channel with the clearest step, and time the step's halfway point after each marker."""
    kinds = {"flash": [event.time_s for event in run.events if isinstance(event, Flash)]}
    if not kinds["flash"]:
        common = Counter(marker.text for marker in run.recording.markers).most_common(8)
        kinds = {text: [m.time_s for m in run.recording.markers if m.text == text] for text, _ in common}
    run.require_aligned()
    stamps_s = hold_last(run.recording.eeg.stamps_s[None], np.zeros((1, 1)))[0]
    clock = SampleClock(run.recording.info.rate_hz, len(stamps_s))
    clock.push(stamps_s)
    found = [each for text, times_s in kinds.items() if (each := _measure(run, clock, text, times_s[:_MOST_FLASHES]))]
    if not found:
        raise VolitionError(
            f"No channel of {run.name} steps after at least {FEWEST_FLASHES} markers. "
            "Tape the light sensor over the patch, and connect it to an amplifier input."
        )
    # Light coming on and going off are equally clear, and the earlier marker is the one that switched it on.
    best_snr = max(snr for snr, _ in found)
    return next(timing for snr, timing in found if snr > best_snr / 2)


def _measure(run: Run, clock: SampleClock, marker: str, times_s: list[float]) -> tuple[float, Timing] | None:
    eeg, rate_hz = run.recording.eeg, run.recording.info.rate_hz
    before, length = max(2, round(_BEFORE_S * rate_hz)), max(4, round((_BEFORE_S + _AFTER_S) * rate_hz))
    located = [(time_s, at) for time_s in times_s if isinstance(at := clock.locate(time_s - _BEFORE_S, length), int)]
    if len(located) < FEWEST_FLASHES:
        return None
    epochs = np.nan_to_num(np.array([eeg.samples[:, at : at + length] for _, at in located], float), posinf=0, neginf=0)
    epochs -= np.median(epochs[..., :before], axis=2, keepdims=True)
    median_epoch = np.median(epochs, axis=0)
    heights = np.abs(median_epoch).max(axis=1)
    # A counter or a slow drift also repeats, but it does not jump.
    jump = max(1, round(0.03 * rate_hz))
    jumps = np.abs(median_epoch[:, jump:] - median_epoch[:, :-jump]).max(axis=1) > 0.4 * heights
    noise = np.maximum((epochs - median_epoch).std(axis=(0, 2)), np.abs(median_epoch[:, :before]).max(axis=1))
    snr = np.where(jumps, heights, 0.0) / (noise + 1e-6 * heights + 1e-30)
    # A trigger channel copies the markers perfectly, so an electrode's input comes first when it is clear.
    is_eeg = np.array([channel.is_eeg for channel in run.recording.info.channels])
    eeg_snr = np.where(is_eeg, snr, 0.0)
    row = int(np.argmax(eeg_snr if eeg_snr.max() >= _LEAST_SNR else snr))
    if snr[row] < _LEAST_SNR:
        return None
    peak = int(np.abs(median_epoch[row]).argmax())
    delays_s, lateness_s = [], []
    for (time_s, at), trace in zip(located, epochs[:, row] / median_epoch[row, peak], strict=True):
        if (crossing := _halfway(trace)) is not None:
            end_s, period_s = clock.end_time(at, at + length), clock.period_and_tolerance(at + length)[0]
            delays_s.append(end_s - (length - 1 - crossing) * period_s - time_s)
            lateness_s.append(eeg.stamps_s[at : at + length].mean() - (end_s - (length - 1) / 2 * period_s))
    if len(delays_s) < FEWEST_FLASHES:
        return None
    delay_ms, jitter_ms = 1000 * float(np.median(delays_s)), 1000 * float(robust_sd(np.array(delays_s)))
    name = run.recording.info.channels[row].name
    return float(snr[row]), Timing(
        delay_ms + 1000 * float(np.median(lateness_s)), delay_ms, jitter_ms, len(delays_s), name, marker
    )


def _halfway(trace: Floats) -> float | None:
    above = np.flatnonzero(trace >= 0.5)
    if not len(above) or above[0] == 0:
        return None
    at = int(above[0])
    return at - float((trace[at] - 0.5) / (trace[at] - trace[at - 1]))
