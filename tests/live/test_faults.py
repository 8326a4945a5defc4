"""Faults during a run, from a real LSL outlet in another process."""

import json
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.support import Listener, begin_use, finished, rewrite
from volition.calibration.runs import read_run
from volition.drivers.alignment import Aligner
from volition.drivers.files.readers import read_recording
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.dialect import Marker
from volition.drivers.source import SourceSettings
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.channels import Chunk
from volition.signals.events import SelectionStart
from volition.store.models import load_model

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def wait_until(condition):
    while not (found := condition()):
        time.sleep(0.01)
    return found


@pytest.fixture
def targets(speller_run):
    return [event.target for event in read_run(speller_run[1], Reading()).events if isinstance(event, SelectionStart)]


@pytest.mark.parametrize(
    ("fault", "said", "spoils"),
    [
        ("stall", "No EEG is arriving", True),
        ("vanish", "has gone", True),
        ("other rate", "came back changed", True),
        ("noise", None, False),  # This, "nan" and "flat" are on one electrode, so they are repaired.
        ("loss", None, True),
        *((fault, None, False) for fault in ("reset", "bursts")),
        *(
            pytest.param(fault, None, False, marks=pytest.mark.thorough)
            for fault in ("nan", "flat", "unix", "own clock", "wrong rate", "late and twice")
        ),
    ],
)
def test_nothing_wrong_is_typed_and_the_run_goes_on(volition, speller_run, targets, spawn, fault, said, spoils):
    amplifier = spawn("-m", "tests.faulty_amplifier", speller_run[1], "Amp", fault)
    with open_rig(Setup("lsl:Amp", SourceSettings(wait_s=60), markers="lsl:Amp-markers")) as rig:
        session, _ = begin_use(rig, load_model(speller_run[0]), SpellerOptions(selections=3, confidence=0.999))
        faults = Listener(session).faults
        session.start()
        try:
            wait_until(lambda: not said or any(said in each for each in faults.copy()) or session.over)
            print("go on", file=amplifier.stdin, flush=True)
            wait_until(lambda: session.decoder.done or session.over)
        finally:
            session.close()
    amplifier.kill()
    assert [each.key for each in session.decoder.selections] == [targets[0], None if spoils else targets[1], targets[2]]
    replayed = volition("replay", session.recorder.path, "--model", speller_run[0], "--json").json
    assert [each["key"] for each in replayed["selections"]] == [each.key for each in session.decoder.selections]
    assert len(read_recording(session.recorder.path).eeg) > 7000


def test_a_stall_shows_within_a_second():
    with open_rig(Setup("synthetic", headless=True)) as rig:
        session = rig.session("test", RunNotes())
        rig.clock.time_s += 0.5
        session.step()
        assert session.hold() is None
        rig.clock.time_s += 0.8
        assert "No EEG" in session.hold()
        session.close()


def test_sleep_leaves_a_gap_in_the_recording(monkeypatch):
    with open_rig(Setup("synthetic")) as rig:
        session = rig.session("test", RunNotes())
        session.start()
        monkeypatch.setattr(time, "time", lambda real=time.time: real() + 3600)
        wait_until(lambda: session.health.warnings)
        session.close()
    assert "slept" in session.health.warnings[0]
    assert np.isnan(read_recording(session.recorder.path).eeg.samples).all(axis=0).sum() == 1


@pytest.mark.parametrize("eeg_clock", ["lsl", "unix", "own"])
@pytest.mark.parametrize("marker_clock", ["window", "lsl", "unix", "own", "another"])
def test_any_two_clocks_are_aligned(eeg_clock, marker_clock):
    ahead_s = {"window": 0, "lsl": 0, "unix": time.time() - 5002, "own": -300, "another": 90_000}
    aligner = Aligner(lambda: -1.7e9)
    for now_s in np.arange(5000, 5002.01, 0.02):
        aligner.hear(Chunk(np.zeros((1, 1)), np.array([now_s + ahead_s[eeg_clock]])), now_s)
    marker = [Marker(5001.99 + ahead_s[marker_clock], "x")]
    (aligned,) = aligner.align(*((marker, []) if marker_clock == "window" else ([], marker)), 5002)
    if marker_clock == "own" and eeg_clock == "lsl":  # Too near to tell from late markers: see the next test.
        assert aligned == marker[0]
    else:
        assert aligned.time_s == pytest.approx(
            5001.99 + ahead_s[eeg_clock], abs=0.3 if marker_clock == "unix" else 0.011
        )


def test_misaligned_files_are_never_decoded_silently(volition, speller_run, tmp_path):
    recording = read_recording(speller_run[1])
    unix, near = (
        rewrite(
            recording,
            tmp_path / f"{shift_s}.xdf",
            markers=[Marker(m.time_s + shift_s, m.text) for m in recording.markers],
        )
        for shift_s in (1.7e9, -2.5)
    )
    assert "cannot be aligned" in volition("replay", unix, "--model", speller_run[0]).error
    assert "cannot be aligned" in volition("calibrate", unix).error
    assert "cannot be aligned" in volition("inspect", unix).out
    assert "may be misaligned" in volition("replay", near, "--model", speller_run[0]).err


