from contextlib import closing

import numpy as np
import pytest
from scipy import signal

from volition.basics.errors import VolitionError
from volition.drivers.boards import board_descriptions, board_header, board_parameters
from volition.drivers.intake.recognition import recognise
from volition.drivers.lsl.config import now
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.simulator.person import SimulatedPerson
from volition.drivers.source import SourceSettings, open_source
from volition.live.rig import VirtualClock
from volition.signals.channels import Chunk, Role
from volition.signals.events import Flash


def simulated(seconds, reads=1):
    clock = VirtualClock()
    source = SyntheticSource(clock, seed=3)
    chunks = []
    for read in range(1, reads + 1):
        clock.time_s = 1000 + seconds * read / reads
        chunks.append(source.read(0).samples)
    return source.info, np.concatenate(chunks, axis=1)


def test_simulated_eeg_is_plausible():
    info, samples = simulated(120)
    hz, power = signal.welch(samples, 250, nperseg=250)
    fz, cz, oz = info.rows(["Fz", "Cz", "Oz"])
    assert np.polyfit(np.log(hz[15:45]), np.log(power[cz, 15:45]), 1)[0] == pytest.approx(-1, abs=0.3)
    assert power[oz, 10] > 3 * power[oz, 7]
    assert power[cz, 50] > 3 * power[cz, 45]
    assert np.ptp(samples[fz]) > 1.3 * np.ptp(samples[oz])
    assert np.corrcoef(samples)[4, 6] > 0.5
    np.testing.assert_array_equal(samples, simulated(120, reads=777)[1])


def test_the_person_answers_targets_with_a_varying_p300():
    info, _ = simulated(1)
    person = SimulatedPerson(info, seed=0)
    person.see(Flash(second, (0,), second % 2 == 0) for second in range(100))
    pz = person.add_to(Chunk(np.zeros((8, 25000)), np.arange(25000) / 250)).samples[4].reshape(100, 250)
    assert 0.3 < np.mean(pz[::2].argmax(axis=1)) / 250 < 0.42
    assert np.std(pz[::2].argmax(axis=1)) > 2
    assert np.std(pz[::2].max(axis=1)) > 1
    assert pz[::2].mean(axis=0).max() > 4 * pz[1::2].mean(axis=0).max()


def test_brainflows_own_board_is_stamped_on_our_clock():
    with closing(open_source("brainflow:synthetic", SourceSettings())) as source:
        while not len(chunk := source.read(0.1)):
            pass
        names = recognise(source.header).eeg_names
        assert names[:4] == ("Fz", "C3", "Cz", "C4")
        assert (chunk.samples.shape[0], len(names)) == (17, 16)
        assert chunk.stamps_s[-1] == pytest.approx(now(), abs=10)


def test_board_parameters_reach_brainflow():
    parameters = board_parameters("cyton", SourceSettings(0, "COM3", "UN-1", ("timeout=7",)))
    assert (parameters.serial_port, parameters.serial_number, parameters.timeout) == ("COM3", "UN-1", 7)
    with pytest.raises(VolitionError, match="serial_port"):
        board_parameters("cyton", SourceSettings(board_options=("speed=1",)))


def test_a_ganglion_finds_its_own_firmware_unless_it_is_told():
    assert board_parameters("ganglion", SourceSettings()).other_info == "fw:auto"
    assert board_parameters("ganglion", SourceSettings(board_options=("other_info=fw:2",))).other_info == "fw:2"


def test_a_unicorn_is_recorded_with_its_counter_and_validity():
    info = recognise(board_header("unicorn", board_descriptions()["unicorn"])[0])
    assert [channel.role for channel in info.channels[7:]] == [Role.EEG, Role.COUNTER, Role.VALIDITY]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("usb", "not a source"),
        ("brainflow:nothing", "no board"),
        ("brainflow:cyton", "--serial-port"),
        ("lsl:Nobody", "named 'Nobody'"),
    ],
)
def test_a_source_that_cannot_open_says_why(name, message):
    with pytest.raises(VolitionError, match=message):
        open_source(name, SourceSettings(wait_s=0.1))
