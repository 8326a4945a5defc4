"""Reading the two layouts in which g.tec saves P300 runs as MATLAB files."""

import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat

from volition.basics.errors import VolitionError
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.recording import MOST_FILE_BYTES
from volition.drivers.files.speller_codes import after_pauses, line_keys, selection_markers
from volition.drivers.intake.triggers import onsets
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.signals.arrays import Array
from volition.signals.events import Flash

_PARTS = ("train", "test")
_SIDE = 6
_BETWEEN_PARTS_S = 10.0


def read(path: Path, stream: str | None) -> Contents:
    try:
        with warnings.catch_warnings(action="ignore"):
            if sum(8 * math.prod(shape) for _, shape, _ in whosmat(path)) > MOST_FILE_BYTES:
                raise ValueError("it unpacks to more than Volition takes")
            found: dict[str, Any] = loadmat(path, simplify_cells=True)
            found |= next((each for each in found.values() if isinstance(each, dict) and each.keys() & _PARTS), {})
            if {"y", "fs", "trig"} <= found.keys():
                return _targets_only(path, found)
            if parts := {name: np.asarray(found[name], float) for name in _PARTS if name in found}:
                return _speller(path, parts, stream)
    except VolitionError:
        raise
    except Exception as error:  # SciPy lets through whatever a damaged file provokes.
        reason = str(error).partition("\n")[0][:100]
        raise VolitionError(
            f"{path} is not a MATLAB file that Volition can read ({reason}). Save it with -v7."
        ) from error
    raise VolitionError(f"{path} is not a g.tec recording. It needs y, fs and trig, or train and test.")


def _targets_only(path: Path, found: dict[str, Any]) -> Contents:
    trigger, rate_hz = np.ravel(found["trig"]), float(found["fs"])
    samples = np.atleast_2d(np.asarray(found["y"], float))
    samples = samples if samples.shape[1] == len(trigger) else samples.T
    if samples.shape[1] != len(trigger):
        raise ValueError("y and trig differ in length")
    flashes = [encode(Flash(at / rate_hz, (), bool(trigger[at] > 0))) for at in onsets(trigger).tolist()]
    return one_stream(path, samples, rate_hz, flashes)


def _speller(path: Path, parts: dict[str, Array], stream: str | None) -> Contents:
    """Rows: time, the EEG, the code (1-6 columns, 7-12 rows), and whether it is a target."""
    if stream and stream not in parts:
        raise VolitionError(f"{path} has no part {stream!r}. Give --stream {' or '.join(parts)}.").among(parts)
    chosen = [
        rows if rows.shape[0] < rows.shape[1] else rows.T for name, rows in parts.items() if stream in (None, name)
    ]
    rate_hz = round(1 / float(np.median(np.diff(chosen[0][0]))), 3)
    stamps: list[Array] = []
    markers: list[Marker] = []
    for rows in chosen:
        stamps.append((stamps[-1][-1] + _BETWEEN_PARTS_S if stamps else 0) + np.arange(rows.shape[1]) / rate_hz)
        starts = onsets(np.where((rows[-2] >= 1) & (rows[-2] <= 2 * _SIDE), rows[-2], 0))
        for members in np.split(starts, 1 + np.flatnonzero(np.diff(after_pauses(starts)))):
            lines = [divmod(int(code) - 1, _SIDE) for code in rows[-2, members]]
            flashes = [
                (float(stamps[-1][at]), line_keys(index, bool(is_row), (_SIDE, _SIDE)), bool(rows[-1, at] > 0))
                for at, (is_row, index) in zip(members, lines, strict=True)
            ]
            markers += selection_markers(flashes, _SIDE * _SIDE)
    joined = "Its parts train and test are read one after the other. --stream train or --stream test takes one."
    contents = one_stream(path, np.concatenate([rows[1:-2] for rows in chosen], axis=1), rate_hz, markers)
    return replace(contents, stamps_s=np.concatenate(stamps), warnings=(joined,) if len(chosen) > 1 else ())
