"""A file's unit is read as it is written, and checked against the size of the whole recording."""

import struct

import numpy as np
import pytest

from tests.drivers.recorded import guess, inspected, text_of
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading, microvolts_per
from volition.signals.unit_detection import detect_unit

WAVE = 10 * np.sin(np.arange(1280) / 2)


def gdf(unit, code, microvolts):
    """One channel of ten records. Version 1 spells the unit out, and version 2 has a ``code`` for it."""
    fixed, limit = bytearray(256), 100 / microvolts
    fixed[:8], fixed[236:256] = b"GDF 2.20" if code else b"GDF 1.25", struct.pack("<qIII", 10, 1, 1, 1)
    if code:
        fixed[184:186] = struct.pack("<H", 2)
        scale = unit.ljust(6) + struct.pack("<H4d", code, -limit, limit, -32767, 32767)
    else:
        fixed[8:12], fixed[168:192] = b"X X ", b"2020010112000000" + struct.pack("<q", 512)
        scale = unit.ljust(8) + struct.pack("<2d2q", -limit, limit, -32767, 32767)
    channel = b"Cz".ljust(96) + scale + bytes(80) + struct.pack("<II", 128, 3) + bytes(32)
    return bytes(fixed) + channel + (WAVE * 327.67).round().astype("<i2").tobytes() + b"\1" + bytes(7)


def microvolts(path, **flags):
    recording = read_run(path, Reading(**flags)).recording
    return recording.eeg.samples[0] * detect_unit(recording.info, recording.eeg).info.gains([0])[0]


@pytest.mark.parametrize(
    ("unit", "code", "flag"),
    [
        (b"\xb5V", 0, "uV"),
        ("µV".encode(), 0, "uV"),
        (b"uV", 0, "uV"),
        (b"mV", 0, "mV"),
        (b"V", 0, "V"),
        (b"", 4275, "uV"),
        (b"", 4274, "mV"),
        (b"", 4276, "nV"),
    ],
)
def test_a_gdf_files_unit_with_and_without_the_flag(tmp_path, unit, code, flag):
    for flags in ({}, {"unit": flag}):
        assert inspected(tmp_path / "a.gdf", gdf(unit, code, microvolts_per(flag)), **flags).warnings[:1] in (
            (),
            ("The samples are not in microvolts, and are converted.",),
        )
        np.testing.assert_allclose(microvolts(tmp_path / "a.gdf", **flags), WAVE, atol=0.01)


def test_a_quiet_start_does_not_decide_the_unit(tmp_path):
    faded = WAVE * np.where(np.arange(1280) < 200, 0.01, 1)
    found = inspected(tmp_path / "a.csv", text_of({"time": np.arange(1280) / 128, "Cz": faded}))
    assert (guess(found, "unit").value, found.warnings) == ("microvolts", ())
    np.testing.assert_allclose(microvolts(tmp_path / "a.csv"), faded)


@pytest.mark.parametrize(("title", "flags", "gain"), [("Cz (mV)", {}, 1e3), ("Cz", {"unit": "V"}, 1e6)])
def test_a_unit_that_makes_the_eeg_unlikely_is_kept_with_a_warning(tmp_path, title, flags, gain):
    found = inspected(tmp_path / "a.csv", text_of({"time": np.arange(1280) / 128, title: WAVE}), **flags)
    assert "scalp EEG is some tens of µV" in found.warnings[0]
    np.testing.assert_allclose(microvolts(tmp_path / "a.csv", **flags), WAVE * gain)
