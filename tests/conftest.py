import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

# Before anything loads NumPy, liblsl or Qt. Subprocesses inherit all of it.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["QT_QPA_PLATFORM"] = os.environ.pop("VOLITION_TEST_PLATFORM", "offscreen")
os.environ["SPEECHD_CMD"] = "false"  # Tests start no speech server, and reach none of the desktop's services.
_scratch = Path(tempfile.mkdtemp(prefix="volition-tests-"))
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ["LSLAPICFG"] = str(_scratch / "lsl_api.cfg")
os.environ["VOLITION_HOME"] = str(_scratch / "home")
os.environ["XDG_RUNTIME_DIR"] = os.environ["XDG_DATA_HOME"] = str(_scratch)
os.environ["PULSE_SERVER"] = f"unix:{_scratch / 'no-sound'}"
for _name in ("DBUS_SESSION_BUS_ADDRESS", "SPEECHD_ADDRESS", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE"):
    os.environ.pop(_name, None)

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from tests.desktop import desktop_on  # noqa: E402
from tests.support import Outcome  # noqa: E402
from volition.app import cli  # noqa: E402
from volition.calibration.pictures.picture import MEDIA_TYPES, Picture  # noqa: E402
from volition.calibration.speller import measures  # noqa: E402
from volition.drivers.lsl.config import THIS_MACHINE  # noqa: E402

measures._LONGEST_S = 90  # Every verdict rehearses some typing, and the tests ask for a hundred verdicts.

# The session id hides these streams from those of other test processes.
# Each worker has ports of its own, since a stream that finds none free in the range cannot be discovered.
_port = 17000 + 100 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
_own = THIS_MACHINE.replace("[lab]\n", f"[lab]\nSessionID = {uuid.uuid4().hex}\n")
(_scratch / "lsl_api.cfg").write_text(_own.replace("[ports]\n", f"[ports]\nBasePort = {_port}\n"))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


_SLOW_FIXTURES = {"data", "spawn", "xvfb", "operator", "speller_run", "cvep_run", "imagery_run", "best_pair"}


def pytest_collection_modifyitems(items):
    for item in items:
        if _SLOW_FIXTURES & set(item.fixturenames) or item.path.parent.name in ("paradigms", "evaluation"):
            item.add_marker(pytest.mark.slow)
    # Tests that wait on real time are dealt out evenly, so that the cores have other work meanwhile.
    waiting = [item for item in items if {"xvfb", "operator"} & set(item.fixturenames)]
    others = [item for item in items if item not in waiting]
    for number, item in enumerate(waiting):
        others.insert(number * len(items) // len(waiting), item)
    items[:] = others


@pytest.fixture(autouse=True)
def undrawn_pictures(request, monkeypatch):
    """Drawing is half of a calibration's time. Other tests than those of pictures get their captions alone."""
    if not (request.node.get_closest_marker("draws") or request.node.path.parent.name == "calibration"):
        monkeypatch.setattr(Picture, "files", lambda self, kinds=MEDIA_TYPES: dict.fromkeys(kinds, b""))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("VOLITION_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("VOLITION_DATA"):
        pytest.skip("set VOLITION_DATA to the folder of real recordings")
    return Path(os.environ["VOLITION_DATA"])


@pytest.fixture
def volition(capsys):
    """Run a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = cli.run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def spawn():
    """Start Python in another process, which ends with the test."""
    processes = []

    def start(*arguments, env=None):
        command = [sys.executable, *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(subprocess.Popen(command, text=True, env=env, cwd=Path(__file__).parent.parent, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
        for pipe in (process.stdin, process.stdout, process.stderr):
            pipe.close()


@pytest.fixture
def xvfb():
    """The environment for a process with a real X display."""
    if not shutil.which("Xvfb"):
        pytest.skip("install Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset", "-dpi", "96"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        display = {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        yield {**os.environ, **display, "QT_XCB_GL_INTEGRATION": "none"}  # OpenGL in software takes a whole core.
        server.terminate()


@pytest.fixture
def desktop(xvfb):
    with desktop_on(xvfb) as made:
        yield made


@pytest.fixture
def operator(qtbot):
    from tests.operator import Operator

    made = Operator(qtbot)
    yield made
    made.console.shut()


@pytest.fixture(scope="session")
def speller_run(tmp_path_factory):
    """A simulated calibration: the paths of its model and its recording."""
    folder = tmp_path_factory.mktemp("speller")
    model, recording = folder / "model.npz", folder / "calibration.xdf"
    live = ["--source", "synthetic", "--headless", "--seed", "1", "--characters", "8"]
    assert cli.run(["calibrate", "--no-report", *live, "--record", str(recording), "--output", str(model)]) == 0
    return model, recording


@pytest.fixture(scope="session")
def cvep_run(tmp_path_factory):
    """The same for c-VEP, from a strong responder's three rearmost electrodes."""
    folder = tmp_path_factory.mktemp("cvep")
    model, recording = folder / "model.npz", folder / "calibration.xdf"
    live = ["--source", "synthetic", "--headless", "--seed", "1", "--response", "2", "--record", str(recording)]
    plan = ["--stimulation", "cvep", "--characters", "4", "--channels", "PO7,Oz,PO8"]
    assert cli.run(["calibrate", "--no-report", *live, *plan, "--output", str(model)]) == 0
    return model, recording


@pytest.fixture(scope="session")
def imagery_run(tmp_path_factory):
    """The same for imagery."""
    folder = tmp_path_factory.mktemp("imagery")
    model, recording = folder / "model.npz", folder / "calibration.xdf"
    live = ["--source", "synthetic", "--headless", "--seed", "1", "--paradigm", "imagery", "--trials", "24"]
    assert (
        cli.run(
            [
                "calibrate",
                "--no-report",
                *live,
                "--rest-seconds",
                "2",
                "--record",
                str(recording),
                "--output",
                str(model),
            ]
        )
        == 0
    )
    return model, recording


@pytest.fixture(scope="session")
def best_pair(tmp_path_factory):
    """The model of a simulated person's trial for their best pair. It has learnt rest."""
    folder = tmp_path_factory.mktemp("best-pair")
    live = ["--source", "synthetic", "--headless", "--seed", "1", "--response", "2", "--record", str(folder / "a.xdf")]
    plan = ["--paradigm", "imagery", "--classes", "best-pair", "--trials", "24", "--trial-seconds", "3"]
    assert cli.run(["calibrate", "--no-report", *live, *plan, "--output", str(folder / "model.npz")]) == 0
    return folder / "model.npz"
