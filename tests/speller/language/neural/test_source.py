import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from tests.desktop import wait_until
from tests.language_models import write_model
from volition.speller.keyboard.localisation import localised
from volition.speller.language.neural.predictor import NeuralSetup
from volition.speller.language.neural.source import LATE, NeuralPredictions
from volition.speller.language.prior import WordPredictor

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it stops and inspects a process")]
KEYS = localised("talk", "en").key_texts


def test_the_built_in_model_serves_whenever_the_process_cannot(tmp_path):
    built_in = WordPredictor("en", KEYS, None)
    with closing(NeuralPredictions(NeuralSetup(write_model(tmp_path), "en", KEYS), waits=False)) as source:
        process = source.process
        source.prepare("")
        assert source.get(0) == built_in("")  # It is still loading.
        assert source.notes == [LATE]
        wait_until(lambda: len(process.answers) > 26)
        assert os.getpriority(os.PRIO_PROCESS, process.pid) >= min(19, os.nice(0) + 10)
        assert source.get(0) == built_in("")
        first = source.get(1)
        assert first != built_in("")

        def is_ahead(each):
            return each.text == "T" and each.passed_over == first.offers

        wait_until(lambda: any(map(is_ahead, process.answers.copy())))
        os.kill(process.pid, signal.SIGSTOP)
        source.prepare("T")
        second = source.get(2)
        assert source.late == 1  # That was computed ahead.
        started = time.monotonic()
        source.prepare("TH")
        assert source.get(3) == built_in("TH", first.offers + second.offers)
        assert time.monotonic() - started < 2
        assert (source.late, source.notes) == (2, [LATE])

        os.kill(process.pid, signal.SIGKILL)
        wait_until(lambda: process.problem)
        source.prepare("T")
        assert source.get(4) == second
        source.prepare("A ")
        assert source.get(5) == built_in("A ")
        assert source.notes == ["The neural language model has stopped. The built-in model offers the words instead."]


@pytest.mark.thorough
def test_the_process_ends_with_its_parent(tmp_path, spawn):
    program = (
        "import pathlib, sys, time\n"
        "from volition.speller.keyboard.localisation import localised\n"
        "from volition.speller.language.neural.source import NeuralPredictions, NeuralSetup\n"
        "setup = NeuralSetup(pathlib.Path(sys.argv[1]), 'en', localised('talk', 'en').key_texts)\n"
        "source = NeuralPredictions(setup, True); source.prepare(''); source.get(0)\n"
        "print(source.process.pid, flush=True); time.sleep(300)"
    )
    parent = spawn("-c", program, write_model(tmp_path))
    child = int(parent.stdout.readline())

    def is_running():
        try:
            return bool(Path(f"/proc/{child}/exe").readlink())
        except OSError:
            return False

    assert is_running()
    parent.kill()
    wait_until(lambda: not is_running(), 20)
