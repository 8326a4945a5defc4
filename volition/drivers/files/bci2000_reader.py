"""Reading BCI2000's ``.dat`` files, with the P3Speller's matrix."""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.coded_flashes import CodedFlash, CodedRun, after_pauses, grouped
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import MOST_CHANNELS
from volition.drivers.intake.triggers import onsets
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.matrix import Matrix
from volition.signals.arrays import Array, Floats
from volition.signals.events import MOST_KEYS

_FORMATS = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_MICROVOLTS = {"": 1.0, "muv": 1.0, "uv": 1.0, "mv": 1e3, "v": 1e6, "nv": 1e-3}
_WANTED_STATES = ("StimulusCode", "StimulusType", "PhaseInSequence", "TargetCode")
_LIT_KEY = re.compile(r"Targ[0-9]{1,3}")  # Checkerboard spellers give each flash's keys in such states, from 1.
_MOST_HEADER_BYTES = 10_000_000
_COMMANDS = {"<BS>": "{backspace}", "<PAUSE>": "{pause}", "<SLEEP>": "{pause}", " ": "{space}", "_": "{space}"}


class _Header:
    def __init__(self, content: bytes) -> None:
        first = dict(re.findall(r"(\w+)= *(\S+)", content[:300].decode("latin-1").partition("\n")[0]))
        self.length, self.channels = int(first["HeaderLen"]), int(first["SourceCh"])
        self.state_bytes = int(first.get("StatevectorLen") or first["StateVectorLength"])
        self.format = _FORMATS[first.get("DataFormat", "int16")]
        if not (
            0 < self.length <= _MOST_HEADER_BYTES
            and 0 < self.channels <= MOST_CHANNELS
            and 0 <= self.state_bytes < 65536
        ):
            raise ValueError("its header gives impossible sizes")
        self.states: dict[str, tuple[int, int]] = {}
        self._lists: set[str] = set()
        self.parameters: dict[str, list[str]] = {}
        for line in content[: self.length].decode("latin-1").split("\n")[1:]:
            words = line.partition(" //")[0].split()
            if len(words) > 2 and words[2].endswith("="):
                self.parameters[words[2][:-1]] = words[3:]
                if words[1].endswith("list"):
                    self._lists.add(words[2][:-1])
            elif len(words) == 5 and all(word.isdecimal() for word in words[1:]):
                self.states[words[0]] = (int(words[1]), 8 * int(words[3]) + int(words[4]))

    def listed(self, name: str) -> list[str]:
        if not self.parameters.get(name):
            return []
        count, rest = _dimension(self.parameters[name])
        return [_decoded(word) for word in rest[:count]]

    def size(self, name: str) -> int:
        """The first matrix's rows or columns: a list in newer files, and a number in older ones."""
        return int((self.listed(name) if name in self._lists else self.parameters.get(name, ["0"]))[0])


def read(path: Path, stream: str | None) -> Contents:
    content = path.read_bytes()
    try:
        return _read(path, content, _Header(content))
    except (KeyError, ValueError, IndexError, OverflowError) as error:
        raise VolitionError(
            f"{path} is not a BCI2000 recording, or is damaged ({str(error)[:80]}). Use another copy."
        ) from error


def _read(path: Path, content: bytes, header: _Header) -> Contents:
    layout = np.dtype([("eeg", header.format, (header.channels,)), ("states", "u1", (header.state_bytes,))])
    count, left_over = divmod(max(0, len(content) - header.length), layout.itemsize)
    rows = np.frombuffer(content, layout, count, min(header.length, len(content)))
    rate_hz, unit = _quantity(header.parameters["SamplingRate"][0])
    rate_hz *= 1000 if unit == "khz" else 1
    if not rate_hz > 0:
        raise ValueError("its sampling rate is not positive")
    offsets, gains = np.zeros(header.channels), np.ones(header.channels)
    for values, name in ((offsets, "SourceChOffset"), (gains, "SourceChGain")):
        for index, word in enumerate(header.listed(name)[: header.channels]):
            if word != "auto":
                value, unit = _quantity(word)
                values[index] = value * _MICROVOLTS[unit]
    times_s = np.arange(count) / rate_hz
    wanted = [name for name in header.states if name in _WANTED_STATES or _LIT_KEY.fullmatch(name)]
    states = {name: _state(rows["states"], *header.states[name]) for name in wanted}
    keys = _matrix(header)
    with np.errstate(all="ignore"):
        samples = ((rows["eeg"] - offsets) * gains).T
    markers, labels = _markers(states, times_s), header.listed("ChannelNames")
    return replace(
        one_stream(path, samples, rate_hz, markers, labels, units=["microvolts"] * header.channels),
        coded=_flashes(states, times_s, keys),
        settings=RunNotes(decoding={"layout": [keys]} if keys else None),
        warnings=("The file is cut short; it was read up to its last whole sample.",) if left_over else (),
    )


