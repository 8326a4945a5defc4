"""Each piece of work beside its peer, in one run: python -m benchmarks.speed [NAME...]

Every measurement has a process of its own, with one BLAS thread and LSL kept on this machine.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from volition.drivers.lsl.config import THIS_MACHINE

MEASUREMENTS = {
    "gsda": "fitting",
    "large_gsda": "fitting",
    "calibration": "fitting",
    "latency": "latency",
    "replay": "endurance",
    "drawing": "drawing",
    "flicker": "drawing",
    "recording": "endurance",
    "memory": "endurance",
    "help_text": "endurance",
}

with tempfile.TemporaryDirectory() as folder:
    configuration = Path(folder) / "lsl_api.cfg"
    configuration.write_text(
        THIS_MACHINE.replace("[lab]\n", f"[lab]\nSessionID = bench{os.getpid()}\n").replace("-2", "-3")
    )
    os.environ.update(LSLAPICFG=str(configuration), VOLITION_HOME=folder, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    codes = [
        f"from benchmarks.speed.{MEASUREMENTS[name]} import {name}; {name}()" for name in sys.argv[1:] or MEASUREMENTS
    ]
    sys.exit(max(subprocess.run([sys.executable, "-c", code]).returncode != 0 for code in codes))
