"""Files as people really save them."""

import gzip
import struct

import mne
import numpy as np
import pytest
from scipy.io import savemat

from tests.xdf import Stream, xdf_of
from volition.calibration.runs import read_run
from volition.drivers.headers import Header
from volition.drivers.intake.devices import UNICORN_EEG
from volition.drivers.intake.reading import Reading
from volition.signals.events import Cue

ROWS = np.arange(5000)
EEG = np.random.default_rng(0).normal(0, 20, (len(ROWS), 16)).round(3)
TIMES = ROWS / 250
BURSTS = 1.7e9 + np.minimum(ROWS // 120 * 120 + 119, ROWS[-1]) / 250
THREE = ["C3", "Cz", "C4"]
CUES = {1000: "left", 2000: "right", 3000: "left"}
CLASSES = {"left": 2, "right": 1}


def table(header, *columns, separator=","):
    columns = [each for column in columns for each in (column.T if np.ndim(column) == 2 else [column])]
    rows = zip(*(np.broadcast_to(column, len(ROWS)).tolist() for column in columns), strict=True)
    return header + "".join(separator.join(map(str, row)) + "\n" for row in rows)


def cued(idle, names=None, held=1):
    cells = np.full(len(ROWS), idle, object)
    for at, word in CUES.items():
        cells[at : at + held] = (names or {}).get(word, word)
    return cells


def numbered(count):
    return [f"Ch{row + 1}" for row in range(count)]


GRAZ = {"left": 769, "right": 770}
DATES = np.datetime_as_string(np.datetime64("2024-05-01T23:59:50") + 4 * ROWS.astype("m8[ms]"))
OLD_OPENBCI = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n%Last Columns = Aux\n"
OPENVIBE = "Time:250Hz,Epoch,C3,Cz,C4,Event Id,Event Date,Event Duration\n"
MIND_MONITOR = "TimeStamp,Delta_TP9,Alpha_AF7,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,HSI_TP9,Battery,Elements\n"
TABLES = {
    "bursts": (table("time,C3,Cz,C4\n", BURSTS, EEG[:, :3]), THREE, {}),
    "words": (table("time,C3,Cz,C4,marker\n", TIMES, EEG[:, :3], cued("")), THREE, CLASSES),
    "words among zeros": (table("time,C3,Cz,C4,stimulus\n", TIMES, EEG[:, :3], cued(0)), THREE, CLASSES),
    "held words": (table("Direction,time,C3,Cz,C4\n", cued("none", held=700), TIMES, EEG[:, :3]), THREE, CLASSES),
    "any title": (table("time,C3,Cz,C4,Aufgabe\n", TIMES, EEG[:, :3], cued(0, GRAZ, 20)), THREE, CLASSES),
    "two columns": (
        table("t,C3,Cz,C4,Marker0,Marker1\n", TIMES, EEG[:, :3], *((cued(0, GRAZ) == n) * n for n in (769, 770))),
        THREE,
        CLASSES,
    ),
    "decimal commas": (
        table("time;C3;Cz;C4;marker\n", TIMES, EEG[:, :3], 1.0 * cued(0, GRAZ), separator=";").replace(".", ","),
        THREE,
        CLASSES,
    ),
    "OpenViBE": (
        table(
            OPENVIBE,
            TIMES,
            ROWS // 32,
            EEG[:, :3],
            cued("", {"left": "768:769", "right": 770}),
            *[cued("", {"left": ":", "right": 8})] * 2,
        ),
        THREE,
        CLASSES,
    ),
    "Mind Monitor": (
        table(MIND_MONITOR, DATES, 0.5, 0.7, EEG[:, :5] + 800, 1, 90, ""),
        ["TP9", "AF7", "AF8", "TP10"],
        {},
    ),
    "NumPy's header": (table("# ts,C3,Cz,C4\n", TIMES, EEG[:, :3]), THREE, {}),
    "microseconds": (table("timestamp,C3,Cz,C4\n", 4000 * ROWS, EEG[:, :3]), THREE, {}),
    "whole seconds": (table("Elapsed Time,C3,Cz,C4\n", (ROWS + 99) // 250, EEG[:, :3]), THREE, {}),
    "bookkeeping": (table("time,seq,C3,Cz,C4,clock,ax\n", TIMES, ROWS % 256, EEG[:, :3], TIMES, EEG[:, 4]), THREE, {}),
    "commas twice": (
        table(OLD_OPENBCI, ROWS % 256, EEG[:, :8], 0, 0, 0, separator=", ").replace(".", ","),
        numbered(8),
        {},
    ),
    "dates": (table("when,C3,Cz,C4\n", DATES, EEG[:, :3]), THREE, {}),
    "rate in the preamble": (table("Sampling rate: 250 Hz\nSample,C3,Cz,C4\n", ROWS, EEG[:, :3]), THREE, {}),
    "numbers for names": (table("time,10,14,15\n", TIMES, EEG[:, :3]), ["10", "14", "15"], {}),
    "old Ganglion": (table(OLD_OPENBCI, ROWS % 200, EEG[:, :4], 0, 0, 0), numbered(4), {}),
    "old Daisy": (table(OLD_OPENBCI, ROWS % 256, EEG, 0, 0, 0), numbered(16), {}),
    "drifting Unicorn": (table("", EEG[:, :8] + 30 * ROWS[:, None], ROWS, 90, 1), list(UNICORN_EEG), {}),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(volition, tmp_path, name):
    text, names, classes = TABLES[name]
    (tmp_path / "a.csv").write_text(text)
    found = volition("inspect", tmp_path / "a.csv", "--json").json
    assert (found["eeg"], found["classes"]) == ({"channels": names, "rate": 250, "samples": len(ROWS)}, classes)
    assert not [warning for warning in found["warnings"] if "lost" in warning or "Gaps" in warning]


def test_a_marker_in_a_row_belongs_to_that_rows_sample(tmp_path):
    codes = np.where(ROWS % 40 == 7, 1 + (ROWS % 200 == 7), 0)
    (tmp_path / "a.csv").write_text(table("time,C3,Cz,C4,marker\n", BURSTS, EEG[:, :3], codes))
    run = read_run(tmp_path / "a.csv", Reading(events="1=nontarget,2=target"))
    assert ([event.sample for event in run.events], run.warnings) == (np.flatnonzero(codes).tolist(), [])


def test_a_stamp_that_is_cut_short_is_no_reset(volition, tmp_path):
    (tmp_path / "a.csv").write_text(table("C3,Cz,C4,time\n", EEG[:, :3], 1.7e9 + TIMES)[:-9])
    said = volition("inspect", tmp_path / "a.csv").out
    assert ("cut short" in said, "reset" in said) == (True, False)


def test_rate_and_unit_can_be_given(volition, tmp_path):
    (tmp_path / "a.csv").write_text(table("C3,Cz,C4\n", EEG[:, :3]))
    assert "--rate" in volition("inspect", tmp_path / "a.csv").error
    assert "--unit" in volition("inspect", tmp_path / "a.csv", "--rate", 128, "--unit", "ohm").error
    info = read_run(tmp_path / "a.csv", Reading(rate_hz=128, unit="mV")).recording.info
    assert (info.rate_hz, info.channels[0].microvolts_per_unit) == (128, 1000)


def raw(names=(*THREE, "Pz")):
    return mne.io.RawArray(EEG[:, : len(names)].T * 1e-6, mne.create_info(list(names), 250, "eeg"), verbose=False)


def first_microvolts(run):
    return run.recording.eeg.samples[0, :50] * run.recording.info.gains([0])[0]


def test_zipped_fif_and_eeglab(tmp_path):
    raw().save(tmp_path / "a_raw.fif.gz", verbose=False)
    places = np.array([(name,) for name in raw().ch_names], [("labels", object)])
    fields = {"data": EEG[:, :4].T, "srate": 250.0, "nbchan": 4, "pnts": len(ROWS), "trials": 1, "xmin": 0}
    savemat(tmp_path / "a.set", {"EEG": {**fields, "chanlocs": places, "event": np.array([])}})
    for name in ("a_raw.fif.gz", "a.set"):
        run = read_run(tmp_path / name, Reading())
        np.testing.assert_allclose(first_microvolts(run), EEG[:50, 0], atol=1e-3)


def test_a_unicorns_bdf_is_read_like_its_csv(volition, tmp_path):
    path = tmp_path / "a.bdf"
    raw([*(f"EEG {n}" for n in range(1, 9)), "DT"]).export(path, verbose=False)
    path.write_bytes(path.read_bytes().replace(b"uV      ", b"?V      "))
    run = read_run(path, Reading())
    assert run.recording.info.eeg_names == UNICORN_EEG
    np.testing.assert_allclose(first_microvolts(run), EEG[:50, 0], atol=0.01)


def test_an_edf_without_a_unit_says_so_and_knows_openvibes_names(tmp_path):
    path = tmp_path / "a.edf"
    raw().set_annotations(mne.Annotations([2, 8], 0, ["OVTK_GDF_Left", "OVTK_GDF_Right"])).export(path, verbose=False)
    path.write_bytes(path.read_bytes().replace(b"uV      ", b" " * 8))
    run = read_run(path, Reading())
    np.testing.assert_allclose(first_microvolts(run), EEG[:50, 0], atol=0.01)
    assert (run.events, "declares no unit" in run.warnings[0]) == ((Cue(2, "left"), Cue(8, "right")), True)


@pytest.mark.filterwarnings("ignore:Encountered data in")
def test_bids_side_files(volition, tmp_path):
    raw().export(path := tmp_path / "sub-01_task-a_eeg.vhdr", verbose=False)
    (tmp_path / "sub-01_task-a_channels.tsv").write_text("name\ttype\tstatus\nC3\tEEG\tgood\nPz\tEEG\tbad\n")
    (tmp_path / "sub-01_task-a_events.tsv").write_text("onset\ttrial_type\n2\tleft\n8\tright\nn/a\tleft\n")
    run = read_run(path, Reading())
    assert (list(run.recording.info.eeg_names), run.events) == (THREE, (Cue(2, "left"), Cue(8, "right")))
    assert ["Pz" in run.warnings[0], "1 rows" in run.warnings[1]] == [True, True]


def eeg_stream(span=np.s_[:]):
    return Stream(Header("Amp", "EEG", 250, 3), EEG[span, :3], 100 + TIMES[span])


def test_a_zipped_xdf_whose_eeg_restarted(tmp_path):
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(xdf_of(eeg_stream(np.s_[3000:]), eeg_stream(np.s_[:2000]))))
    run = read_run(tmp_path / "a.xdfz", Reading())
    assert (len(run.recording.eeg), "restarted" in run.warnings[0]) == (4000, True)


def test_two_amplifiers_of_one_name_can_each_be_chosen(volition, tmp_path):
    (tmp_path / "a.xdf").write_bytes(xdf_of(eeg_stream(), eeg_stream(np.s_[1000:])))
    assert "Amp#2" in volition("inspect", tmp_path / "a.xdf").error
    assert volition("inspect", tmp_path / "a.xdf", "--stream", "Amp#2", "--json").json["eeg"]["samples"] == 4000


@pytest.mark.parametrize(
    ("header", "values"),
    [
        (Header("M", "Markers", 250, 1, "int32"), cued(0, GRAZ, 16)[:, None]),
        (Header("M", "Markers", 250, 1, "string"), cued("", held=16)[:, None]),
        (
            Header("M", "Markers", 250, 2, "int32", ("trial", "marker"), ("", ""), ("", "")),
            np.c_[769 + ROWS // 2500, cued(0, GRAZ)],
        ),
        (Header("M", "Markers", 250, 1, "float32"), cued(np.nan, GRAZ)[:, None]),
        (Header("M", "Markers", 250, 3, "double64"), np.c_[1.7e9 + TIMES + 0.001, cued(0, GRAZ, 3), TIMES + 0.001]),
    ],
)
def test_sampled_marker_streams(tmp_path, header, values):
    (tmp_path / "a.xdf").write_bytes(xdf_of(eeg_stream(), Stream(header, values, 100 + TIMES)))
    assert read_run(tmp_path / "a.xdf", Reading()).events == tuple(Cue(100 + at / 250, w) for at, w in CUES.items())


@pytest.mark.parametrize("rate_hz", [250, 0])
def test_a_sampled_marker_stream_in_bursts(tmp_path, rate_hz):
    codes, stamps_s = np.where(ROWS % 20 < 9, 1, 0)[:, None], 100 + (ROWS // 8 * 8 + 7) / 250
    markers = Stream(Header("M", "Markers", rate_hz, 1, "int32"), codes * (ROWS >= 500)[:, None], stamps_s)
    (tmp_path / "a.xdf").write_bytes(xdf_of(eeg_stream(), markers))
    flashes = read_run(tmp_path / "a.xdf", Reading(events="1=target")).events
    assert [each.time_s for each in flashes] == pytest.approx(100 + TIMES[500::20], abs=0.005 if rate_hz else 0.03)


@pytest.mark.parametrize(("events", "count"), [("1=nontarget,2=target", 100), ("1=left,2=right", 4)])
def test_a_stream_at_ten_a_second_repeats_flashes_but_holds_cues(tmp_path, events, count):
    markers = Stream(Header("M", "Markers", 10, 1, "int32"), 1 + ROWS[:100, None] // 25 % 2, 100 + ROWS[:100] / 10)
    (tmp_path / "a.xdf").write_bytes(xdf_of(eeg_stream(), markers))
    assert len(read_run(tmp_path / "a.xdf", Reading(events=events)).events) == count


def test_class_0_among_blanks_and_a_column_named_in_brackets(tmp_path):
    columns = cued("", {"left": 0, "right": 1}), cued(0, {"left": 0, "right": 1})
    (tmp_path / "a.csv").write_text(table("time,C3,Cz,C4,label,Digital 0 (D11)\n", TIMES, EEG[:, :3], *columns))
    cues = read_run(tmp_path / "a.csv", Reading(events="0=left,D11:1=feet")).events
    assert [cue.label for cue in cues] == ["left", "feet", "left"]


def test_openvibes_general_labels_are_no_flashes(tmp_path):
    codes = np.array([[32773], [33025], [33026], [33031], [32774]] * 2)
    markers = Stream(Header("M", "Markers", 0, 1, "int32"), codes, 101 + 1.5 * np.arange(10))
    (tmp_path / "a.xdf").write_bytes(xdf_of(eeg_stream(), markers))
    run = read_run(tmp_path / "a.xdf", Reading())
    assert (run.events, run.unknown_markers["33025"]) == ((), 2)


def test_openvibes_own_format_says_how_to_convert_it(volition, tmp_path):
    (tmp_path / "a.ov").write_bytes(struct.pack("<Q", 1))
    assert "openvibe-convert" in volition("inspect", tmp_path / "a.ov").error
