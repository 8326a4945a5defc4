"""Recordings made ready for fitting: their events, their usable channels, and their epochs."""

import hashlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError, abridge
from volition.drivers.files.readers import read_recording
from volition.drivers.files.recording import Recording
from volition.drivers.intake.choice import choose_channels
from volition.drivers.intake.meaning import with_interpretation
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.interpretation import interpret, with_matrix
from volition.drivers.markers.mapped import parse_events
from volition.drivers.markers.matrix import Matrix, matrix_in
from volition.drivers.markers.translator import explain_unknown
from volition.signals.arrays import Array, Floats
from volition.signals.channels import StreamInfo, in_microvolts
from volition.signals.clock import RESTART_S
from volition.signals.decoding import Decoder
from volition.signals.electrodes import identity
from volition.signals.engine import RATE_TOLERANCE, ChannelCovariance, Engine, Epoch, EpochWindow, Preprocessing
from volition.signals.events import Event, Flash
from volition.signals.filters import Band, CausalFilter
from volition.signals.quality import find_bad_channels, robust_sd
from volition.signals.rejections import RejectionCounts
from volition.signals.repair.repairer import RepairRule, usual_covariance
from volition.signals.unit_detection import detect_unit
from volition.store.models import Model

_MOST_BREAKS = 100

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
    offered: StreamInfo | None = None  # The channels before any were chosen.
    matrices: tuple[Matrix, ...] = ()  # Those that its row and column codes fit.

    @property
    def warnings(self) -> list[str]:
        return [*self.recording.warnings, *self.marker_warnings]

    @property
    def short_path(self) -> str:
        """The file's name with its folder's, since a corpus gives every person's files the same names."""
        path = Path(self.name).resolve()
        return f"{path.parent.name}/{path.name}"

    @cached_property
    def fingerprint(self) -> bytes:
        """A hash of the EEG, which recognises a copy of a recording under another name."""
        return hashlib.sha256(
            self.recording.eeg.samples[:, :: 1 + len(self.recording.eeg) // 10_000].tobytes()
        ).digest()

    def require_unlike(self, others: Sequence["Run"]) -> None:
        """Refuse a duplicate recording, which would leak training data into the held-out folds."""
        if duplicate := next((other for other in others if other.fingerprint == self.fingerprint), None):
            raise VolitionError(f"{self.name} holds the same EEG as {duplicate.name}. Leave one out.")

    def about(self, note: str) -> str:
        """Prefix a warning with the run's name, unless it already names the run."""
        return note if self.recording.info.name in note else f"{self.name}: {note}"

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
class Request:
    """What to calibrate, and how."""

    paradigm: str | None = None
    method: str = "auto"
    reading: Reading = field(default_factory=Reading)
    transfer: Path | None = None
    band: str | None = None
    labels: str | None = None
    smoothing_s: float | None = None
    earlier: Model | None = None  # The person's previous model, as a starting point.
    parameters: Mapping[str, object] = field(default_factory=dict)  # Those of the method that were set, unchecked.
    stimulation: str | None = None

    @property
    def special_flags(self) -> set[str]:
        """The flags that were given and that only some paradigms use."""
        given = {"--transfer": self.transfer, "--band": self.band, "--labels": self.labels}
        return {flag for flag, value in {**given, "--smoothing": self.smoothing_s}.items() if value is not None}


def read_run(path: Path, reading: Reading, name_only_unlabelled: bool = False) -> Run:
    recording = read_recording(path, reading)
    offered = replace(recording.info, name=path.name)
    info = choose_channels(offered, None if name_only_unlabelled and not offered.unlabelled else reading.channels)
    notes = list(recording.warnings)
    is_renamed = offered.unlabelled and any(
        a.name != b.name for a, b in zip(info.channels, offered.channels, strict=True)
    )
    if is_renamed and (unnamed := len(offered.eeg_names) - len(info.eeg_names)) > 0:
        notes.append(f"--channels names the first channels in order, which leaves out {unnamed} others.")
    chosen = replace(recording, info=info, warnings=tuple(notes))
    was_decoded = bool(recording.settings.model or recording.settings.uncalibrated)
    found = interpret(recording.markers, reading.events or recording.settings.events, was_decoded)
    chosen = with_interpretation(chosen, found, reading.events)
    return Run(
        str(path), chosen, found.events, found.unknown, recording.info.name, found.warnings, offered, found.fitting
    )


def read_as_remembered(run: Run, reading: Reading, remembered: str | None) -> Run:
    """Read a run again with the ``--events`` that a model remembers, unless the user or the file says better."""
    if reading.events or run.recording.settings.events or not remembered:
        return run
    matrix = matrix_in(parse_events(remembered))
    if run.matrices and matrix not in run.matrices:
        remembered = with_matrix(remembered, None)
    if not remembered or (run.events and all(marker.text.startswith("{") for marker in run.recording.markers)):
        return run
    again = read_run(Path(run.name), replace(reading, events=remembered))
    # Markers that the model names and this file lacks are no mistake of the user's.
    recording = replace(again.recording, warnings=run.recording.warnings)
    return replace(again, recording=recording, matrices=run.matrices)


def read_for_layout(run: Run, reading: Reading, rows: int, columns: int) -> Run:
    """Read a run again with the matrix of the user's layout, if that is one of several that its codes fit."""
    shaped = [each for each in run.matrices if (len(each.rows), len(each.columns)) == (rows, columns)]
    if not shaped or len(run.matrices) == 1:
        return run
    return read_run(Path(run.name), replace(reading, events=with_matrix(reading.events, shaped[0])))


def choose_preprocessing(runs: Sequence[Run], band: Band) -> tuple[Preprocessing, dict[str, str]]:
    """The usable channels that all the runs share, and the reason for dropping each other one."""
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
    amplitudes = [_amplitude(run, kept, band) for run in runs]
    if max(amplitudes) > 200 * min(amplitudes):
        small, large = (runs[amplitudes.index(pick(amplitudes))].name for pick in (min, max))
        raise VolitionError(f"The EEG in {small} is far smaller than in {large}, as if in another unit. Leave one out.")
    covariance = ChannelCovariance(kept, np.mean([_covariance(run, kept, band) for run in runs], axis=0))
    return Preprocessing(kept, first.rate_hz, band, float(np.median(amplitudes)), covariance), dropped


def _amplitude(run: Run, names: Sequence[str], band: Band) -> float:
    """The median channel's robust SD after the band-pass, over half a minute from the middle of the run."""
    info, eeg = detect_unit(run.recording.info, run.recording.eeg).info, run.recording.eeg
    rows, first = info.rows(names), max(0, len(eeg) // 2 - round(15 * info.rate_hz))
    excerpt = in_microvolts(eeg.samples[rows, first : first + round(30 * info.rate_hz)], info.gains(rows))
    amplitude = float(np.median(robust_sd(CausalFilter(band, info.rate_hz, len(rows))(excerpt)[:, ::4])))
    return amplitude if amplitude > 1e-20 else 1.0


def _covariance(run: Run, names: Sequence[str], band: Band) -> Floats:
    """Of the band-passed channels, over at most three minutes from the middle of the run."""
    info, eeg = detect_unit(run.recording.info, run.recording.eeg).info, run.recording.eeg
    rows, first = info.rows(names), max(0, len(eeg) // 2 - round(90 * info.rate_hz))
    excerpt = eeg[first : first + round(180 * info.rate_hz)]
    with np.errstate(all="ignore"):
        breaks = 1 + np.flatnonzero(np.abs(np.diff(excerpt.stamps_s)) > RESTART_S)
    pieces = np.split(in_microvolts(excerpt.samples[rows], info.gains(rows)), breaks[:_MOST_BREAKS], axis=1)
    filtered = np.hstack([CausalFilter(band, info.rate_hz, len(rows))(piece) for piece in pieces])
    return usual_covariance(filtered, info.rate_hz)


@dataclass
class Losses:
    """The rejected epochs and the warnings of any number of runs."""

    rejections: RejectionCounts
    notes: list[str] = field(default_factory=list)

    def describe(self) -> list[str]:
        return [*self.notes, *self.rejections.describe()]


def cut_epochs(
    run: Run,
    preprocessing: Preprocessing,
    window_of: Callable[[Event], EpochWindow | None],
    losses: Losses | None = None,
    repair: RepairRule | None = None,
) -> list[Epoch]:
    """Pass a run through the live engine, adding what it lost to ``losses``."""
    engine = Engine(run.recording.info, preprocessing, window_of, repair=repair)
    epochs = [epoch for chunk, events in run.recording.play(run.events) for epoch in engine.push(chunk, events)]
    epochs += engine.finish()
    if losses:
        losses.rejections.rejected.update(engine.rejections.rejected)
        fresh = (note for note in engine.gaps.warnings() if note != engine.gaps.notes.get("size"))
        losses.notes += [run.about(note) for note in fresh if note not in run.warnings]
    return epochs


def stratified_folds(labels: Array, count: int = 5) -> list[Array]:
    """Test masks for blockwise stratified cross-validation: each holds a contiguous share of every class."""
    folds = np.empty(len(labels), int)
    for label in np.unique(labels):
        members = labels == label
        folds[members] = np.arange(members.sum()) * count // members.sum()
    return [folds == fold for fold in np.unique(folds)]


def unknown_markers(run: Run, wanted: type[Event] | None) -> VolitionError:
    """``wanted`` is the kind of event that was looked for, if that is known."""
    found = run.unknown_markers
    if not found:
        return VolitionError(f"{run.name} has no markers. Choose a recording made with stimuli or cues.")
    if len(found) < 2 and wanted is None:
        return VolitionError(
            f"{run.name} has no stimuli or cues. For alert and drowsy stretches, add --paradigm vigilance."
        )
    steps_s = np.diff([marker.time_s for marker in run.recording.markers])
    as_flashes = wanted is Flash if wanted else len(steps_s) > 50 and 0.03 < float(np.median(steps_s)) < 0.5
    return VolitionError(explain_unknown(found, f"in {run.name}", as_flashes)).among(sorted(found))


def decode(run: Run, decoder: Decoder, progress: Progress = no_progress) -> None:
    played = 0
    for chunk, events in run.recording.play(run.events, 10):
        decoder.feed(chunk, events)
        played += len(chunk)
        progress(played / len(run.recording.eeg))
    decoder.finish()
