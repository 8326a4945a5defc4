"""Feeding damaged files to our parsers, under a cap on memory and time: python -m tests.fuzzing ROUNDS [SEED]

Anything but success or a one-line VolitionError is printed, with the seed that makes it again.
"""

import io
import json
import os
import random
import resource
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np

from tests.support import bci2000_file, make_decoder, rewrite
from volition.app import cli
from volition.basics.errors import VolitionError
from volition.basics.values import to_plain
from volition.calibration.inspection import inspect_run
from volition.calibration.runs import read_run
from volition.drivers.files.labels import read_labels
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.translator import Translator
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare
from volition.speller.keyboard.layout_file import load_layout
from volition.speller.keyboard.state import Keyboard
from volition.store.models import load_model

MOST_BYTES, MOST_CPU_S = 3 * 2**30, 10
TOKENS = [
    b"-1",
    b"0",
    b"1e999",
    b"99999999999999",
    b"nan",
    b"null",
    b"[]",
    b"{",
    b"}",
    b'"',
    b",",
    b"\n",
    b" ",
    b"%",
    b"\xff" * 8,
    b"\0" * 8,
]
VALUES = [None, -1, 0, 1e300, 10**30, "", "x", [], {}, [[]], True]
MARKERS = [
    "32773",
    "32777",
    "33026",
    "33036",
    "33285",
    "32779",
    "32774",
    "769",
    "Trial Started",
    "Trial Ends",
    "p300,m,7,3,1,7",
    "mi,2,1,2.0",
]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at = rng.randrange(1 + min(len(content), rng.choice((300, 2500, len(content)))))
        if digits := [index for index in range(at, min(at + 40, len(content))) if content[index] in b"0123456789"]:
            at = rng.choice((at, digits[0]))
        piece = rng.choice((rng.choice(TOKENS), rng.randbytes(1), b"", content[max(0, at - 30) : at]))
        content[at : at + rng.choice((0, 1, len(piece), len(piece), 20, 0 if rng.random() < 0.9 else len(content)))] = (
            piece
        )
    return bytes(content)


def with_one_changed(value, rng):
    if isinstance(value, dict) and value and rng.random() < 0.95:
        key = rng.choice(list(value))
        return {**value, key: with_one_changed(value[key], rng)}
    if isinstance(value, list) and value and rng.random() < 0.7:
        return [with_one_changed(value[0], rng), *value[1:]]
    return rng.choice(VALUES)


