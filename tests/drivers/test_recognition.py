"""Each amplifier's stream, by what its header says, in a file and over real LSL."""

from contextlib import closing
from dataclasses import replace

import pytest

from volition.basics.errors import VolitionError
from volition.drivers.headers import Header, choose_eeg
from volition.drivers.intake.devices import UNICORN_EEG
from volition.drivers.intake.recognition import recognise
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.source import SourceSettings, open_source


def numbered(count):
    return tuple(f"Ch{number + 1}" for number in range(count))


def labelled(name, kind, rate_hz, labels, types=None, unit=""):
    return Header(
        name, kind, rate_hz, len(labels), "float32", labels, types or ("",) * len(labels), (unit,) * len(labels)
    )


NAUTILUS = (
    "EEG",
    "EEG",
    "Accelerometer",
    "Counter",
    "LinkQuality",
    "BatteryLevel",
    "DigitalIOs",
    "ValidationIndicator",
)
SPLIT = [
    Header(f"Mine_{part}", "Data", 250, count) for part, count in (("ACC", 3), ("EEG", 8), ("BAT", 1), ("VALID", 1))
]
MUSE = [
    labelled("Muse", "PPG", 64, ("1", "2", "3")),
    labelled("Muse", "EEG", 256, ("TP9", "AF7", "Right AUX"), ("EEG",) * 3),
]
CASES = {
    "Unicorn combined": ([Header("UN-2024.01.01", "Data", 250, 17)], UNICORN_EEG),
    "Unicorn split": (SPLIT, UNICORN_EEG),
    "Unicorn Recorder": ([Header("UnicornRecorderLSLStream", "EEG", 250, 9)], UNICORN_EEG),
    "Unicorn Recorder, renamed": ([Header("Lab", "EEG", 250, 9)], numbered(8)),
    "g.USBamp": (
        [labelled("g.USBamp-1", "EEG", 256, (" fz", "CZ.")), Header("g.USBamp-Markers", "Markers", 0, 1, "string")],
        ("Fz", "Cz"),
    ),
    "g.Nautilus": ([labelled("NB", "EEG", 250, ("Fz", "Cz", *[""] * 6), NAUTILUS, "uV")], ("Fz", "Cz")),
    "OpenBCI": ([Header("obci_eeg1", "EEG", 125, 16), Header("obci_eeg2", "AUX", 125, 3)], numbered(16)),
    "Muse": (MUSE, ("TP9", "AF7")),
    "OpenViBE": ([labelled("openvibeSignal", "signal", 128, ("", ""), ("signal",) * 2, "unknown")], numbered(2)),
    "a trigger typed as EEG": ([labelled("Amp", "EEG", 300, ("Pz", "TRG"), ("EEG",) * 2)], ("Pz",)),
}


@pytest.mark.parametrize("case", CASES)
def test_the_eeg_is_found_and_named(case):
    headers, names = CASES[case]
    chosen = headers[choose_eeg(headers, None, "here", "a flag")]
    assert recognise(replace(chosen, siblings=tuple(header.name for header in headers))).eeg_names == names


@pytest.mark.parametrize(
    ("case", "source"), [("Unicorn split", "lsl:Mine_EEG"), ("Muse", "lsl:Muse"), ("g.Nautilus", "lsl")]
)
def test_the_same_over_lsl(case, source):
    headers, names = CASES[case]
    outlets = [Outlet(header) for header in headers]
    with closing(open_source(source, SourceSettings(wait_s=30))) as opened:
        assert recognise(opened.header).eeg_names == names
    outlets.clear()


@pytest.mark.parametrize(
    ("unit", "factor"), [("V", 1e6), ("volts", 1e6), ("mV", 1e3), ("Millivolt", 1e3), ("µV", 1), ("", 1)]
)
def test_units(unit, factor):
    assert recognise(labelled("Amp", "EEG", 250, ("Cz",), unit=unit)).channels[0].microvolts_per_unit == factor


def test_two_candidates_are_listed():
    with pytest.raises(VolitionError, match=r"A, B\. Choose one with a flag"):
        choose_eeg([Header("A", "EEG", 250, 8), Header("B", "EEG", 250, 8)], None, "here", "a flag")


@pytest.mark.parametrize(("count", "rate_hz"), [(2000, 250), (8, 1e6), (1000, 40_000), (8, float("nan"))])
def test_limits(count, rate_hz):
    with pytest.raises(VolitionError, match="Big"):
        recognise(Header("Big", "EEG", rate_hz, count))
