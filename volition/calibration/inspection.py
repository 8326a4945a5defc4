"""What a recording holds, and what is odd about it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from volition.basics.errors import abridge
from volition.calibration.runs import Run
from volition.drivers.guesses import Guess
from volition.drivers.markers.dialect import is_idle, plain
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, Role, StreamInfo
from volition.signals.clock import BRIDGED_S, LARGEST_STAMP_S, RESET_S, resets_in
from volition.signals.envelope import lateness, usual_lateness
from volition.signals.events import Cue, Flash, SelectionEnd, SelectionStart
from volition.signals.gap_interpolation import GapInterpolator
from volition.signals.quality import find_bad_channels
from volition.signals.rates import Rate, measure_rate
from volition.signals.stalls import dejittered
from volition.signals.unit_detection import detect_unit
from volition.speller.decoding.code_steps import StepCutter
from volition.speller.decoding.model import FEWEST_TARGETS

_LEAST_DRIFT, _LEAST_DRIFT_S = 2e-4, 0.02  # As a share of the rate, and over the whole recording.
_MOST_LISTED = 50
_EVENT_NAMES = {
    "Flash": "flashes",
    "CodeFrame": "frames",
    "SelectionStart": "selections",
    "Cue": "trials",
    "VigilanceLabel": "labels",
}


@dataclass(frozen=True)
class StreamFacts:
    name: str
    type: str
    channels: int
    rate: float
    samples: int


@dataclass(frozen=True)
class EegFacts:
    channels: tuple[str, ...]
    rate: float
    samples: int


@dataclass(frozen=True)
class Inspection:
    streams: tuple[StreamFacts, ...]
    eeg: EegFacts
    events: dict[str, int]
    classes: dict[str, int]
    markers: dict[str, int]
    unknown_markers: dict[str, int]
    simulated: bool
    warnings: tuple[str, ...]
    guesses: tuple[Guess, ...]


def inspect_run(run: Run) -> Inspection:
    recording, info = run.recording, run.recording.info
    counts = Counter(_EVENT_NAMES.get(type(event).__name__) for event in run.events)
    counts["targets"] = sum(isinstance(event, Flash) and bool(event.is_target) for event in run.events)
    as_stamped = (
        recording.eeg if recording.raw_stamps_s is None else Chunk(recording.eeg.samples, recording.raw_stamps_s)
    )
    faults = [*_channel_notes(run), *timing_faults(info, as_stamped), *_marker_notes(run, counts["targets"])]
    return Inspection(
        tuple(StreamFacts(h.name, h.type, h.channel_count, h.rate_hz, count) for h, count in recording.streams),
        EegFacts(info.eeg_names, info.rate_hz, len(recording.eeg)),
        {name: count for name, count in counts.items() if name and count},
        dict(Counter(event.label for event in run.events if isinstance(event, Cue) and event.label)),
        _marker_counts(run),
        dict(run.unknown_markers.most_common()),
        recording.settings.simulated,
        (*run.warnings, *recording.notes, *faults),
        guesses_of(run),
    )


def guesses_of(run: Run) -> tuple[Guess, ...]:
    """How the run was read. Where ``--channels`` has changed the channels, it replaces the guesses about them."""
    guesses, info = run.recording.guesses, run.recording.info
    if run.offered is None or run.offered.channels == info.channels:
        return guesses
    chosen = Guess("EEG channels", abridge(info.eeg_names, 40), "They were given.", "--channels")
    return (*(guess for guess in guesses if guess.subject not in (chosen.subject, "not EEG")), chosen)


def _marker_counts(run: Run) -> dict[str, int]:
    """Count the commonest marker texts. Volition's own JSON markers are left out, being counted as events."""
    texts = (plain(marker.text[:100]) for marker in run.recording.markers if not marker.text.startswith("{"))
    return dict(Counter(text for text in texts if not is_idle(text)).most_common(_MOST_LISTED))


