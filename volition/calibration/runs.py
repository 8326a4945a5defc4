"""Recordings made ready for fitting: their events, their usable channels, and their epochs."""

import hashlib
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from volition.drivers.files.readers import read_recording
from volition.drivers.files.recording import Recording
from volition.drivers.markers.translator import Translator
from volition.signals.arrays import Array
from volition.signals.channels import Chunk, choose_channels, in_microvolts
from volition.signals.clock import Miss
from volition.signals.electrodes import identity
from volition.signals.engine import RATE_TOLERANCE, Cut, Engine, Frontend, Span
from volition.signals.errors import VolitionError, abridge
from volition.signals.events import Event
from volition.signals.filters import Band
from volition.signals.quality import find_bad_channels

Progress = Callable[[float], None]  # Told the fraction done. It may raise, to cancel.


def no_progress(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class Run:
    name: str
    recording: Recording
    events: tuple[Event, ...]
    unknown_markers: Counter[str] = field(default_factory=Counter)
    source: str = ""  # The name of the stream that was recorded.
    marker_warnings: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [*self.recording.warnings, *self.marker_warnings]

    @cached_property
    def fingerprint(self) -> bytes:
        """The same for a copy under another name."""
        return hashlib.sha256(
            self.recording.eeg.samples[:, :: 1 + len(self.recording.eeg) // 10_000].tobytes()
        ).digest()

    def require_unlike(self, others: Sequence["Run"]) -> None:
        """A copy would be on both sides of a split, and flatter every held-out figure."""
        if twin := next((other for other in others if other.fingerprint == self.fingerprint), None):
            raise VolitionError(f"{self.name} holds the same EEG as {twin.name}. Leave one out.")

    def misalignment(self) -> str | None:
        if not self.events or not len(self.recording.eeg) or self.recording.covers(self.events):
            return None
        return (
            f"The markers of {self.name} are at {self.events[0].time_s:.0f} s and its EEG at "
            f"{self.recording.eeg.stamps_s[0]:.0f} s: they are on different clocks, and cannot be aligned. "
            "Stamp both with LSL's clock, or record with Volition, which aligns them as they arrive."
        )

    def require_aligned(self) -> None:
        if not len(self.recording.eeg):
            raise VolitionError(f"{self.name} holds no EEG samples. Choose another recording.")
        if problem := self.misalignment():
            raise VolitionError(problem)


@dataclass(frozen=True)
class Reading:
    """What the user tells us about a source, where it cannot be recognised."""

    channels: str | None = None
    stream: str | None = None
    events: str | None = None
    fallback_channels: str | None = None  # For a file without labels.


@dataclass(frozen=True)
class Request:
    """What to calibrate, and how."""

    paradigm: str | None = None
    method: str = "auto"
    reading: Reading = field(default_factory=Reading)
    transfer: Path | None = None
    band: str | None = None
    labels: str | None = None
    smoothing_s: float | None = None


def read_run(path: Path, reading: Reading) -> Run:
    recording = read_recording(path, reading.stream)
    choice = reading.channels or (reading.fallback_channels if recording.info.unlabelled else None)
    info = choose_channels(replace(recording.info, name=path.name), choice)
    notes = list(recording.warnings)
    if (
        (unnamed := len(recording.info.eeg_names) - len(info.eeg_names)) > 0
        and recording.info.unlabelled
        and not info.unlabelled
    ):
        notes.append(f"--channels names the first channels in order, which leaves out {unnamed} others.")
    run = Run(str(path), replace(recording, info=info, warnings=tuple(notes)), (), source=recording.info.name)
    return with_events(run, reading.events or recording.settings.get("events"))


def with_events(run: Run, mapping: str | None) -> Run:
    translator = Translator(mapping)
    events = translator.push(run.recording.markers) + translator.finish()
    return replace(
        run, events=tuple(events), unknown_markers=translator.unknown, marker_warnings=tuple(translator.warnings())
    )


def choose_frontend(runs: Sequence[Run], band: Band) -> tuple[Frontend, dict[str, str]]:
    """The sound channels that all the runs share, and the reason for dropping each other one."""
    first = runs[0].recording.info
    dropped: dict[str, str] = {}
    for run in runs:
        run.require_aligned()
        info = run.recording.info
        if abs(info.rate_hz / first.rate_hz - 1) > RATE_TOLERANCE:
            raise VolitionError(
                f"{runs[0].name} is at {first.rate_hz:g} Hz, but {run.name} is at {info.rate_hz:g} Hz. "
                "Calibrate from recordings of one set-up."
            )
        present = {identity(name) for name in info.eeg_names}
        names = [name for name in first.eeg_names if identity(name) in present]
        dropped |= {name: f"missing from {info.name}" for name in first.eeg_names if name not in names}
        if names:
            bad = find_bad_channels(run.recording.eeg.samples[info.rows(names)], info.rate_hz)
            dropped |= {names[row]: reason for row, reason in bad.items()}
    kept = tuple(name for name in first.eeg_names if name not in dropped)
    if not kept:
        reasons = abridge([f"{name} ({reason})" for name, reason in dropped.items()], 4) or "none is marked as EEG"
        raise VolitionError(f"No channel is usable: {reasons}. Check the electrodes, or choose some with --channels.")
    sizes = [_size(run, kept) for run in runs] if len(runs) > 1 else [1.0]
    if max(sizes) > 200 * min(sizes):
        small, large = (runs[sizes.index(pick(sizes))].name for pick in (min, max))
        raise VolitionError(f"The EEG in {small} is far smaller than in {large}, as if in another unit. Leave one out.")
    return Frontend(kept, first.rate_hz, band), dropped


def _size(run: Run, names: Sequence[str]) -> float:
    info = run.recording.info
    gains = np.array([[info.channels[row].microvolts_per_unit] for row in info.rows(names)])
    steps = np.abs(np.diff(in_microvolts(run.recording.eeg.samples[info.rows(names), :20_000], gains)))
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0


def cut_epochs(
    run: Run, frontend: Frontend, span_of: Callable[[Event], Span | None], rejected: Counter[Miss]
) -> list[Cut]:
    """Pass a run through the live engine, adding its rejections to ``rejected``."""
    engine = Engine(run.recording.info, frontend, span_of)
    cuts = [cut for chunk, events in run.recording.play(run.events) for cut in engine.push(chunk, events)]
    cuts += engine.finish()
    rejected.update(engine.rejected)
    return cuts


def stratified_folds(labels: Array, count: int = 5) -> list[Array]:
    """Masks of unbroken stretches with equal shares of each class."""
    folds = np.empty(len(labels), int)
    for label in np.unique(labels):
        members = labels == label
        folds[members] = np.arange(members.sum()) * count // members.sum()
    return [folds == fold for fold in np.unique(folds)]


def unknown_markers(run: Run, paradigm: str | None) -> VolitionError:
    found = run.unknown_markers
    if not found:
        return VolitionError(f"{run.name} has no markers. Choose a recording made with stimuli or cues.")
    if len(found) < 2 and paradigm is None:
        return VolitionError(
            f"{run.name} has no stimuli or cues. For alert and drowsy stretches, add --paradigm vigilance."
        )
    if paradigm == "speller" or len(found) < 2:
        pair, names = [text for text, _ in found.most_common(2)], ("nontarget", "target")
    else:  # Classes come about equally often; of such pairs, the rarest are less likely to be framing.
        repeated = sorted((text for text in found if found[text] > 2), key=lambda text: (found[text], text))
        pair, names = sorted((repeated if len(repeated) > 1 else list(found))[:2]), ("left", "right")
    example = shlex.quote(",".join(f"{text[:40]}={name}" for text, name in zip(pair, names, strict=False)))
    listed = abridge([f"{text} (×{count})" for text, count in sorted(found.items())])
    quoted = example if example.startswith("'") else f"'{example}'"
    return VolitionError(
        f"The markers in {run.name} mean nothing to Volition: {listed}. Say which is which, like --events {quoted}."
    )


class Sink(Protocol):
    """As much of a decoder as playing a run to it takes."""

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> object: ...

    def finish(self) -> object: ...


def decode(run: Run, decoder: Sink, progress: Progress = no_progress) -> None:
    played = 0
    for chunk, events in run.recording.play(run.events, 10):
        decoder.feed(chunk, events)
        progress((played := played + len(chunk)) / len(run.recording.eeg))
    decoder.finish()
