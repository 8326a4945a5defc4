"""Random speller runs in random files. Each is read rightly, or Volition asks, and reads it rightly when answered."""

import json

import numpy as np
import pytest

from tests.speller_files import (
    assert_read_rightly,
    flashes_of,
    openvibe_codes,
    save_v73,
    spell,
    write_bci2000,
    write_gtec,
    write_marker_xdf,
    write_openvibe_csv,
)
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_run(rng, *groupings):
    shape, grouping = tuple(rng.integers(2, 9, 2).tolist()), pick(rng, *groupings)
    targets = rng.integers(shape[0] * shape[1], size=rng.integers(2, 5))
    soa = int(rng.integers(6, 20))
    return spell(shape, targets, grouping, int(rng.integers(2, 4)), soa, int(rng.integers(1000))), grouping, soa


def answer(run, grouping, first_row, first_column):
    if grouping == "single":
        first = min(first_row, first_column)
        return f"{first}-{first + run.key_count - 1}=keys"
    rows, columns = run.shape
    return f"{first_row}-{first_row + rows - 1}=rows,{first_column}-{first_column + columns - 1}=columns"


def openvibe(rng, folder):
    run, grouping, soa = random_run(rng, "lines", "lines", "lines", "single")
    after_rows = run.shape[0] + 1
    first_column = pick(rng, after_rows, max(7, after_rows), 17) if grouping == "lines" else after_rows
    cues, labels = pick(rng, (True, True), (True, False), (False, True), (False, False))
    lead = pick(rng, 0, 0, int(rng.integers(1, soa - 1)), -int(rng.integers(1, soa - 1)))
    codes = openvibe_codes(run, first_column, lead, cues, labels)
    if rng.random() < 0.5:
        path = write_openvibe_csv(folder / "a.csv", run, codes, pick(rng, ",", ";", "\t"))
    else:
        names = [
            (at, f"OVTK_StimulationId_Label_{code - 33024:02X}" if 33024 < code < 33280 else code) for at, code in codes
        ]
        path = write_marker_xdf(folder / "a.xdf", run, pick(rng, codes, names), pick(rng, 0, 0.001, 0.004))
    return run, path, cues or labels, answer(run, grouping, 33025, 33024 + first_column)


def bci2000(rng, folder):
    run, grouping, _ = random_run(rng, "lines", "single", "scattered")
    labels = pick(rng, True, False)
    return run, write_bci2000(folder / "a.dat", run, grouping == "scattered", labels), labels, None


def gtec(rng, folder):
    run, grouping, _ = random_run(rng, "lines", "single")
    path = write_gtec(folder / "a.mat", run, save_v73) if rng.random() < 0.5 else write_gtec(folder / "a.mat", run)
    return run, path, True, answer(run, grouping, run.shape[1] + 1, 1)


def strings(rng, folder):
    """BCI Essentials' markers, or our own."""
    run, _, _ = random_run(rng, "lines", "single", "scattered")
    first, codes = pick(rng, 0, 1, None), []
    for target, flashes in run.selections:
        select = json.dumps({"event": "select", "key_count": run.key_count, "target": target})
        codes.append((flashes[0][0] - 9, select if first is None else "Trial Started"))
        for at, _, keys in flashes:
            if first is None:
                codes.append((at, json.dumps({"event": "flash", "keys": keys, "is_target": target in keys})))
            else:
                codes.append((at, ",".join(map(str, ["p300,m", run.key_count, *np.add((target, *keys), first)]))))
    return run, write_marker_xdf(folder / "a.xdf", run, codes), True, None


@pytest.mark.parametrize(("write", "count"), [(openvibe, 30), (bci2000, 10), (gtec, 8), (strings, 6)])
def test_a_run_is_never_misread(tmp_path, write, count):
    asked = 0
    for seed in range(count):
        print("seed", seed)
        run, path, is_labelled, events = write(np.random.default_rng(seed), tmp_path)
        read = read_run(path, Reading())
        # Twelve codes can be just those of the program's own 6×6 matrix, which is then assumed, and said to be.
        is_assumed = any(each.rivals for each in read.recording.guesses)
        if read.warnings:
            asked += 1
            assert ["fit several matrices" in each and "--events" in each for each in read.warnings] == [True]
            assert {keys for _, keys, _ in flashes_of(read)} == {()}
            assert [at for at, _, _ in flashes_of(read)] == [flash[0] for flash in run.flashes]
        if read.warnings or (is_assumed and run.shape != (6, 6)):
            read = read_run(path, Reading(events=events))
        assert read.warnings == []
        assert_read_rightly(read, run, is_labelled)
    assert asked <= count / 2