def timing_faults(info: StreamInfo, eeg: Chunk) -> list[str]:
    """Describe the gaps, clock resets, jitter and rate errors that the engine would find."""
    corrected = dejittered(detect_unit(info, eeg).info, eeg)
    gaps = GapInterpolator(info, info.rows_of(Role.EEG)[:1] or [0])
    whole = Chunk(eeg.samples, corrected.stamps_s) if corrected else eeg
    interpolated = Chunk.joined([gaps.push(whole), gaps.push(eeg[:0], final=True)])
    rate, steps_s, period_s = measure_rate(interpolated.stamps_s), np.diff(interpolated.stamps_s), 1 / info.rate_hz
    if rate is None:
        return []
    is_reset = steps_s < -RESET_S
    missing = np.flatnonzero(np.diff(np.isnan(interpolated.samples[0]), prepend=False, append=False)).reshape(-1, 2)
    lengths = [length for _, length in gaps.linear.filled] + [b - a for a, b in missing if b - a < len(interpolated)]
    gaps_s = _lasting_steps(interpolated.stamps_s, rate, period_s)
    gaps_s += [length * period_s for length in lengths if length * period_s > BRIDGED_S]
    notes = [note for note in gaps.warnings() if note not in gaps.notes.values()]
    if gaps_s:
        notes.append(
            f"Gaps in the EEG: {len(gaps_s)}, the longest {max(gaps_s):.1f} s. Epochs across one are rejected."
        )
    if is_reset.any():
        notes.append(f"The clock was reset {is_reset.sum()} times. Epochs across a reset are rejected.")
    raw_s = np.diff(eeg.stamps_s[np.abs(eeg.stamps_s) < LARGEST_STAMP_S])
    if backward := int(((raw_s < 0) & (raw_s >= -RESET_S)).sum()):
        notes.append(f"Stamps step backwards {backward} times; they are repaired.")
    elif np.mean(raw_s < 0.25 * period_s) > 0.05:
        notes.append("Samples came in bursts with nearly one stamp; the stamps are repaired.")
    seconds, rate = len(interpolated) * period_s, corrected.rate if corrected else rate
    if seconds > 10 and abs(rate.hz / info.rate_hz - 1) > max(2 * rate.doubt, _LEAST_DRIFT, _LEAST_DRIFT_S / seconds):
        notes.append(
            f"Samples came at {rate.hz:.2f} Hz, not the declared {info.rate_hz:g} Hz; markers follow the stamps."
        )
    return notes


def _lasting_steps(stamps_s: Floats, rate: Rate, period_s: float) -> list[float]:
    """The long steps between stamps that later stamps never make up for."""
    found, least_s = [], BRIDGED_S + 2 * period_s
    for of_one_clock_s in np.split(stamps_s, resets_in(stamps_s)):
        late_s = np.zeros(len(of_one_clock_s)) if rate.even else lateness(of_one_clock_s, min(period_s, 1 / rate.hz))
        steps_s = np.diff(of_one_clock_s - late_s)
        found += steps_s[steps_s > max(least_s, 2 * usual_lateness(late_s, 1 / period_s))].tolist()
    return found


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
    (cutter := StepCutter()).push(run.events)
    notes += cutter.warnings()
    if late := sum(b.time_s < a.time_s - 0.01 for a, b in pairwise(run.events)):
        notes.append(f"{late} markers came out of order; each is placed by its own stamp.")
    if run.unknown_markers and not run.events:
        notes.append("None of the markers means anything to Volition. Explain them with --events.")
    return notes


def _channel_notes(run: Run) -> list[str]:
    detector = detect_unit(run.recording.info, run.recording.eeg)
    info = detector.info
    names = info.eeg_names
    notes = []
    if others := [channel.name for channel in info.channels if not channel.is_eeg]:
        notes.append(f"Left out as not EEG: {abridge(others, 40)}.")
    if not names:
        notes.append("No channel is marked as EEG. Choose some with --channels.")
    elif not detector.note and (info.gains(info.rows(names)) != 1).any():
        notes.append("The samples are not in microvolts, and are converted.")
    if info.has_suggested_names:
        notes.append("The board only suggests these names. Give the real ones with --channels, in the pins' order.")
    elif names and info.unlabelled:
        notes.append("Channels have no labels, so they are numbered. Name them with --channels.")
    if names and (bad := find_bad_channels(run.recording.eeg.samples[info.rows(names)], info.rate_hz)):
        notes.append(f"Unusable channels: {abridge([f'{names[row]} ({why})' for row, why in bad.items()])}.")
    return notes
