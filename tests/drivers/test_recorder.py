from dataclasses import replace

import numpy as np
import pytest
import pyxdf

from tests.support import counting_chunk, stream_info, write_xdf
from volition.basics.errors import VolitionError
from volition.drivers.files.readers import read_recording
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Channel, Chunk, Role


@pytest.mark.parametrize("dtype", ["float32", "float64", "int16", "int32"])
def test_a_recording_comes_back_exactly(tmp_path, dtype):
    info = replace(stream_info(dtype=dtype), channels=(Channel("<Cz>&", Role.EEG, 1e6), Channel("Battery", Role.OTHER)))
    chunk = counting_chunk(6000, start_s=1234.56789)
    chunk = Chunk(chunk.samples.astype(dtype), chunk.stamps_s)
    markers = (Marker(1235.1, "é" * 300), Marker(1235.0, ""))
    recording = read_recording(write_xdf(tmp_path / "a.xdf", info, chunk, markers, subject="</desc>\0名"))
    assert (recording.info, recording.markers, recording.settings.subject) == (info, markers, "</desc>\0名")
    np.testing.assert_array_equal(recording.eeg.samples, chunk.samples)
    np.testing.assert_array_equal(recording.eeg.stamps_s, chunk.stamps_s)


def test_pyxdf_opens_it_with_its_defaults(tmp_path):
    streams, _ = pyxdf.load_xdf(write_xdf(tmp_path / "a.xdf", stream_info(), counting_chunk(500), [Marker(101, "x")]))
    assert streams[0]["time_series"][:, 0].tolist() == list(range(500))
    assert streams[0]["footer"]["info"]["sample_count"] == ["500"]
    assert streams[1]["time_series"] == [["x"]]


def test_a_recording_is_never_overwritten_unasked(tmp_path):
    path = tmp_path / "a.xdf"
    path.write_text("precious")
    with pytest.raises(VolitionError, match="already exists"):
        Recorder(path, stream_info(), RunNotes())
    assert path.read_text() == "precious"
    Recorder(path, stream_info(), RunNotes(), overwrite=True).close()
    assert path.read_bytes().startswith(b"XDF:")
