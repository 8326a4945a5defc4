"""Serves a recording over real LSL with a fault in its middle: python -m tests.faulty_amplifier FILE NAME FAULT"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from volition.drivers.files.readers import read_recording
from volition.drivers.headers import describe
from volition.drivers.lsl.config import now
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.drivers.playback import Playback
from volition.signals.channels import Chunk

FAULT_S = (24.6, 49)  # Covers the second character.
SPEED = 15


def heard(outlet):
    while not outlet.has_listener:
        time.sleep(0.02)
    return outlet


def serve(path, name, fault):
    recording = read_recording(Path(path))
    header, playback = describe(recording.info, name), Playback(recording)
    eeg, markers = Outlet(header), Outlet.for_markers(f"{name}-markers")
    heard(eeg)
    heard(markers)
    stretch = 1.02 if fault == "wrong rate" else 1
    shift_s = {"unix": time.time(), "own clock": 1e7}.get(fault, now()) - playback.start_s * stretch
    begun, delayed = False, ()
    while playback.position_s < 74:
        time.sleep(0.02)
        chunk, due = playback.advance(0.02 * SPEED)
        during = FAULT_S[0] < playback.position_s < FAULT_S[1]
        if during and not begun:
            begun = True
            shift_s -= 500 * (fault == "reset")
            if fault in ("vanish", "other rate"):
                del eeg
                eeg = Outlet(replace(header, rate_hz=500)) if fault == "other rate" else None
                print(input(), flush=True)  # The test says when the fault has been noticed.
                del eeg
                eeg = heard(Outlet(header))
            elif fault == "stall":
                print(input(), flush=True)
        samples, stamps_s = chunk.samples.copy(), chunk.stamps_s * stretch + shift_s
        if during and fault in ("nan", "flat", "noise"):
            samples[4] = {"nan": np.nan, "flat": 187_500, "noise": np.random.default_rng().normal(0, 3000, len(chunk))}[
                fault
            ]
        if fault == "bursts":
            stamps_s = np.repeat(stamps_s[np.minimum(np.arange(4, len(chunk) + 4, 5), len(chunk) - 1)], 5)[: len(chunk)]
        kept = np.arange(len(chunk)) > 39 if during and fault == "loss" else np.ones(len(chunk), bool)
        if not (during and fault in ("stall", "vanish", "other rate")):
            eeg.push(Chunk(samples[:, kept], stamps_s[kept]))
        due = tuple(Marker(marker.time_s * stretch + shift_s, marker.text) for marker in due)
        if fault == "late and twice":
            delayed += due
            due, delayed = 2 * delayed[:-20], delayed[-20:]
        markers.push_markers(due)
    markers.push_markers(delayed)
    input()


if __name__ == "__main__":
    serve(*sys.argv[1:])
