"""What a recording holds, and what is odd about it."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from volition.calibration.runs import Run
from volition.signals.arrays import Floats
from volition.signals.clock import LARGEST_STAMP_S, RESET_S
from volition.signals.errors import abridge
from volition.signals.events import Flash, SelectionEnd, SelectionStart
from volition.signals.quality import find_bad_channels
from volition.speller.scorer import FEWEST_TARGETS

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
        "warnings": [
            *run.warnings,
            *recording.notes,
            *_channel_notes(run),
            *timing_faults(recording.eeg.stamps_s, info.rate_hz),
            *_marker_notes(run, counts["targets"]),
        ],
    }


def timing_faults(stamps_s: Floats, rate_hz: float) -> list[str]:
    steps_s = np.diff(stamps_s[np.abs(stamps_s) < LARGEST_STAMP_S])
    gaps, resets = steps_s > max(_GAP_S, 3 / rate_hz), steps_s < -RESET_S
    usual_s = steps_s[~gaps & ~resets]
    notes = []
    if gaps.any():
        notes.append(
            f"Gaps in the EEG: {gaps.sum()}, the longest {steps_s.max():.1f} s. Epochs across one are rejected."
        )
    if resets.any():
        notes.append(f"The clock was reset {resets.sum()} times. Epochs across a reset are rejected.")
    if (
        len(even_s := usual_s[usual_s < 1.5 / rate_hz])
        and np.ptp(even_s) < 0.1 / rate_hz
        and (short := int((usual_s >= 1.5 / rate_hz).sum()))
    ):
        notes.append(f"Samples were lost in {short} short gaps. Epochs across one are rejected.")
        usual_s = even_s
    if backward := int((usual_s < 0).sum()):
        notes.append(f"Stamps step backwards {backward} times; they are repaired.")
    elif len(usual_s) and np.mean(usual_s < 0.25 / rate_hz) > 0.05:
        notes.append("Samples came in bursts with nearly one stamp; the stamps are repaired.")
    if usual_s.sum() > 10 and abs((real_hz := len(usual_s) / usual_s.sum()) / rate_hz - 1) > 2e-4:
        notes.append(f"Samples came at {real_hz:.2f} Hz, not the declared {rate_hz:g} Hz; markers follow the stamps.")
    return notes


def _marker_notes(run: Run, targets: int) -> list[str]:
    notes = [problem] if (problem := run.misalignment()) else []
    framing = [event for event in run.events if isinstance(event, SelectionStart | SelectionEnd)]
    if framing and isinstance(framing[-1], SelectionStart):
        notes.append("The last selection has no end marker, so it chooses a key only if the evidence sufficed before.")
    if any(
        re.fullmatch(r"p300,[sm](,-?[0-9]+){2,},0(,[0-9]+)*", marker.text[:200]) for marker in run.recording.markers
    ):
        notes.append("Keys count from 0, as in older BCI Essentials recordings.")
    if 0 < targets < FEWEST_TARGETS:
        notes.append(f"With {targets} target flashes it is too short to calibrate from, which takes {FEWEST_TARGETS}.")
    if late := sum(b.time_s < a.time_s - 0.01 for a, b in pairwise(run.events)):
        notes.append(f"{late} markers came out of order; each is placed by its own stamp.")
    if run.unknown_markers and not run.events:
        notes.append("None of the markers means anything to Volition. Explain them with --events.")
    return notes


def _channel_notes(run: Run) -> list[str]:
    info = run.recording.info
    names = info.eeg_names
    notes = []
    if others := [channel.name for channel in info.channels if not channel.is_eeg]:
        notes.append(f"Left out as not EEG: {abridge(others)}.")
    if not names:
        notes.append("No channel is marked as EEG. Choose some with --channels.")
    elif any(channel.is_eeg and channel.microvolts_per_unit != 1 for channel in info.channels):
        notes.append("The samples are not in microvolts, and are converted.")
    if names and info.unlabelled:
        notes.append("Channels have no labels, so they are numbered. Name them with --channels.")
    if names and (bad := find_bad_channels(run.recording.eeg.samples[info.rows(names)], info.rate_hz)):
        notes.append(f"Unusable channels: {abridge([f'{names[row]} ({why})' for row, why in bad.items()])}.")
    return notes
