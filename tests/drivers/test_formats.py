"""Small generated files of each kind, with their right values."""

import struct

import numpy as np
import pytest
from brainflow import data_filter
from scipy.io import savemat

from tests.support import bci2000_file, counting_chunk, stream_info, write_xdf
from tests.xdf import chunk_of
from volition.basics.errors import VolitionError
from volition.calibration.runs import read_run
from volition.drivers import boards
from volition.drivers.files.readers import read_recording
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.intake.devices import UNICORN_EEG
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.dialect import Marker
from volition.signals.events import Flash, SelectionStart

COUNT = 300
RAMP = np.arange(COUNT)


def test_bci2000(tmp_path):
    (tmp_path / "a.dat").write_bytes(bci2000_file()[:-1])
    run = read_run(tmp_path / "a.dat", Reading())
    assert (run.recording.info.eeg_names, run.recording.info.rate_hz) == (("Cz", "Pz"), 100)
    assert run.recording.eeg.samples[:, 20].tolist() == [10, 20_000]
    assert run.recording.settings.decoding["layout"] == [[["{text:A}", "{text:?}"], ["{space}", "{backspace}"]]]
    assert run.events[:3] == (SelectionStart(0.1, 4, 1), Flash(0.1, (0, 1), True), Flash(0.2, (2, 3), False))
    assert "cut short" in run.warnings[0]


def test_gtec_with_targets_only(tmp_path):
    trigger = np.zeros((COUNT, 1))
    trigger[[50, 100], 0] = 1, -1
    savemat(tmp_path / "a.mat", {"y": np.outer(RAMP, [1, 2]), "fs": 250, "trig": trigger})
    run = read_run(tmp_path / "a.mat", Reading())
    assert run.events == (Flash(0.2, (), True), Flash(0.4, (), False))
    assert run.recording.eeg.samples[:, 7].tolist() == [7, 14]


def test_gtec_with_train_and_test(tmp_path):
    rows = np.zeros((11, COUNT))
    rows[0] = RAMP / 256
    rows[9, [10, 20, 30, 200, 210]], rows[10, [10, 30]] = (2, 1, 8, 1, 7), 1
    savemat(tmp_path / "a.mat", {"s1": {"train": rows, "test": rows}})
    for stream, targets in ((None, [7, None, 7, None]), ("test", [7, None])):
        run = read_run(tmp_path / "a.mat", Reading(stream=stream))
        assert [event.target for event in run.events if isinstance(event, SelectionStart)] == targets
        assert (len(run.recording.info.eeg_names), run.recording.info.rate_hz) == (8, 256)


def table(header, *columns, separator=","):
    rows = zip(*(np.broadcast_to(column, COUNT).tolist() for column in columns), strict=True)
    return header + "".join(separator.join(map(str, row)) + "\n" for row in rows)


