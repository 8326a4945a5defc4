"""A speller's run, and the files in which other programs would save it."""

from dataclasses import dataclass

import h5py
import numpy as np
from scipy.io import savemat

from tests.xdf import Stream, xdf_of
from volition.drivers.headers import Header
from volition.signals.events import Flash, SelectionStart

RATE_HZ = 64


@dataclass
class Spelt:
    """``selections`` holds each target with its flashes: their sample, their group's number from 0, and their keys."""

    shape: tuple
    selections: list
    length: int

    @property
    def key_count(self):
        return self.shape[0] * self.shape[1]

    @property
    def flashes(self):
        return [(*flash, target in flash[2]) for target, flashes in self.selections for flash in flashes]

    @property
    def eeg(self):
        """Samples x channels of noise, with a P300 after each target."""
        samples = np.random.default_rng(0).normal(0, 5, (self.length, 2))
        for at, _, _, is_target in self.flashes:
            samples[at + 16 : at + 26] += 15 * is_target
        return samples.round(1)


def spell(shape, targets, grouping="lines", repetitions=3, soa=12, seed=0):
    """``soa`` is in samples."""
    rng, grid = np.random.default_rng(seed), np.arange(shape[0] * shape[1]).reshape(shape)
    selections, at = [], 0
    for target in targets:
        flashes, at = [], at + 3 * RATE_HZ
        for _ in range(repetitions):
            keys = rng.permutation(grid.ravel()).reshape(shape) if grouping == "scattered" else grid
            groups = keys.reshape(-1, 1) if grouping == "single" else [*keys, *keys.T]
            for number in rng.permutation(len(groups)).tolist():
                flashes.append((at, number, tuple(sorted(groups[number].tolist()))))
                at += soa
        selections.append((int(target), flashes))
    return Spelt(shape, selections, at + 2 * RATE_HZ)


def openvibe_codes(run, first_column=None, lead=0, cues=True, labels=True, onsets=True):
    """Each code after its sample. A line and its label come ``lead`` samples before the onset."""
    rows = run.shape[0]
    codes = []

    def line(number):
        return 33025 + number + (first_column - 1 - rows if first_column and number >= rows else 0)

    for target, flashes in run.selections:
        start = flashes[0][0] - RATE_HZ // 2
        if cues:
            named = sorted({line(number) for _, number, keys in flashes if target in keys})
            codes += [(start - 64, 32777), *((start - 32, code) for code in named), (start, 32778)]
        codes.append((start, 32773))
        for at, number, keys in flashes:
            codes.append((at - lead, line(number)))
            codes += [(at - lead, 33285 if target in keys else 33286)] if labels else []
            codes += [(at, 32779), (at + 3, 32780)] if onsets else []
        codes.append((flashes[-1][0] + RATE_HZ // 2, 32774))
    return sorted(codes, key=lambda each: each[0])


def write_openvibe_csv(path, run, codes, separator=","):
    events = {}
    for at, code in codes:
        events.setdefault(at, []).append(str(code))
    lines = [[f"Time:{RATE_HZ}Hz", "Epoch", "Cz", "Pz", "Event Id", "Event Date", "Event Duration"]]
    for at, values in enumerate(run.eeg.tolist()):
        time, own = str(at / RATE_HZ), events.get(at, [])
        lines.append([time, "0", *map(str, values), ":".join(own), ":".join([time] * len(own)), ""])
    text = "".join(separator.join(cells) + "\n" for cells in lines)
    path.write_text(text.replace(".", ",") if separator == ";" else text)
    return path


def write_marker_xdf(path, run, codes, jitter_s=0.0):
    eeg = Stream(Header("Amp", "EEG", RATE_HZ, 2), run.eeg, np.arange(run.length) / RATE_HZ)
    stamps_s = np.array([at for at, _ in codes]) / RATE_HZ + np.random.default_rng(0).uniform(0, jitter_s, len(codes))
    order = np.argsort(stamps_s, kind="stable")
    markers = Stream(Header("M", "Markers", 0, 1, "string"), [[str(codes[at][1])] for at in order], stamps_s[order])
    path.write_bytes(xdf_of(eeg, markers))
    return path


def write_bci2000(path, run, lists_keys=False, labels=True):
    """With ``lists_keys`` the code only counts the flashes, as a checkerboard speller's does."""
    names = ["StimulusCode", "StimulusType", "PhaseInSequence"]
    names += [f"Targ{number:02}" for number in range(1, max(run.shape) + 1)] if lists_keys else []
    rows = np.zeros((run.length, 2 + len(names)), "<i2")
    rows[:, :2] = run.eeg
    for count, (at, number, keys, is_target) in enumerate(run.flashes, 1):
        rows[at : at + 3, 2:4] = count if lists_keys else number + 1, is_target and labels
        if lists_keys:
            rows[at : at + 3, 5 : 5 + len(keys)] = np.add(keys, 1)
    for _, flashes in run.selections:
        rows[flashes[0][0] : flashes[-1][0] + 4, 4] = 2
    lines = [
        *(f"{name} 16 0 {2 * at} 0" for at, name in enumerate(names)),
        f"Source int SamplingRate= {RATE_HZ}",
        f"App matrix TargetDefinitions= {run.key_count} 2 "
        + " ".join(f"k{key} k{key}" for key in range(run.key_count)),
        f"App intlist NumMatrixRows= 1 {run.shape[0]}",
        f"App intlist NumMatrixColumns= 1 {run.shape[1]}",
    ]
    rest, first = (
        "\r\n".join(["", *lines, "", ""]),
        "HeaderLen= {:6} SourceCh= 2 StatevectorLen= " + str(2 * len(names)),
    )
    path.write_bytes((first.format(len(first.format(0)) + len(rest)) + rest).encode() + rows.tobytes())
    return path


def write_gtec(path, run, save=savemat):
    """Its codes count the columns first."""
    rows, count = np.zeros((5, run.length)), 1 + max(number for _, number, _, _ in run.flashes)
    rows[0], rows[1:3] = np.arange(run.length) / RATE_HZ, run.eeg.T
    for at, number, keys, is_target in run.flashes:
        rows[3:, at] = 1 + (number if len(keys) == 1 else (number - run.shape[0]) % count), is_target
    save(path, {"s1": {"train": rows}})
    return path


def save_v73(path, variables):
    """As MATLAB's ``save -v7.3``. A dictionary is a structure, and a list in it a field of a structure array."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, each in value.items():
                put(item, field, each)
        elif isinstance(value, list):
            refs = file.require_group("#refs#")
            return group.create_dataset(
                name, data=[[put(refs, str(len(refs)), v).ref] for v in value], dtype=h5py.ref_dtype
            )
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.array([[ord(each)] for each in value], "u2")), "char"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T.astype(float)), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def flashes_of(read):
    """As ``Spelt.flashes`` gives them, without the groups' numbers."""
    return [
        (round(each.time_s * RATE_HZ), each.keys, each.is_target) for each in read.events if isinstance(each, Flash)
    ]


def selections_of(read):
    return [(each.key_count, each.target) for each in read.events if isinstance(each, SelectionStart)]


def assert_read_rightly(read, run, is_labelled=True):
    assert flashes_of(read) == [(at, keys, label if is_labelled else None) for at, _, keys, label in run.flashes]
    assert selections_of(read) == [(run.key_count, target if is_labelled else None) for target, _ in run.selections]
