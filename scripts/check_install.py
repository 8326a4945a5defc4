"""Install Volition into a new environment outside the checkout, run the demo, and open the console.

python scripts/check_install.py dist/volition-*.whl
python scripts/check_install.py git+file://$PWD
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

OPEN_CONSOLE = """
from importlib.resources import files
from PyQt5.QtCore import QTimer
from volition.app import cli
from volition.app.stage.startup import application

def close():
    for window in application().topLevelWidgets():
        if window.isVisible():
            print(type(window).__name__)
            window.close()

assert files("volition").joinpath("py.typed").is_file()
application()
timer = QTimer()
timer.timeout.connect(close)
timer.start(500)
raise SystemExit(cli.run([]))
"""


def main(wanted):
    wanted = str(Path(wanted).resolve()) if Path(wanted).exists() else wanted
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        programs = Path(folder) / ("Scripts" if os.name == "nt" else "bin")
        environment = {**os.environ, "VOLITION_HOME": folder, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": ""}

        def run(program, *arguments):
            options = {"cwd": folder, "env": environment, "check": True, "stdout": subprocess.PIPE, "text": True}
            return subprocess.run([programs / program, *arguments], timeout=600, **options).stdout.strip()

        run("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", wanted)
        assert run("volition", "demo", "--headless", "--seed", "0") == "HELLO WORLD"
        assert run("python", "-c", OPEN_CONSOLE) == "Console"
        print(f"{run('volition', '--version')} installs, types and opens its console")


if __name__ == "__main__":
    main(sys.argv[1])
