"""Reading the two layouts in which g.tec saves P300 runs as MATLAB files."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from volition.basics.errors import VolitionError
from volition.drivers.files.coded_flashes import CodedFlash, CodedRun, after_pauses, grouped
from volition.drivers.files.contents import Contents, one_stream
from volition.drivers.files.matlab import load_variables
from volition.drivers.files.other_formats import holds_epochs, is_medusas
from volition.drivers.intake.triggers import onsets
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.matrix import Matrix
from volition.signals.arrays import Array

_PARTS = ("train", "test")
_USUAL_MATRIX = Matrix(rows=range(7, 13), columns=range(1, 7))
_BETWEEN_PARTS_S = 10.0


def read(path: Path, stream: str | None) -> Contents:
    try:
        with warnings.catch_warnings(action="ignore"):
            found = load_variables(path)
            found |= next((each for each in found.values() if isinstance(each, dict) and each.keys() & _PARTS), {})
            if np.ndim(found.get("y", 0)) > 2:
                raise holds_epochs(path)
            if {"y", "fs", "trig"} <= found.keys():
                return _with_trigger(path, found)
            if parts := {name: np.asarray(found[name], float) for name in _PARTS if name in found}:
                return _speller(path, parts, stream)
    except VolitionError:
        raise
    except Exception as error:  # The libraries let through whatever a damaged file provokes.
        reason = str(error).partition("\n")[0][:100]
        raise VolitionError(
            f"{path} is not a MATLAB file that Volition can read ({reason}). Save it again from MATLAB."
        ) from error
    if "biosignals" in found:
        raise is_medusas(path)
    if "EEG" in found or {"nbchan", "srate", "data"} <= found.keys():
        raise VolitionError(f"{path} holds an EEGLAB data set. Save it from EEGLAB as a .set file, and give that.")
    raise VolitionError(f"{path} is not a g.tec recording. It needs y, fs and trig, or train and test.")


def _with_trigger(path: Path, found: dict[str, Any]) -> Contents:
    trigger, rate_hz = np.ravel(found["trig"]).astype(float), float(found["fs"])
    samples = np.atleast_2d(np.asarray(found["y"], float))
    samples = samples if samples.shape[1] == len(trigger) else samples.T
    if samples.shape[1] != len(trigger):
        raise ValueError("y and trig differ in length")
    flashes = [
        CodedFlash(at / rate_hz, round(trigger[at]), bool(trigger[at] > 0)) for at in onsets(trigger.round()).tolist()
    ]
    run = CodedRun("g.tec", (tuple(flashes),))
    return replace(one_stream(path, samples, rate_hz, _codes(run)), coded=run)


def _speller(path: Path, parts: dict[str, Array], stream: str | None) -> Contents:
    """Rows: time, the EEG, the code (columns before rows, or single keys), and whether it is a target."""
    if stream and stream not in parts:
        raise VolitionError(f"{path} has no part {stream!r}. Give --stream {' or '.join(parts)}.").among(parts)
    chosen = [
        rows if rows.shape[0] < rows.shape[1] else rows.T for name, rows in parts.items() if stream in (None, name)
    ]
    rate_hz = round(1 / float(np.median(np.diff(chosen[0][0]))), 3)
    stamps: list[Array] = []
    selections: list[tuple[CodedFlash, ...]] = []
    for rows in chosen:
        stamps.append((stamps[-1][-1] + _BETWEEN_PARTS_S if stamps else 0) + np.arange(rows.shape[1]) / rate_hz)
        starts = onsets(np.where(rows[-2] >= 1, rows[-2], 0))
        flashes = [CodedFlash(float(stamps[-1][at]), int(rows[-2, at]), bool(rows[-1, at] > 0)) for at in starts]
        selections += grouped(flashes, after_pauses(starts))
    run = CodedRun("g.tec", tuple(selections), _USUAL_MATRIX)
    joined = "Its parts train and test are read one after the other. --stream train or --stream test takes one."
    contents = one_stream(path, np.concatenate([rows[1:-2] for rows in chosen], axis=1), rate_hz, _codes(run))
    return replace(contents, stamps_s=np.concatenate(stamps), coded=run, warnings=(joined,) if len(chosen) > 1 else ())


def _codes(run: CodedRun) -> list[Marker]:
    return [Marker(flash.time_s, str(flash.code)) for flash in run.flashes]
