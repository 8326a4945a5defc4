"""Walk through the console with the simulator, and photograph every screen.

    xvfb-run -s '-screen 0 1366x768x24' python -m scripts.screenshots FOLDER

Set QT_SCALE_FACTOR=1.5 to see them scaled. The README's picture is typing.gif from this, in docs/images.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QDialog

from volition.app import cli
from volition.app.console.page import BESIDE, select
from volition.app.console.views.voice_form import VoiceForm
from volition.app.console.window import Console
from volition.app.console.workspace import Workspace
from volition.app.stage.startup import application
from volition.app.stage.surfaces import fit
from volition.paradigms.speller.options import SpellerOptions

LIVE = ["--source", "synthetic", "--headless", "--subject", "Demo", "--seed", "1"]
PATIENCE_S = 300


class Tour:
    def __init__(self, folder):
        self.folder, self.workspace = folder, Workspace()
        self.workspace.base = replace(self.workspace.base, settings=replace(self.workspace.base.settings, seed=2))
        self.console = Console(self.workspace)
        fit(self.console, 1400, 860)
        self.console.move(0, 0)
        self.console.show()

    def wait_until(self, condition):
        end_s = time.monotonic() + PATIENCE_S
        while not condition():
            if time.monotonic() > end_s:
                self.photograph("stuck")
                raise TimeoutError(f"The tour is stuck. See {self.folder / 'stuck.png'}.")
            QTest.qWait(10)

    def photograph(self, name, wait_ms=400):
        QTest.qWait(wait_ms)
        application().primaryScreen().grabWindow(0).save(str(self.folder / f"{name}.png"))

    def frame(self):
        self.photograph("frame", 250)
        return Image.open(self.folder / "frame.png").convert("RGB").resize((683, 384), Image.LANCZOS)

    def dialog(self, name):
        self.wait_until(lambda: any(each.isVisible() for each in self.console.findChildren(QDialog)))
        self.photograph(name)
        for each in self.console.findChildren(QDialog):
            each.reject()

    def page(self, name):
        self.console.go(name)
        self.photograph(name.lower(), 1500)
        return self.console.pages[name]

    def set_up(self):
        self.page("Person").name.setText("Demo")
        self.console.pages["Person"].next.click()
        self.console.pages["Source"].sources.setCurrentRow(0)
        source = self.page("Source")
        source.how.click()
        self.dialog("reading")
        source.sources.setCurrentRow(1)
        source.next.click()
        self.photograph("signal", 4000)
        self.page("Calibrate")
        for command in (["calibrate"], ["calibrate", "--duration", "45"], ["spell"]):
            cli.run([*command, *LIVE])
        personal = self.page("Personal")
        personal.tabs.setCurrentIndex(1)
        personal.phrases.setPlainText("Please open the window\nGood night")
        self.photograph("phrases")
        personal.tabs.setCurrentIndex(2)
        voice = personal.findChild(VoiceForm)
        self.wait_until(lambda: voice.name.currentData() is not None or voice.problem.isVisible())
        self.photograph("sound")

    def type(self):
        self.workspace.options["speller"] = SpellerOptions(
            text="I would like some tea{speak}{Wait, I am typing}{pause}{call}"
        )
        use, running = self.page("Use"), self.console.running
        use.screen_choice.setCurrentText("Full screen")
        use.start.click()
        self.photograph("warning", 1000)
        running.pause.click()
        session, frames = running.session, []
        while not getattr(running.stage.step.scene, "said", ""):
            frames.append(self.frame())
        # Slow enough to stay under three flashes a second, for readers who are sensitive to them.
        frames = [each.quantize(32, Image.Quantize.FASTOCTREE) for each in (*frames[::2], *[self.frame()] * 5)]
        frames[0].save(self.folder / "typing.gif", save_all=True, append_images=frames[1:], duration=400, loop=0)
        self.wait_until(lambda: getattr(running.stage.step.scene, "is_small", False) and running.stage.step.scene.lit)
        self.photograph("rest", 30)
        self.wait_until(session.alarms.due)
        self.photograph("calling")
        running.halt.click()
        self.photograph("stopped")
        running.stage.window.hide()
        self.photograph("run", 1000)
        running.finish()
        self.photograph("typed", 1500)

    def watch(self):
        self.workspace.options["speller"] = SpellerOptions(text="Hello")
        use, running = self.page("Use"), self.console.running
        select(use.screen_choice, BESIDE)
        use.start.click()
        running.pause.click()
        self.wait_until(lambda: running.session.decoder.selections)
        self.photograph("beside")
        running.finish()
        self.wait_until(use.result.isVisible)

    def look_back(self):
        self.page("Files")
        files = self.console.pages["Files"]
        files.tabs.setCurrentIndex(1)
        self.photograph("models")
        files.tabs.setCurrentIndex(0)
        files.replay.click()
        self.wait_until(lambda: self.console.replaying.view)
        self.console.replaying.view.seek(30)
        self.photograph("replay", 1500)
        self.console.open_in_methods(self.workspace.person.files("recordings", "*calibration*"))
        self.page("Methods").compare.click()
        self.dialog("comparison")
        methods = self.console.pages["Methods"]
        methods.fit.click()
        self.wait_until(methods.result.isVisible)
        self.photograph("fitted")
        self.page("Person")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as os.environ["VOLITION_HOME"]:
        application()
        tour = Tour(Path(sys.argv[1]))
        tour.set_up()
        tour.type()
        tour.watch()
        tour.look_back()
        tour.console.shut()
