"""Walk through the console with the simulator, and photograph every screen.

    xvfb-run -s '-screen 0 1366x768x24' python -m scripts.screenshots FOLDER

The README's pictures are speller.png and console.png from this, in docs/images.
"""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from volition.app.stage.startup import application
from volition.paradigms.imagery.runs import ImageryOptions
from volition.paradigms.speller.options import SpellerOptions


def main(folder):
    running = application()
    from PyQt5.QtTest import QTest

    from volition.app.console.window import Console
    from volition.app.console.workspace import Workspace

    def wait_until(condition):
        while not condition():
            QTest.qWait(10)

    def photograph(name, wait_ms=300):
        QTest.qWait(wait_ms)
        console.grab().save(str(folder / f"{name}.png"))

    def photograph_stage(name):
        window = console.running.stage.window
        window.raise_()
        running.primaryScreen().grabWindow(window.winId()).save(str(folder / f"{name}.png"))

    def shows(page):
        return lambda: console.stack.currentWidget() is page

    workspace = Workspace(options={"speller": SpellerOptions(), "imagery": ImageryOptions()})
    workspace.base = replace(workspace.base, settings=replace(workspace.base.settings, seed=1))
    workspace.options["speller"] = replace(workspace.options["speller"], characters=3, look_s=1)
    workspace.options["imagery"] = replace(workspace.options["imagery"], trials=10, rest_s=1)
    console = Console(workspace)
    console.setGeometry(running.primaryScreen().geometry())
    console.show()
    person, source, signal, calibrate, use, files = console.pages.values()
    photograph("person")
    person.name.setText("Demo")
    person.add.click()
    source.sources.setCurrentRow(0)
    photograph("source")
    source.sources.setCurrentRow(1)
    source.next.click()
    photograph("signal", 7000)
    signal.next.click()
    photograph("calibrate")
    calibrate.start.click()
    photograph("calibrating", 6000)
    wait_until(shows(console.busy))
    photograph("fitting", 100)
    wait_until(shows(calibrate))
    photograph("verdict")
    (folder / "speller.html").write_bytes(calibrate.fitted.report.read_bytes())
    workspace.options["speller"] = replace(workspace.options["speller"], text="I would like some tea")
    calibrate.next.click()
    photograph("use")
    use.start.click()
    decoder = console.running.session.decoder
    wait_until(lambda: decoder.text.startswith("I WOULD L") and console.running.stage.step.scene.lit)
    QTest.qWait(40)
    photograph_stage("speller")
    wait_until(lambda: decoder.selector.attempt and decoder.selector.attempt.flashes > 8)
    photograph("console", 0)
    console.running.stop.click()
    photograph("typed")
    console.go("Calibrate")
    calibrate.paradigm.setCurrentIndex(1)
    calibrate.start.click()
    wait_until(shows(calibrate))
    (folder / "imagery.html").write_bytes(calibrate.fitted.report.read_bytes())
    calibrate.next.click()
    use.start.click()
    photograph("steering", 15000)
    console.running.stop.click()
    console.go("Files")
    photograph("files")
    files.recordings.setCurrentRow(2)
    files.replay.click()
    wait_until(shows(console.replaying))
    console.replaying.view.play.click()
    photograph("replay", 9000)
    console.go("Person")
    photograph("next-day")
    person.add.click()
    QTest.qWait(300)
    running.primaryScreen().grabWindow(0).save(str(folder / "error.png"))
    console.close()


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as os.environ["VOLITION_HOME"]:
        main(Path(sys.argv[1]))
