"""Choosing the speller's stimulation, and how c-VEP looks."""

import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QImage, QPainter

from volition.app.stage.painting import Painters
from volition.speller.keyboard.layout_file import built_in
from volition.speller.stimulation.stimulus import Stimulus
from volition.speller.task import SpellerTask
from volition.store.home import Person

pytestmark = pytest.mark.qt_no_exception_capture


def test_the_console_compares_the_speeds_and_warns_before_any_flicker(operator, speller_run, cvep_run):
    (folder := Person("Sam").folder / "models").mkdir(parents=True)
    for day, (model, _) in enumerate((speller_run, cvep_run), 1):
        shutil.copy(model, folder / f"2026-01-0{day}_09-00-00-speller.npz")
    operator.enter_as("Sam")
    operator.click(operator.source.next, operator.signal)
    operator.go("Calibrate")
    page = operator.calibrate
    assert (page.stimulation.currentData(), page.start_now.isVisible()) == ("matrix", True)
    assert page.speeds.isVisible()
    assert [each in page.speeds.text() for each in ("(P300): ", "(c-VEP): ")] == [True, True]
    page.stimulation.setCurrentIndex(1)
    assert ("epilepsy" in page.suits.text(), page.start_now.isVisible(), page.method.count()) == (True, False, 1)
    operator.click(page.start)
    operator.wait(lambda: operator.console.running.stage)
    assert operator.console.running.stage.step.scene.title == "Warning: flickering light"


def test_redrawing_only_what_changed_gives_the_same_picture(qapp):
    task = SpellerTask(built_in("talk"), Stimulus(stimulation="cvep"), None, lambda: None, 0)
    scenes = [step.scene for step in task.calibrate([9], 1)]
    kept, whole, area = *(QImage(500, 360, QImage.Format_RGB32) for _ in range(2)), QRectF(0, 0, 500, 360)
    live, afresh, partial = Painters(), Painters(), 0
    for old, new in pairwise([scenes[-1], *scenes[:8], *scenes[-4:]]):
        painter = QPainter(kept)
        if region := live.changed(area, old, new):
            painter.setClipRegion(region)
            partial += 1
        live.paint(painter, area, new)
        painter.end()
        afresh.paint(painter := QPainter(whole), area, new)
        painter.end()
        assert kept == whole
    assert partial >= 6


@pytest.mark.parametrize("colours", ["dark", "light"])
def test_the_screen_is_as_bright_in_every_frame_as_between_selections(qapp, colours):
    stimulus, painters = Stimulus(colours=colours, stimulation="cvep"), Painters()
    scenes = [
        step.scene for step in SpellerTask(built_in("keyboard"), stimulus, None, lambda: None, 0).calibrate([9], 1)
    ]

    def luminance(scene):
        image = QImage(500, 360, QImage.Format_RGB32)
        painters.paint(painter := QPainter(image), QRectF(image.rect()), scene)
        painter.end()
        green = np.frombuffer(image.constBits().asstring(image.byteCount()), np.uint8)[1::4] / 255
        return ((green + 0.055) / 1.055) ** 2.4

    steady, first = luminance(scenes[1]), luminance(scenes[2])
    assert [luminance(each).mean() for each in scenes[2:12]] == pytest.approx([steady.mean()] * 10, rel=0.02)
    second = luminance(replace(scenes[2], lit=scenes[2].dark, dark=scenes[2].lit))
    assert (np.abs(first - second) / (first + second)).max() == pytest.approx(0.5, abs=0.03)
