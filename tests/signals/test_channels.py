import numpy as np
import pytest

from tests.support import stream_info
from volition.basics.errors import VolitionError
from volition.drivers.intake.choice import choose_channels
from volition.drivers.simulator.eeg import SyntheticSource
from volition.live.rig import VirtualClock
from volition.signals.electrodes import identity, position, tidy
from volition.signals.quality import find_bad_channels


def test_labels_match_whatever_their_case_or_padding():
    assert [tidy(label) for label in ("Fc5.", "cz..", " EEG FP1-REF ", "my wire")] == ["FC5", "Cz", "Fp1", "my wire"]
    assert identity("T3") == identity("t7")


def test_positions_lie_where_their_names_say():
    assert position("Cz") == (0, 0)
    assert position("C3") == pytest.approx((-0.4, 0))
    assert position("Fz")[1] > 0 > position("PO8")[1] > position("Oz")[1]
    assert position("Ch1") is None


@pytest.mark.parametrize(
    ("choice", "names"),
    [
        ("1-2,4", ("Ch1", "Ch2", "Ch4")),
        ("ch3, CH1", ("Ch1", "Ch3")),
        ("c3,-,C4", ("C3", "C4")),
        (None, ("Ch1", "Ch2", "Ch3", "Ch4")),
    ],
)
def test_choosing_and_naming_channels(choice, names):
    assert choose_channels(stream_info(4), choice).eeg_names == names


@pytest.mark.parametrize("choice", ["", "0", "3-9", "a,b,c,d,e", "C3,c3", "Ch1,Chh2", "-"])
def test_a_bad_choice_is_refused(choice):
    with pytest.raises(VolitionError):
        choose_channels(stream_info(4), choice)


def test_bad_channels_are_named_but_a_different_gain_is_no_fault():
    clock = VirtualClock()
    source = SyntheticSource(clock, seed=0)
    clock.time_s += 30
    samples = source.read(0).samples
    samples[0] = 187500
    samples[2] = np.random.default_rng(0).normal(0, 2000, samples.shape[1])
    samples[4] *= 50_000
    samples[5] = np.nan
    assert find_bad_channels(samples, 250) == {0: "flat", 2: "noisy", 5: "not numbers"}
