"""Helpers that tests share."""

import json
from dataclasses import dataclass

import numpy as np

from volition.drivers.files.recorder import Recorder
from volition.signals.channels import Channel, Chunk, StreamInfo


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
    recorder = Recorder(path, info, settings)
    recorder.write(chunk, markers)
    recorder.close()
    return path


def rewrite(recording, path, **changes):
    """Save a recording again, with some parts changed."""
    parts = {"info": recording.info, "chunk": recording.eeg, "markers": recording.markers, **changes}
    return write_xdf(path, **parts)