def _decoded(word: str) -> str:
    return "" if word == "%" else unquote(word.replace("%%", "%25"), "latin-1")


def _dimension(words: list[str]) -> tuple[int, list[str]]:
    """A length is a number, or a list of labels in brackets."""
    if words[0] in "{[":
        end = words.index("}" if words[0] == "{" else "]")
        return end - 1, words[end + 1 :]
    return max(0, int(words[0])), words[1:]


def _quantity(word: str) -> tuple[float, str]:
    number = word.rstrip("HhzkmuVvn")
    return float(number), word[len(number) :].lower()


def _state(vectors: Array, bits: int, first_bit: int) -> Array:
    if not 0 < bits <= 32:
        raise ValueError("a state has an impossible length")
    value = np.zeros(len(vectors), np.int64)
    for step, byte in enumerate(range(first_bit // 8, (first_bit + bits + 7) // 8)):
        value |= vectors[:, byte].astype(np.int64) << 8 * step
    return (value >> (first_bit % 8)) & ((1 << bits) - 1)


def _matrix(header: _Header) -> list[list[str]]:
    if "TargetDefinitions" not in header.parameters:
        return []
    count, rest = _dimension(header.parameters["TargetDefinitions"])
    width, cells = _dimension(rest)
    if cells[:2] == ["{", "matrix"]:  # Several menus, of which we take the first.
        count, rest = _dimension(cells[2:])
        width, cells = _dimension(rest)
    rows, columns = header.size("NumMatrixRows"), header.size("NumMatrixColumns")
    if not (rows > 0 and 2 <= rows * columns == count <= MOST_KEYS and width >= 2):
        return []
    entered = [_decoded(cells[key * width + 1]) for key in range(count)]
    keys = [
        _COMMANDS.get(text) or (f"{{text:{text}}}" if text and not re.fullmatch(r"<.+>", text) else "{blank}")
        for text in entered
    ]
    return [keys[start : start + columns] for start in range(0, count, columns)]


def _markers(states: dict[str, Array], times_s: Floats) -> list[Marker]:
    codes = next(
        (states[name] for name in ("StimulusCode", "TargetCode") if name in states and states[name].any()), None
    )
    return [] if codes is None else [Marker(float(times_s[at]), str(codes[at])) for at in onsets(codes)]


def _flashes(states: dict[str, Array], times_s: Floats, keys: list[list[str]]) -> CodedRun | None:
    codes = states.get("StimulusCode")
    if codes is None or not codes.any() or not keys:
        return None
    starts, rows, columns = onsets(codes), len(keys), len(keys[0])
    labels = states.get("StimulusType", np.zeros(len(codes), int))
    if "PhaseInSequence" in states:
        numbers = np.searchsorted(onsets(states["PhaseInSequence"] == 2), starts, "right")
    else:
        numbers = after_pauses(starts)
    lit = [values for name, values in states.items() if _LIT_KEY.fullmatch(name)]
    flashes = [
        CodedFlash(
            float(times_s[at]),
            int(codes[at]),
            bool(labels[at]),
            tuple(sorted({int(values[at]) - 1 for values in lit if values[at]})),
        )
        for at in starts.tolist()
    ]
    matrix = Matrix(range(1, rows + 1), range(rows + 1, rows + columns + 1))
    return CodedRun("BCI2000", grouped(flashes, numbers), matrix, is_stated=True)
