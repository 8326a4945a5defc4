"""Helpers that tests share."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes
from volition.live.observer import Observer
from volition.paradigms.decoders import Overrides
from volition.paradigms.running import Plan, begin
from volition.paradigms.table import of_model
from volition.signals.channels import Channel, Chunk, StreamInfo
from volition.store.model_folder import StoredModel


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one line of a refusal."""
        assert (self.status, self.out) == (2, ""), self.err
        assert "Traceback" not in self.err
        (line,) = [line for line in self.err.splitlines() if line.startswith("Error: ")]
        assert self.err.endswith(line + "\n")
        return line


def sampled(values, *chosen):
    """Parameters of which `make test` runs just the ``chosen`` ones, and `make test-all` every one."""
    return [each if each in chosen else pytest.param(each, marks=pytest.mark.thorough) for each in values]


def finished(process, timeout=200):
    out, err = process.communicate(timeout=timeout)
    return Outcome(process.returncode, out, err)


def stream_info(count=2, rate_hz=250, dtype="float32"):
    return StreamInfo("Test", rate_hz, tuple(Channel(f"Ch{row + 1}") for row in range(count)), dtype)


def counting_chunk(count, rate_hz=250, channels=2, start_s=100.0):
    """Noise whose first channel is the sample index, so that a lost sample shows."""
    samples = np.random.default_rng(0).normal(size=(channels, count)).astype(np.float32)
    samples[0] = np.arange(count)
    return Chunk(samples, start_s + np.arange(count) / rate_hz)


def write_xdf(path, info, chunk, markers=(), **settings):
    recorder = Recorder(path, info, RunNotes(**settings))
    recorder.write(chunk, markers)
    recorder.close()
    return path


def rewrite(recording, path, **changes):
    """Save a recording again, with some parts changed."""
    parts = {"info": recording.info, "chunk": recording.eeg, "markers": recording.markers, **changes}
    return write_xdf(path, **parts)


def bci2000_file():
    """Two channels and a 2×2 matrix, in which the person attends the second key through one repetition."""
    lines = [
        "[ State Vector Definition ]",
        "StimulusCode 4 0 0 6",
        "StimulusType 1 0 1 2",
        "PhaseInSequence 2 0 0 0",
        "[ Parameter Definition ]",
        "Source int SamplingRate= 100Hz // rate",
        "Source list ChannelNames= 2 Cz Pz",
        "Source floatlist SourceChOffset= 2 0 10",
        "Source floatlist SourceChGain= 2 0.5 2mV",
        "App matrix TargetDefinitions= 4 { Display Enter } A A %3F %3F Sp %20 BS <BS>",
        "App intlist NumMatrixColumns= 1 2",
        "App int NumMatrixRows= 2 6 1 %",
    ]
    rest = "\r\n".join(["", *lines, "", ""])
    first = "BCI2000V= 1.1 HeaderLen= {:6} SourceCh= 2 StatevectorLen= 2 DataFormat= int16"
    states = np.full(100, 2)
    for code in (1, 2, 3, 4):
        states[10 * code : 10 * code + 3] += code << 6 | (code in (1, 4)) << 10
    rows = np.column_stack([np.arange(100), np.arange(100), states]).astype("<i2")
    return (first.format(len(first.format(0)) + len(rest)) + rest).encode() + rows.tobytes()


class Listener(Observer):
    """Keeps a session's events and faults."""

    def __init__(self, session):
        self._health, self.events, self.faults, self.is_closed = session.health, [], set(), False
        session.observers.append(self)

    def on_samples(self, chunk, events):
        self.events += events

    def stalled(self):
        self.faults.add(self._health.fault or "")

    def closed(self):
        self.is_closed = True


def begin_use(rig, model, options):
    return begin(rig, Plan(of_model(model), options, StoredModel(Path("model.npz"), model)))


def make_decoder(model, run, **overrides):
    return of_model(model).replay_decoder(model, run, Overrides(**overrides))
