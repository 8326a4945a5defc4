"""The neural model's process, as a run sees it. Nothing here waits, except ``wait_for``."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from volition.speller.language.neural.predictor import NeuralSetup
from volition.speller.language.neural.request import Request
from volition.speller.language.prior import Prediction

_WORKER = "volition.speller.language.neural.worker"
_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)
_NICENESS = 10
_LONGEST_WAIT_S = 600.0
_STOPPED = "The neural language model has stopped."


class ModelProcess:
    """``problem`` says why it will give no more answers."""

    def __init__(self, setup: NeuralSetup, has_low_priority: bool) -> None:
        self._has_low_priority = has_low_priority
        self.answers: dict[Request, Prediction] = {}
        self.problem: str | None = None
        self.pid: int | None = None
        self._changed = threading.Condition()
        self._outbox = SimpleQueue[object]()  # None ends the process.
        self._outbox.put(setup)
        self._process: subprocess.Popen[bytes] | None = None
        self._is_closed = False
        threading.Thread(target=self._run, name="neural model", daemon=True).start()

    def ask(self, requests: Sequence[Request]) -> None:
        """These are answered in order, in place of any that are still waiting."""
        if not self.problem:
            self._outbox.put([each for each in requests if each not in self.answers])

    def wait_for(self, request: Request) -> None:
        def is_over() -> bool:
            return request in self.answers or self.problem is not None or self._is_closed

        with self._changed:
            if not self._changed.wait_for(is_over, _LONGEST_WAIT_S):
                self.problem = _STOPPED

    def close(self) -> None:
        self._is_closed = True
        self._outbox.put(None)
        if self._process:
            self._process.kill()

    def _run(self) -> None:
        problem = _STOPPED
        try:
            with _start(self._has_low_priority) as process:
                self._process, self.pid = process, process.pid
                assert process.stdin and process.stdout
                writer = threading.Thread(target=self._write, args=(process.stdin,), daemon=True)
                writer.start()
                problem = self._read(process.stdout)
                process.kill()
                self._outbox.put(None)
                writer.join()
        except OSError as error:
            problem = f"The neural language model could not be started ({error.strerror})."
        finally:
            with self._changed:
                self.problem = None if self._is_closed else problem
                self._changed.notify_all()

    def _read(self, pipe: IO[bytes]) -> str:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while not isinstance(message := pickle.load(pipe), str):
                with self._changed:
                    self.answers[message[0]] = message[1]
                    self._changed.notify_all()
            return message
        return _STOPPED

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(pickle.dumps(message))
                pipe.flush()


def _start(has_low_priority: bool) -> subprocess.Popen[bytes]:
    """With one thread and no console window. It finds its modules where this process does."""
    paths = os.pathsep.join(each or os.curdir for each in sys.path)
    env = {**os.environ, **dict.fromkeys(_THREAD_COUNTS, "1"), "PYTHONPATH": paths}
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | (subprocess.BELOW_NORMAL_PRIORITY_CLASS if has_low_priority else 0)
    pipe, command = subprocess.PIPE, [sys.executable, "-P", "-m", _WORKER]
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=env, creationflags=flags
    )
    if sys.platform != "win32" and has_low_priority:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
    return process
