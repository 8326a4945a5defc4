"""A desktop for a test of its own: a window manager, a sound server whose output is kept, and a voice."""

import re
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

RATE_HZ = 16000
_SENT = re.compile(r"\n(language|synthesis_voice|rate|volume)=(.*)|sent to output module: \|<speak>(.*)</speak>")
_NOTEPAD = """
from PyQt5.QtWidgets import QApplication, QPlainTextEdit
import json
application, pad = QApplication([]), QPlainTextEdit()
pad.setWindowTitle("Notepad")
pad.textChanged.connect(lambda: print(json.dumps(pad.toPlainText()), flush=True))
pad.show()
application.exec()
"""


def wait_until(condition, seconds=120):
    end_s = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end_s
        time.sleep(0.1)
    return found


class Desktop:
    def __init__(self, env, folder, stack):
        self.env, self._folder, self._stack = dict(env), folder, stack
        self._log_position, self._settings, self._utterances = 0, {}, []
        if "DISPLAY" in self.env:
            self.start("openbox")
            wait_until(lambda: self.do("get_num_desktops"))

    def start(self, *command, **options):
        if not shutil.which(command[0]):
            pytest.skip(f"install {command[0]}")
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
        process = self._stack.enter_context(subprocess.Popen(list(map(str, command)), env=self.env, **options))
        self._stack.callback(process.kill)
        return process

    def do(self, *words):
        """With the mouse and the keyboard."""
        if not shutil.which("xdotool"):
            pytest.skip("install xdotool")
        return subprocess.run(
            ["xdotool", *map(str, words)], env=self.env, capture_output=True, text=True
        ).stdout.strip()

    def window(self, title):
        return wait_until(lambda: self.do("search", "--onlyvisible", "--name", title)).split()[-1]

    def open_notepad(self, python):
        process = self.start(python, "-c", _NOTEPAD, stdout=subprocess.PIPE, text=True)
        self.do("windowactivate", "--sync", self.window("Notepad"))
        return process

    def listen(self, log_speech=False):
        """From now on, all that is played is kept. ``utterances`` needs the log, which slows the speech server."""
        sound, speech = self._folder / "sound", self._folder / "speech"
        self.env |= {"HOME": str(self._folder), "XDG_CONFIG_HOME": str(self._folder), "PULSE_SERVER": f"unix:{sound}"}
        self.env |= {"XDG_RUNTIME_DIR": str(self._folder), "SPEECHD_ADDRESS": f"unix_socket:{speech}"}
        modules = ("module-null-sink", f"module-native-protocol-unix auth-anonymous=1 socket={sound}")
        self.start("pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", *(f"--load={each}" for each in modules))
        wait_until(sound.exists)
        log = ("--log-level", 5, "--log-dir", self._folder) if log_speech else ()
        self.start("speech-dispatcher", "--run-single", "--timeout", 0, "--socket-path", speech, *log)
        wait_until(speech.exists)
        heard = self._stack.enter_context((self._folder / "heard.raw").open("wb"))
        form = (f"--rate={RATE_HZ}", "--channels=1", "--format=s16le", "--latency-msec=100")
        self.start("parec", "--device=null.monitor", *form, stdout=heard)

    def utterances(self):
        """What the speech server has passed to its synthesiser: each text, with the settings that it was given."""
        with (self._folder / "speech-dispatcher.log").open("rb") as log:
            log.seek(self._log_position)
            lines = log.read().rpartition(b"\n")[0]
        self._log_position += len(lines)
        for name, value, text in _SENT.findall(lines.decode(errors="replace")):
            if name:
                self._settings[name] = value
            else:
                self._utterances.append({**self._settings, "text": text})
        return self._utterances

    def samples(self):
        return np.fromfile(self._folder / "heard.raw", "<i2", (self._folder / "heard.raw").stat().st_size // 2)

    def pitches(self):
        """The strongest pitch of each tenth of a second that is not silent, and whether it is a pure note."""
        samples = self.samples()
        if len(samples) < RATE_HZ:
            return []
        hz, _, power = signal.spectrogram(samples / 32768, RATE_HZ, "hann", RATE_HZ // 10, 0, scaling="spectrum")
        return [(hz[each.argmax()], each.max() > 0.4 * each.sum()) for each in power.T if each.sum() > 1e-4]

    def count_notes(self, pitch_hz):
        return sum(is_pure and abs(hz - pitch_hz) < 12 for hz, is_pure in self.pitches())


@contextmanager
def desktop_on(env):
    """Without a display in ``env``, the desktop has only sound."""
    with ExitStack() as stack:
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        )  # Sockets need short paths.
        yield Desktop(env, Path(folder), stack)
