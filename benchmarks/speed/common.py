"""What the speed benchmarks share."""

import resource
import subprocess
import sys
import time

import numpy as np

from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Rig, Setup, VirtualClock
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.runs import begin_calibration


def report(work, measured, target, met):
    print(f"{'met   ' if met else 'MISSED'}  {work}: {measured} (target: {target})", flush=True)


def median_seconds(*works, repeats):
    """The works take turns, so that a change in the machine's load falls on all alike."""
    times = np.empty((repeats, len(works)))
    for row in times:
        for index, work in enumerate(works):
            started = time.perf_counter()
            work()
            row[index] = time.perf_counter() - started
    return np.median(times, axis=0)


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def simulated_rig(channels=8, rate_hz=250, seed=0):
    clock = VirtualClock()
    source = SyntheticSource(clock, seed, [f"Ch{row + 1}" for row in range(channels)], rate_hz)
    return Rig(Setup("synthetic", SourceSettings(seed=seed), headless=True), source, clock, source.info)


def calibration_run(rig, characters=5, repetitions=15):
    session, steps = begin_calibration(rig, SpellerOptions(characters=characters, repetitions=repetitions))
    simulate(session, steps, rig.clock)
    session.close()
    return read_run(session.recorder.path, Reading())


def in_another_process(module, call):
    code = f"import benchmarks.speed.{module} as it; it.{call}"
    return subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
