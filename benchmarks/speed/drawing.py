"""Painting flashes on a full screen while the console's operator page runs."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.speed.common import report
from volition.app.stage.startup import application
from volition.paradigms.running import Plan
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.table import named

FLASHES = 400


def drawing():
    _measure("a flash", SpellerOptions(characters=9))


def flicker():
    _measure("a c-VEP frame of the keyboard layout", SpellerOptions("keyboard", characters=9, stimulation="cvep"))


def _measure(what, options):
    running = application()
    from PyQt5.QtTest import QTest

    from volition.app.console.window import Console
    from volition.app.console.workspace import Workspace
    from volition.app.stage.window import Stage

    times_ms, draw = [], Stage._draw

    def timed(stage):
        started = time.perf_counter()
        draw(stage)
        if getattr(stage.step.scene, "lit", ()):
            times_ms.append(1000 * (time.perf_counter() - started))

    Stage._draw = timed
    workspace = Workspace()
    workspace.choose_person("Benchmark")
    workspace.connect(replace(workspace.profile, source="synthetic"))
    console = Console(workspace)
    console.resize(1366, 768)
    console.show()
    console.run(Plan(named("speller"), options), None, None)
    console.running.stage.window.resize(1920, 1080)
    while len(times_ms) < FLASHES:
        QTest.qWait(100)
    console.shut()
    share = np.percentile(times_ms, 99) / (1000 / 60)
    measured = f"median {np.median(times_ms):.1f} ms; 99% within {share:.2f} of a frame"
    report(f"drawing {what} at 1920 × 1080 ({running.platformName()})", measured, "0.25", share <= 0.25)
