"""A simulated day of talk and rest, with lost streams and killed processes: python -m tests.day HOURS"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from volition.app import cli
from volition.drivers.files.readers import read_recording
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.observer import Observer
from volition.live.rig import Setup, open_rig
from volition.paradigms.running import begin, plan_use
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.table import named
from volition.store.home import Person

SHIFTS = 4
TALK = (
    "I WOULD LIKE SOME TEA.{speak}{I am tired}" + "{away}" * 16 + "{wake}THANK YOU.{pause}" + "{away}" * 10 + "{wake}"
)


def shift(number, seconds):
    """Tell the line after each decision, lose the stream for a minute, and die with no warning."""
    setup = Setup("synthetic", SourceSettings(seed=number), headless=True)
    options = SpellerOptions(text=TALK * round(1 + seconds / 300), restore=True)
    with open_rig(setup) as rig:
        read, start_s = rig.source.read, rig.clock()

        def lossy(timeout_s):
            chunk = read(timeout_s)
            if rig.clock() - start_s > seconds:
                os.kill(os.getpid(), signal.SIGKILL)
            return chunk[:0] if 10 < rig.clock() - start_s < 70 else chunk

        rig.source.read = lossy
        session, steps = begin(rig, plan_use(named("speller"), options, None, setup))

        class Teller(Observer):
            def decided(self, decision):
                conversation = session.decoder.selector.conversation
                print(json.dumps({"line": conversation.draft.text, "typed": session.decoder.text}), flush=True)

            def stalled(self):
                if session.alarms.answer():
                    print(json.dumps({"alarm": True}), flush=True)

        session.observers.append(Teller())
        Teller().decided(None)
        simulate(session, steps, rig.clock)


def day(hours):
    """All that was typed. It raises if any of it was lost."""
    cli.run(["calibrate", "--source", "synthetic", "--headless", "--seed", "9", "--no-report"])
    line, typed = "", []
    for number in range(SHIFTS):
        command = [sys.executable, "-c", f"from tests.day import shift; shift({number}, {3600 * hours / SHIFTS})"]
        ended = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parent.parent)
        assert ended.returncode == -signal.SIGKILL, ended.stderr
        told = [json.loads(each) for each in ended.stdout.splitlines()]
        assert told[0]["line"] == line
        assert sum("alarm" in each for each in told) == 1
        line = told[-1]["line"]
        typed.append(told[-1]["typed"])
    transcripts = [path.read_text("utf-8") for path in Person().files("transcripts", "*")][::-1]
    assert transcripts == [each + "\n" for each in typed]
    recordings = [read_recording(path) for path in Person().files("recordings", "*speller.xdf")]
    assert sum(len(each.eeg) / each.info.rate_hz for each in recordings) > 3600 * hours - SHIFTS * 150
    return "".join(typed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["VOLITION_HOME"]:
        print(f"{len(day(float(sys.argv[1])))} characters were typed, and none was lost.")
