"""Long and heavy runs, and the lightest one."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.speed.common import calibration_run, in_another_process, median_seconds, report, simulated_rig
from volition.calibration.runs import Request, read_run
from volition.calibration.speller.fitter import calibrate_speller
from volition.drivers.files.readers import read_recording
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import Header
from volition.drivers.intake.reading import Reading
from volition.drivers.lsl.config import now
from volition.drivers.lsl.outlets import Outlet
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.runs import begin_use
from volition.signals.channels import Chunk

WIDE_CHANNELS, WIDE_RATE_HZ, WIDE_S = 256, 2000, 120


def _typing(hours, after_each_hour=lambda: None):
    model, rig = calibrate_speller([calibration_run(simulated_rig())], Request()), simulated_rig(seed=1)
    session, steps = begin_use(rig, model, SpellerOptions(selections=20_000))
    for _ in range(hours):
        session.deadline_s = rig.clock() + 3600
        simulate(session, steps, rig.clock)
        after_each_hour()
    session.close()
    return model, session


def replay():
    model, session = _typing(1)
    started = time.perf_counter()
    outcome = prepare(read_run(session.recorder.path, Reading()), model, Reading(), Overrides()).decode()
    speed = 3600 / (time.perf_counter() - started)
    assert outcome.result == session.decoder.result()
    report("replay of an hour, with reading the file", f"{speed:.0f}× real time", "300×", speed >= 300)


def memory():
    import psutil

    sizes = []
    _typing(8, lambda: sizes.append(psutil.Process().memory_info().rss / 1e6))
    growth = sizes[-1] / sizes[0] - 1
    report(
        "eight simulated hours", f"{sizes[-1]:.0f} MB against {sizes[0]:.0f} MB, {growth:+.1%}", "10%", growth <= 0.1
    )


def send_wide():
    outlet, size = Outlet(Header("Wide", "EEG", WIDE_RATE_HZ, WIDE_CHANNELS)), WIDE_RATE_HZ // 100
    samples = np.random.default_rng(0).normal(size=(WIDE_CHANNELS, size)).astype(np.float32)
    input()
    start_s = now()
    for first in range(0, WIDE_RATE_HZ * WIDE_S, size):
        samples[0] = indices = np.arange(first, first + size)
        time.sleep(max(0, start_s + indices[-1] / WIDE_RATE_HZ - now()))
        outlet.push(Chunk(samples, start_s + indices / WIDE_RATE_HZ))
    input()


def recording():
    with in_another_process("endurance", "send_wide()") as sender, open_rig(Setup("lsl:Wide")) as rig:
        session = rig.session("wide", RunNotes())
        session.start()
        print(file=sender.stdin, flush=True)
        started = time.process_time()
        time.sleep(WIDE_S + 1)
        cores = (time.process_time() - started) / WIDE_S
        session.close()
        print(file=sender.stdin, flush=True)
    lost = len(np.setdiff1d(np.arange(WIDE_RATE_HZ * WIDE_S), read_recording(session.recorder.path).eeg.samples[0]))
    report(
        "recording 256 × 2000 Hz",
        f"{lost} samples lost, {cores:.2f} of a core",
        "none, under 1",
        not lost and cores < 1,
    )


def help_text():
    commands = (
        [Path(sys.executable).with_name("volition"), "--help"],
        [sys.executable, "-c", "import sklearn.linear_model"],
    )
    works = (lambda command=command: subprocess.run(command, check=True, capture_output=True) for command in commands)
    ours_s, peer_s = median_seconds(*works, repeats=7)
    report(
        "volition --help",
        f"{ours_s:.2f} s against {peer_s:.2f} s, {peer_s / ours_s:.1f}× faster",
        "3×",
        peer_s >= 3 * ours_s,
    )