@pytest.mark.parametrize("fault", ["wrong rate", "reset"])
def test_faulty_clocks_in_files(volition, speller_run, targets, tmp_path, fault):
    recording = read_recording(speller_run[1])

    def stamp(time_s):
        return 1000 + (time_s - 1000) * 1.02 if fault == "wrong rate" else time_s - 60 * (time_s > 1076)

    markers = [Marker(stamp(marker.time_s), marker.text) for marker in recording.markers]
    path = rewrite(
        recording,
        tmp_path / "a.xdf",
        chunk=Chunk(recording.eeg.samples, stamp(recording.eeg.stamps_s)),
        markers=markers,
    )
    result = volition("replay", path, "--model", speller_run[0], "--repetitions", 10, "--json").json
    assert [each["key"] for each in result["selections"]] == targets


@posix
@pytest.mark.parametrize(
    "number", [pytest.param(signal.SIGINT, marks=pytest.mark.thorough), getattr(signal, "SIGKILL", None)]
)
def test_an_interrupted_calibration_is_kept(volition, speller_run, spawn, tmp_path, number):
    spawn("-m", "tests.faulty_amplifier", speller_run[1], "Amp", "none")
    path = tmp_path / "run.xdf"
    live = ("--source", "lsl:Amp", "--markers", "lsl:Amp-markers", "--wait", 60, "--record", path, "--json")
    process = spawn("-m", "volition", "calibrate", *live, "--no-report")
    wait_until(lambda: path.exists() and path.stat().st_size > 500_000)
    process.send_signal(number)
    outcome = finished(process) if number == signal.SIGINT else volition("calibrate", path, "--json")
    assert outcome.json["auc"] > 0.75
    assert all(Path(each).stat().st_mode & 0o077 == 0 for each in (path, outcome.json["model"]))


@posix
def test_a_full_disk_stops_neither_typing_nor_the_recording_from_opening(volition, speller_run, spawn):
    code = (
        "import resource, volition.app.cli as c; resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)); "
        "c.main()"
    )
    outcome = finished(
        spawn(
            "-c", code, "spell", "--source", "synthetic", "--headless", "--seed", 1, "--model", speller_run[0], "--json"
        )
    )
    assert outcome.json["text"].strip() == "HELLO WORLD"
    assert "could not be written" in outcome.err
    assert Path(outcome.json["transcript"]).read_text().strip() == "HELLO WORLD"
    assert "cut short" in volition("inspect", outcome.json["recording"]).out


@posix
def test_recording_catches_up_when_there_is_room_again(spawn, tmp_path):
    code = """if True:
        import resource, sys
        from pathlib import Path
        from tests.support import Recorder, RunNotes, counting_chunk, stream_info
        from volition.drivers.markers.dialect import Marker
        recorder, chunk = Recorder(Path(sys.argv[1]), stream_info(), RunNotes()), counting_chunk(9000)
        for start, limit in ((0, 20_000), (4500, resource.RLIM_INFINITY)):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
            recorder.write(chunk[start : start + 4500], results=[Marker(0, "this flushes")])
            print(bool(recorder.problem))
    """
    assert finished(spawn("-c", code, tmp_path / "a.xdf")).out.split() == ["True", "False"]
    assert read_recording(tmp_path / "a.xdf").eeg.samples[0].tolist() == list(range(9000))


@posix
def test_the_recorder_killed_at_50_random_moments(spawn, tmp_path):
    written = finished(spawn("-m", "tests.killed_recorders", tmp_path)).json
    assert len(written) == 50
    assert max(written) > 500
    for number, count in enumerate(written):
        indices = read_recording(tmp_path / f"{number}.xdf").eeg.samples[0].tolist()
        assert indices == list(range(len(indices)))
        assert len(indices) >= count - 250


def test_a_newer_or_damaged_settings_file_is_refused_and_left_alone(volition, home):
    home.mkdir()
    for content, message in (
        ({"format_version": 2}, "newer Volition"),
        ({"format_version": 1, "delays_s": []}, "delays_s"),
    ):
        (home / "settings.json").write_text(json.dumps(content))
        assert message in volition("timing", "--source", "synthetic", "--headless").error
        assert json.loads((home / "settings.json").read_text()) == content


@pytest.mark.parametrize("late_s", [1.2, -1.5])
def test_eeg_that_turns_late_or_early_is_still_on_our_clock(late_s):
    aligner = Aligner(lambda: -1.7e9)
    for now_s in np.arange(5000, 5010, 0.02):
        aligner.hear(Chunk(np.zeros((1, 1)), np.array([now_s - late_s * (now_s > 5002)])), now_s)
    assert aligner.align([Marker(5010, "own")], [Marker(5010, "other")], 5010) == [
        Marker(5010, "own"),
        Marker(5010, "other"),
    ]


def test_a_failure_still_stops_the_device_and_closes_the_recording():
    with open_rig(Setup("synthetic")) as rig:
        session = rig.session("test", RunNotes())
        listener = Listener(session)
        listener.on_samples = lambda chunk, events: 1 / 0
        session.start()
        wait_until(lambda: session.over)
        with pytest.raises(ZeroDivisionError):
            session.close()
    assert listener.is_closed
    assert len(read_recording(session.recorder.path).eeg)
