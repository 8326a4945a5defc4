"""What a recording holds, and what is odd about it."""

from collections import Counter
from typing import Any

import numpy as np

from volition.calibration.runs import Run
from volition.signals.arrays import Floats
from volition.signals.channels import numbered
from volition.signals.clock import RESET_S
from volition.signals.errors import abridge
from volition.signals.events import Flash
from volition.signals.quality import find_bad_channels

_GAP_S = 0.5
_EVENT_NAMES = {"Flash": "flashes", "SelectionStart": "selections", "Cue": "trials", "Level": "labels"}


def inspect_run(run: Run) -> dict[str, Any]:
    recording, info = run.recording, run.recording.info
    counts = Counter(_EVENT_NAMES.get(type(event).__name__) for event in run.events)
    counts["targets"] = sum(isinstance(event, Flash) and bool(event.is_target) for event in run.events)
    return {
        "streams": [
            {"name": h.name, "type": h.type, "channels": h.channel_count, "rate": h.rate_hz, "samples": count}
            for h, count in recording.streams
        ],
        "eeg": {"channels": list(info.eeg_names), "rate": info.rate_hz, "samples": len(recording.eeg)},
        "events": {name: count for name, count in counts.items() if name and count},
        "unknown_markers": dict(run.unknown_markers.most_common()),
        "simulated": bool(recording.settings.get("simulated")),
        "warnings": [*recording.warnings, *_channel_notes(run), *timing_faults(recording.eeg.stamps_s, info.rate_hz)],
    }


def timing_faults(stamps_s: Floats, rate_hz: float) -> list[str]:
    steps_s = np.diff(stamps_s[np.isfinite(stamps_s)])
    gaps, resets = steps_s > max(_GAP_S, 3 / rate_hz), steps_s < -RESET_S
    usual_s = steps_s[~gaps & ~resets]
    notes = []
    if gaps.any():
        notes.append(
            f"The EEG has {gaps.sum()} gaps, the longest {steps_s.max():.1f} s. Epochs across one are rejected."
        )
    if resets.any():
        notes.append(f"The clock was reset {resets.sum()} times. Epochs across a reset are rejected.")
    if backward := int((usual_s < 0).sum()):
        notes.append(f"Stamps step backwards {backward} times; they are repaired.")
    elif len(usual_s) and np.mean(usual_s < 0.25 / rate_hz) > 0.05:
        notes.append("Samples came in bursts with nearly one stamp; the stamps are repaired.")
    if usual_s.sum() > 10 and abs((real_hz := len(usual_s) / usual_s.sum()) / rate_hz - 1) > 2e-4:
        notes.append(f"Samples came at {real_hz:.2f} Hz, not the declared {rate_hz:g} Hz; markers follow the stamps.")
    return notes


def _channel_notes(run: Run) -> list[str]:
    info = run.recording.info
    names = info.eeg_names
    notes = []
    if others := [channel.name for channel in info.channels if not channel.is_eeg]:
        notes.append(f"Left out as not EEG: {abridge(others)}.")
    if any(channel.is_eeg and channel.name == numbered(row) for row, channel in enumerate(info.channels)):
        notes.append("Channels have no labels, so they are numbered. Name them with --channels.")
    if names and (bad := find_bad_channels(run.recording.eeg.samples[info.rows(names)], info.rate_hz)):
        notes.append(f"Unusable channels: {abridge([f'{names[row]} ({why})' for row, why in bad.items()])}.")
    return notes