class Targets:
    def __init__(self, folder):
        self.folder = folder
        live = ["--source", "synthetic", "--headless", "--seed", "0"]
        self.model_path = folder / "model.npz"
        cli.run(["calibrate", *live, "--characters", "2", "--no-report", "--output", str(self.model_path)])
        cli.run(
            [
                "spell",
                *live,
                "--model",
                str(self.model_path),
                "--duration",
                "5",
                "--language",
                "none",
                "--record",
                str(folder / "run.xdf"),
            ]
        )
        self.model, self.run = load_model(self.model_path), read_run(folder / "run.xdf", Reading())

    def saved(self, suffix, content):
        path = self.folder / f"input{suffix}"
        path.write_bytes(content)
        return path

    def replay(self, path):
        run = read_run(path, Reading())
        json.dumps(to_plain(inspect_run(run)), allow_nan=False)
        outcome = prepare(run, self.model, Reading(), Overrides()).decode()
        json.dumps(outcome.to_plain(), allow_nan=False)

    def xdf(self, rng):
        self.replay(self.saved(".xdf", mutated((self.folder / "run.xdf").read_bytes(), rng)))

    def settings(self, rng):
        (path := self.folder / "settings.xdf").unlink(missing_ok=True)
        settings = vars(self.run.recording.settings)
        key = rng.choice([*settings, *["decoding"] * 20])
        self.replay(rewrite(self.run.recording, path, **{**settings, key: with_one_changed(settings[key], rng)}))

    def bci2000(self, rng):
        self.replay(self.saved(".dat", mutated(bci2000_file(), rng)))

    def csv(self, rng):
        rows = "".join(f"{1.6e9 + n / 256:.3f},{n},1.5,{int(n == 9)}\n" for n in range(40))
        self.replay(self.saved(".csv", mutated(f"timestamps,TP9,AF7,Marker\n{rows}".encode(), rng)))

    def labels(self, rng):
        read_labels(self.saved(".csv", mutated(b"time,value\n0,0.1\n1:30,0.5\n200,1\n", rng)))

    def layout(self, rng):
        original = rng.choice(sorted(Path("volition/speller/keyboard/layouts").iterdir())).read_bytes()
        keyboard = Keyboard(load_layout(str(self.saved(".txt", mutated(original, rng))))[0])
        for _ in range(10):
            keyboard.press(rng.randrange(len(keyboard.labels)), keyboard.prior())

    def markers(self, rng):
        recording, translator = self.run.recording, Translator()
        texts = [rng.choice(rng.choice((MARKERS, [marker.text for marker in recording.markers]))) for _ in range(30)]
        texts = [
            mutated(text.encode(), rng).decode("utf-8", "replace") if rng.random() < 0.3 else text for text in texts
        ]
        times_s = [1000 + n / 8 if rng.random() < 0.9 else rng.choice((0, 1e12, np.nan, np.inf)) for n in range(30)]
        decoder = make_decoder(self.model, self.run, adapt=True)
        decoder.feed(recording.eeg, translator.push(map(Marker, times_s, texts)) + translator.finish())
        decoder.finish()

    def model_file(self, rng):
        with np.load(self.model_path) as opened:
            arrays = dict(opened)
        name, kind = rng.choice(list(arrays)), rng.randrange(4)
        if kind == 0:
            arrays["header"] = np.array(json.dumps(with_one_changed(json.loads(str(arrays["header"])), rng)))
        elif kind == 1 and name != "header":
            array = arrays[name]
            arrays[name] = rng.choice((array * 0, -array, array * 1e300, array.ravel()[:3], array[None], np.array(1)))
        np.savez(packed := io.BytesIO(), **arrays)
        if kind == 2:
            with zipfile.ZipFile(packed) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
                for entry in old.namelist():
                    new.writestr(entry, mutated(old.read(entry), rng) if entry == f"{name}.npy" else old.read(entry))
        model = load_model(self.saved(".npz", mutated(packed.getvalue(), rng) if kind == 3 else packed.getvalue()))
        outcome = prepare(self.run, model, Reading(), Overrides()).decode()
        json.dumps(outcome.to_plain(), allow_nan=False)


def too_slow(*_):
    raise SystemError(f"over {MOST_CPU_S} s")


def fuzz(rounds, first_seed=0):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VOLITION_HOME"] = folder
        targets, failures = Targets(Path(folder)), {}
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
        signal.signal(signal.SIGVTALRM, too_slow)
        warnings.simplefilter("ignore")
        for seed in range(first_seed, first_seed + rounds):
            for name in ("xdf", "settings", "bci2000", "csv", "labels", "layout", "markers", "model_file"):
                signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_S)
                try:
                    getattr(targets, name)(random.Random(seed))
                except Exception as error:
                    if not isinstance(error, VolitionError) or isinstance(error.__cause__, MemoryError | SystemError):
                        place = traceback.extract_tb(error.__traceback__)
                        ours = [
                            f"{Path(frame.filename).name}:{frame.lineno}"
                            for frame in place
                            if "site-packages" not in frame.filename
                        ]
                        failures.setdefault(ours[-1], f"{name}, seed {seed}, {' '.join(ours[-3:])}: {error!r}"[:300])
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print("\n".join(failures.values()) or f"{8 * rounds} inputs gave only results and clear errors")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(fuzz(*map(int, sys.argv[1:])))
