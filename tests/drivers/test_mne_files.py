import struct

import mne
import numpy as np
import pytest

from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.signals.events import Cue

MICROVOLTS = np.random.default_rng(0).normal(0, 20, (2, 1000)).round()


def check(path, events=None):
    run = read_run(path, Reading(events=events))
    assert (run.recording.info.eeg_names, run.recording.info.rate_hz) == (("C3", "C4"), 100)
    np.testing.assert_allclose(run.recording.eeg.samples[:2] * run.recording.info.gains([0, 1]), MICROVOLTS, atol=0.05)
    assert run.events == (Cue(pytest.approx(2), "left"), Cue(pytest.approx(6), "right"))


@pytest.mark.filterwarnings("ignore:Encountered data in")
@pytest.mark.parametrize("suffix", ["edf", "bdf", "vhdr", "fif"])
def test_annotations(tmp_path, suffix):
    raw = mne.io.RawArray(MICROVOLTS * 1e-6, mne.create_info(["c3", "C4."], 100, "eeg"), verbose=False)
    raw.set_annotations(mne.Annotations([2, 6], 0, ["Stimulus/S  1", "Stimulus/S  2"]))
    path = tmp_path / f"a_raw.{suffix}"
    (raw.save if suffix == "fif" else raw.export)(path, verbose=False)
    check(path, "1=left,2=right")


def test_a_trigger_channel_in_a_file_that_starts_late(tmp_path):
    trigger = np.zeros(1000)
    trigger[200:210], trigger[600] = 769, 770
    info = mne.create_info(["C3", "C4", "STI 014"], 100, ["eeg", "eeg", "stim"])
    mne.io.RawArray([*MICROVOLTS * 1e-6, trigger], info, first_samp=500, verbose=False).save(
        tmp_path / "raw.fif", verbose=False
    )
    check(tmp_path / "raw.fif")


def test_gdf_with_graz_codes(tmp_path):
    fixed = b"GDF 1.25" + b"X X".ljust(160) + b"2020010100000000" + struct.pack("<q44xqIII", 768, 1, 10, 1, 2)
    ranges = struct.pack("<4d4q", -1000, -1000, 1000, 1000, -1000, -1000, 1000, 1000)
    channels = b"C3".ljust(16) + b"C4".ljust(16) + b" " * 160 + b"uV".ljust(8) * 2 + ranges + b" " * 160
    channels += struct.pack("<4i64x", 1000, 1000, 3, 3)
    events = struct.pack("<4BI2I2H", 1, 100, 0, 0, 2, 201, 601, 769, 770)
    (tmp_path / "a.gdf").write_bytes(fixed + channels + MICROVOLTS.astype("<i2").tobytes() + events)
    check(tmp_path / "a.gdf")
