"""Kills 50 recorders at random moments, and prints how many samples each had been given by then."""

import json
import mmap
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np

from tests.support import counting_chunk, stream_info
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes

given = np.frombuffer(mmap.mmap(-1, 8 * 50), np.int64)
chunk, children = counting_chunk(100_000), []
for number, share in enumerate(np.random.default_rng(0).permutation(50)):
    if child := os.fork():
        children.append((child, number, 5 + 15 * share))
        continue
    recorder = Recorder(Path(sys.argv[1]) / f"{number}.xdf", stream_info(), RunNotes())
    for start in range(0, len(chunk), 5):
        given[number] = start + 5
        recorder.write(chunk[start : start + 5])
        time.sleep(0.02)
    os._exit(0)

while children:
    time.sleep(0.003)
    for entry in [each for each in children if given[each[1]] >= each[2]]:
        os.kill(entry[0], signal.SIGKILL)
        os.waitpid(entry[0], 0)
        children.remove(entry)
print(json.dumps(given.tolist()))
