"""A run that gets nowhere says why within ten seconds. Time is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import begin_use
from volition.drivers.alignment import Aligner
from volition.drivers.headers import describe
from volition.drivers.intake.recognition import recognise
from volition.drivers.markers.dialect import Marker
from volition.drivers.simulator.eeg import SyntheticSource
from volition.live.rig import Rig, Setup, VirtualClock
from volition.paradigms.imagery.runs import ImageryOptions
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.channels import Channel, Chunk, Role
from volition.store.models import load_model


class Amplifier:
    """The simulator with a trigger channel, which sends ``codes`` in turn, five a second."""

    problem = None

    def __init__(self, clock, codes, distort):
        self._source, self._codes, self._distort, self._count = SyntheticSource(clock, 0), np.array(codes), distort, 0
        info = self._source.info
        self.header = describe(replace(info, channels=(*info.channels, Channel("TRG", Role.TRIGGER))))

    def read(self, timeout_s):
        chunk = self._source.read(0)
        index = self._count + np.arange(len(chunk))
        self._count += len(chunk)
        samples, kept = self._distort(chunk.samples, index)
        trigger = np.where(index % 50 < 2, self._codes[index // 50 % len(self._codes)], 0)
        return Chunk(np.vstack([samples, trigger])[:, kept].astype("float32"), chunk.stamps_s[kept])


def sound(samples, index):
    return samples, index >= 0


FLASHES = range(33025, 33037)
CASES = {
    "sound": ("speller", FLASHES, sound, None),
    "gaps": ("speller", FLASHES, lambda samples, index: (samples, index % 100 < 70), "Most flashes are being rejected"),
    "half the rate": ("speller", FLASHES, lambda samples, index: (samples, index % 2 == 0), "come at 125 Hz"),
    "too large": ("speller", FLASHES, lambda samples, index: (samples * 100, index >= 0), "larger than in calibration"),
    "too small for imagery": ("imagery", [768], lambda samples, index: (samples / 30, index >= 0), "smaller than"),
    "gaps in imagery": ("imagery", [768], lambda samples, index: (samples, index % 250 < 200), "Most windows"),
    "unknown markers": ("speller", [5, 6], sound, "mean nothing"),
    "another paradigm": ("speller", [769, 770], sound, "another paradigm"),
    "no markers": ("speller", [0], sound, "No marker has come"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_cause_is_told(speller_run, imagery_run, case):
    paradigm, codes, distort, said = CASES[case]
    clock = VirtualClock()
    source = Amplifier(clock, codes, distort)
    rig = Rig(Setup("amplifier", markers="source", unit="uV"), source, clock, recognise(source.header))
    if paradigm == "speller":
        session, _ = begin_use(rig, load_model(speller_run[0]), SpellerOptions())
    else:
        session, _ = begin_use(rig, load_model(imagery_run[0]), ImageryOptions())
    for _ in range(100):
        clock.time_s += 0.1
        session.step()
    warnings, notice = [each for each in session.health.warnings if "simulated" not in each], session.health.notice
    session.close()
    assert any(said in each for each in warnings) if said else warnings == []
    assert not said or notice[:12] in [each[:12] for each in warnings]


def test_a_concern_that_has_passed_leaves_the_window(speller_run):
    clock = VirtualClock()
    source = Amplifier(clock, [0] * 55 + [*FLASHES] * 5, sound)
    rig = Rig(Setup("amplifier", markers="source", unit="uV"), source, clock, recognise(source.header))
    session, notices = begin_use(rig, load_model(speller_run[0]), SpellerOptions())[0], []
    for _ in range(140):
        clock.time_s += 0.1
        session.step()
        notices.append("No marker" in session.health.notice)
    session.close()
    assert (any(notices), notices[-1]) == (True, False)
    assert session.health.summary()[-1].startswith("Earlier in the run: No marker")


@pytest.mark.parametrize("late_s", [0, 4, 30])
def test_right_stamps_that_come_late_are_trusted(late_s):
    aligner = Aligner(lambda: -1.7e9)
    for now_s in np.arange(5000, 5020, 0.02):
        aligner.hear(Chunk(np.zeros((1, 1)), np.array([now_s - late_s])), now_s)
    markers = [Marker(5020, "own")], [Marker(5017, "late too")]
    assert (aligner.align(*markers, 5020), aligner.notes) == (markers[0] + markers[1], [])


@pytest.mark.parametrize("drift", [2e-3, -4.4e-4])
def test_markers_follow_stamps_that_the_sender_counts(drift):
    aligner, rng = Aligner(lambda: -1.7e9), np.random.default_rng(0)
    for elapsed_s in np.arange(0, 200, 0.04):
        stamp_s = 5000 + elapsed_s * (1 - drift)
        aligner.hear(Chunk(np.zeros((1, 1)), np.array([stamp_s])), 5000 + elapsed_s + rng.exponential(0.004))
    (marker,) = aligner.align([Marker(5200, "own")], [], 5200)
    assert (marker.time_s, "drift" in aligner.notes[0]) == (pytest.approx(5200 - 200 * drift, abs=0.005), True)