MARKER = np.where(RAMP == 125, 7, 0)
OPENBCI = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
UNICORN = ",".join(
    [*(f"EEG {n}" for n in range(1, 9)), "Accelerometer X", "Battery Level", "Counter", "Validation Indicator"]
)
TABLES = {
    "muse.csv": (
        table("timestamps,TP9,AF7,Right AUX,Marker0\n", (1.6e9 + RAMP / 256).round(3), RAMP, 1, 2, MARKER),
        ("TP9", "AF7"),
        256,
    ),
    "openbci.txt": (
        table(
            OPENBCI
            + "Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Other, "
            + "Timestamp, Marker Channel, Timestamp (Formatted)\n",
            *(RAMP % 256, RAMP, 1, 0, 0, 1.6e9 + RAMP / 250, MARKER, "2020-09-13 12:26:40.000"),
            separator=", ",
        ),
        ("Ch1", "Ch2"),
        250,
    ),
    "old-openbci.txt": (
        table(OPENBCI, RAMP % 256, RAMP, 1, 0, 0, 0, "12:26:40.000", 1.6e12 + 4 * RAMP),
        ("Ch1", "Ch2"),
        250,
    ),
    "unicorn.csv": (table(UNICORN + ",Trigger\n", RAMP, *[1] * 9, RAMP, 1, MARKER), UNICORN_EEG, 250),
    "bare-unicorn.csv": (table("", RAMP % 299, *[1] * 7, 0.02, 0.98, 0.05, 0, 0, 0, 90, RAMP, 1), UNICORN_EEG, 250),
    "millivolts.csv": (
        table("Time (ms);Cz (mV);Pz (mV)\n", 2 * RAMP, RAMP / 1000, 0.5, separator=";").replace(".", ","),
        ("Cz", "Pz"),
        500,
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_csv(tmp_path, name):
    text, names, rate_hz = TABLES[name]
    (tmp_path / name).write_text(text)
    recording = read_recording(tmp_path / name)
    assert (recording.info.eeg_names, recording.info.rate_hz) == (names, rate_hz)
    np.testing.assert_allclose(recording.eeg.samples[0, :-1] * recording.info.gains([0])[0], RAMP[:-1])
    assert recording.markers == (
        (Marker(recording.eeg.stamps_s[125], "7"),) if "Marker" in text or "Trigger" in text else ()
    )


@pytest.mark.parametrize("board", ["synthetic", "cyton", "cyton-daisy", "unicorn"])
def test_csv_as_brainflow_itself_writes_it(tmp_path, monkeypatch, board):
    monkeypatch.setattr(data_filter, "files", boards.board_shim.files)
    described = boards.board_descriptions()[board]
    data = np.zeros((described["num_rows"], COUNT))
    data[described["eeg_channels"][0]], data[described["marker_channel"]] = RAMP, MARKER
    data[described["timestamp_channel"]] = 1.6e9 + RAMP / described["sampling_rate"]
    data_filter.DataFilter.write_file(data, str(tmp_path / "a.csv"), "w")
    recording = read_recording(tmp_path / "a.csv")
    assert recording.info.eeg_names == tuple(described["eeg_names"].split(","))
    assert (recording.info.rate_hz, len(recording.markers)) == (described["sampling_rate"], 1)
    assert recording.eeg.samples[0].tolist() == RAMP.tolist()


def test_xdf_cut_anywhere_gives_its_whole_chunks(tmp_path):
    recorder, chunk = Recorder(tmp_path / "whole.xdf", stream_info(), RunNotes()), counting_chunk(6)
    headers_end = (tmp_path / "whole.xdf").stat().st_size
    for start in (0, 2, 4):
        recorder.write(chunk[start : start + 2], results=[Marker(0, "this flushes")])
    recorder.close()
    content, counts = (tmp_path / "whole.xdf").read_bytes(), set()
    for end in range(headers_end, len(content)):
        (tmp_path / "cut.xdf").write_bytes(content[:end])
        recording = read_recording(tmp_path / "cut.xdf")
        assert recording.eeg.samples[0].tolist() == list(range(len(recording.eeg)))
        counts.add((len(recording.eeg), bool(recording.warnings)))
    assert counts >= {(0, True), (2, True), (4, True), (6, True)}


@pytest.mark.parametrize("xml", [b"<a>" * 5000 + b"</a>" * 5000, b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'])
def test_outsize_xml_is_refused(tmp_path, xml):
    (tmp_path / "a.xdf").write_bytes(b"XDF:" + chunk_of(2, b"\1\0\0\0" + xml))
    with pytest.raises(VolitionError, match="64 levels"):
        read_recording(tmp_path / "a.xdf")


def test_a_chunk_that_claims_too_many_samples_is_skipped(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", stream_info(), counting_chunk(10))
    path.write_bytes(path.read_bytes() + chunk_of(3, struct.pack("<IBQ", 1, 8, 2**40)))
    recording = read_recording(path)
    assert (len(recording.eeg), "damaged inside" in recording.warnings[0]) == (10, True)


def test_a_newer_recording_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("volition.drivers.files.recorder.FORMAT_VERSION", 99)
        path = write_xdf(tmp_path / "a.xdf", stream_info(), counting_chunk(10))
    with pytest.raises(VolitionError, match="newer Volition"):
        read_recording(path)
