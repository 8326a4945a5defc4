"""The morning always begins, and what a run has learnt outlasts it, however it ends."""

import json
import os
import shutil
import signal
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from tests.desktop import wait_until
from tests.support import begin_use, counting_chunk, finished, stream_info, write_xdf
from volition.app.console import resuming
from volition.app.console.opening import person_to_resume
from volition.app.console.pages import signal as signal_page
from volition.app.stage import alarm
from volition.basics.errors import VolitionError
from volition.drivers.files.readers import read_recording
from volition.drivers.files.recorder import Recorder
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.running import usable_profile
from volition.paradigms.speller import observers
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.quality import Contact
from volition.signals.scenes import Sound
from volition.speller.keyboard.conversation import Conversation
from volition.speller.keyboard.draft import Draft
from volition.speller.settings import SpellerSettings
from volition.store.home import Person
from volition.store.inferred_labels import waiting_labels
from volition.store.model_folder import default_model, models_of
from volition.store.models import load_model, save_model
from volition.store.profiles import Profile, profile_path
from volition.store.settings import Settings
from volition.store.words import PersonalWords

LIVE = ("--source", "synthetic", "--headless", "--json", "--seed", 1)
SAM = Person("Sam")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def model(speller_run):
    return Path(shutil.copy(speller_run[0], Person().new_path("models", "speller", ".npz")))


@pytest.fixture
def resume(operator, monkeypatch):
    """Resume in the operator's console, and give the session once it has started."""
    monkeypatch.setattr(resuming, "_GOOD_S", 0.0)

    def start():
        operator.console.resume(person_to_resume(None)[0])
        operator.reach(operator.console.running)
        return operator.console.running.session

    return start


@contextmanager
def full_disk():
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def words():
    return PersonalWords(Person(), "en", simulated=True).load()[0]


def test_resume_starts_with_a_poor_electrode(model, resume, operator, monkeypatch):
    monkeypatch.setattr(resuming, "_LONGEST_WAIT_S", 0.3)
    monkeypatch.setattr(signal_page, "judge_contacts", lambda *_: [Contact.NOISY, *[Contact.GOOD] * 7])
    Profile("default", "synthetic").save()
    Settings("default").save()
    session = resume()
    assert session.decoder
    name = load_model(model).preprocessing.channels[0]
    assert f"The run began with a poor signal on {name}." in operator.workspace.warnings


def test_resume_starts_with_every_file_damaged_and_keeps_them(model, resume, operator, home):
    Profile("default", "synthetic", language="de").save()
    folder = Person().folder
    paths = [home / "settings.json", *(folder / f"{name}.json" for name in ("profile", "words-simulated"))]
    for path in (*paths, folder / "draft-simulated.json"):
        path.write_bytes(b"\0" * 50)
    assert resume().language == "de"
    for name in ("settings", "profile", "words-simulated", "draft-simulated"):
        assert sum(f"{name}.json is damaged" in each for each in operator.workspace.warnings) == 1
    assert operator.console.warnings.isVisible()
    assert [path.with_name(f"{path.name}.damaged-1").read_bytes() for path in paths[:2]] == [b"\0" * 50] * 2
    assert (Settings.load().last_person, Profile.load(Person()).source) == ("default", "synthetic")


def test_resume_leaves_out_only_the_choice_that_cannot_be_used(model, resume, operator):
    choices = {"speller": {"look_s": 4.0, "layout": "gone.txt"}}
    Profile("default", "synthetic", paradigm="nonsense", language="de", choices=choices, screen=-3).save()
    Settings("default").save()
    session = resume()
    assert (session.language, session.decoder.selector.keyboard.inter_selection_s) == ("de", 4)
    assert any("without the profile's choice of layout" in each for each in operator.workspace.warnings)
    assert Profile.load(Person()).choices == choices


@posix
def test_resume_starts_on_a_full_disk_and_records_once_there_is_room(model, resume, operator, capsys):
    Profile("default", "synthetic").save()
    Settings("default").save()
    with full_disk():
        session = resume()
        assert "Free some space" in session.recorder.problem
    assert sum("cannot save" in each for each in operator.workspace.warnings) == 1
    operator.wait(lambda: not session.recorder.problem)
    operator.console.shut()
    assert len(read_recording(session.recorder.path).eeg)


def test_spell_types_when_nothing_can_be_saved(volition, speller_run, home):
    home.write_text("A file is where the data folder should be.")
    spell = ("spell", *LIVE, "--model", speller_run[0], "--text", "hi ", "--restore")
    outcome = volition(*spell)
    assert (outcome.json["text"], outcome.json["recording"]) == ("HI ", None)
    assert outcome.err.count("cannot save") == 1
    assert "Recording to" not in outcome.err
    for flag in ("--record", "--transcript"):
        assert "Cannot write" in volition(*spell, flag, home / "file").error


def test_a_recording_catches_up_when_its_folder_can_be_made(tmp_path):
    (folder := tmp_path / "recordings").write_text("")
    recorder = Recorder(folder / "a.xdf", stream_info(), RunNotes(), may_wait=True)
    recorder.write(counting_chunk(500))
    assert "a file is where its folder should be" in recorder.problem
    folder.unlink()
    recorder.close()
    assert (recorder.problem, read_recording(recorder.path).eeg.samples[0].tolist()) == (None, list(range(500)))


@posix
def test_alarms_sound_from_memory_on_a_full_disk(qapp, monkeypatch):
    played = []
    output = SimpleNamespace(stop=bool, start=lambda buffer: played.append(bytes(buffer.readAll())), error=int)
    multimedia = SimpleNamespace(
        QAudio=SimpleNamespace(Error=SimpleNamespace(NoError=0, UnderrunError=3)),
        QAudioDeviceInfo=SimpleNamespace(defaultOutputDevice=lambda: SimpleNamespace(isNull=bool)),
        QAudioFormat=MagicMock(),
        QAudioOutput=lambda layout: output,
        QSoundEffect=None,
    )
    monkeypatch.setitem(sys.modules, "PyQt5.QtMultimedia", multimedia)
    with full_disk():
        problem = (made := alarm.Alarm()).prepare()
    made.follow(Sound.CALL, 0)
    made.follow(Sound.CALL, 5)
    assert (problem, played) == (None, [alarm._samples(Sound.CALL)] * 2)


@pytest.mark.parametrize(
    "content",
    [
        '{"name": "Sam", "source": "lsl:Cap", "language": "de", "phrases": ["Radio a',
        '{"format_version": 1, "name": 3, "source": "lsl:Cap", "screen": "left", "language": "de"}',
        '{"format_version": 9, "source": "lsl:Cap", "language": "de"}',
    ],
)
def test_what_can_be_read_of_a_profile_is_used_and_the_file_is_kept(content):
    SAM.folder.mkdir(parents=True)
    profile_path(SAM).write_text(content)
    profile, warnings = usable_profile(SAM)
    assert (profile, len(warnings)) == (Profile("Sam", "lsl:Cap", language="de"), 1)
    if "newer" in warnings[0]:
        with pytest.raises(VolitionError, match="newer"):
            profile.save()
    else:
        profile.save()
    assert content in [path.read_text() for path in SAM.folder.iterdir()]


def test_a_lost_profile_takes_its_source_from_a_recording_or_else_a_model(speller_run):
    fitted = load_model(speller_run[0])
    real = replace(fitted.findings, simulated=False)
    path = SAM.new_path("models", "speller", ".npz")
    save_model(replace(fitted, findings=real, options=replace(fitted.options, source="unicorn")), path)
    profile_path(SAM).write_text("")
    assert usable_profile(SAM)[0].source == "brainflow:unicorn"
    for source, code in (("lsl:A <cap>", "fr"), ("synthetic", "en")):
        notes = {"source": source, "simulated": source == "synthetic", "decoding": {"language": code}}
        write_xdf(
            SAM.new_path("recordings", "x", ".xdf"), stream_info(), counting_chunk(9), paradigm="speller", **notes
        )
    assert usable_profile(SAM)[0] == Profile("Sam", "lsl:A <cap>", paradigm="speller", language="fr")


def test_without_settings_the_person_who_was_recorded_last_goes_on(home):
    for name, day in (("Ann", 1), ("Bo", 3), ("Cy", 2)):
        Profile(name, "lsl").save()
        (folder := Person(name).folder / "recordings").mkdir()
        (folder / f"2020-01-0{day}-080000-speller.xdf").touch()
    (home / "settings.json").write_text("")
    name, (warning,) = person_to_resume(None)
    assert (name, "goes on as Bo" in warning) == ("Bo", True)


def test_damaged_words_come_back_from_their_backup_and_learning_goes_on(volition, model):
    volition("spell", *LIVE, "--text", "oriel ")
    (Person().folder / "words-simulated.json").write_text("{")
    assert volition("spell", *LIVE, "--text", "oriel ").err.count("is damaged") == 1
    assert words() == {"oriel": 2}


def test_words_are_saved_as_they_stand_and_counted_once():
    conversation = Conversation()
    decoder = SimpleNamespace(
        selector=SimpleNamespace(conversation=conversation), settings=SpellerSettings(language="en")
    )
    learner = observers.WordLearner(None, decoder, PersonalWords(Person(), "en", simulated=True))
    for text, counts in (("QZ XJ ", {"qz": 1, "xj": 1}), ("QZ VK QZ", {"qz": 1, "vk": 1})):
        conversation.draft = Draft(text)
        learner.decided(None)
        wait_until(lambda counts=counts: words() == counts)
    learner.closed()
    assert words() == {"qz": 2, "vk": 1}


def test_the_adapted_model_is_saved_during_the_run_and_typing_does_not_wait(model, monkeypatch):
    may_write = threading.Event()
    monkeypatch.setattr(
        "volition.paradigms.saving.save_model", lambda *a, **k: may_write.wait(100) and save_model(*a, **k)
    )
    with open_rig(Setup("synthetic", SourceSettings(seed=1), headless=True)) as rig:
        session, steps = begin_use(rig, load_model(model), SpellerOptions(text="hello"))
        simulate(session, steps, rig.clock)
        assert (session.decoder.text.strip(), len(models_of(Person()))) == ("HELLO", 1)
        may_write.set()
        adapted = replace(load_model(model), arrays=session.decoder.parameters.to_arrays())
        wait_until(lambda: default_model(Person(), "speller").model.identity == adapted.identity)
        session.close()
    assert len(models_of(Person())) == 2


def test_a_self_taught_model_is_fitted_once_after_a_power_cut(volition, spawn):
    def labelled_targets():
        return sum(len(json.loads(path.read_text())["targets_s"]) for path in waiting_labels(Person()))

    run = spawn("-m", "volition", "spell", *LIVE, "--no-calibration", "--text", "the quick brown fox " * 20)
    wait_until(lambda: labelled_targets() > 80)
    run.kill()
    run.wait()
    typed = volition("spell", *LIVE, "--text", "hi", "--no-adapt")
    (stored,) = models_of(Person())
    assert (typed.json["text"].strip(), stored.model.findings.self_taught, stored.model.findings.cautions) == (
        "HI",
        True,
        [],
    )
    assert typed.err.count("An earlier run ended") == 1
    assert not list(Person().folder.glob("labels-*"))


@posix
def test_a_closed_terminal_ends_the_run_in_good_order(spawn, model):
    run = spawn("-m", "volition", "spell", *LIVE, "--text", "oriel " * 2000)
    wait_until(words)
    run.stderr.close()
    before = words()["oriel"]
    wait_until(lambda: words()["oriel"] > before + 1)
    run.send_signal(signal.SIGHUP)
    typed = json.loads(run.stdout.read())
    assert (run.wait(), words()["oriel"]) == (0, typed["text"].split().count("ORIEL"))


@posix
def test_a_logout_closes_the_run_without_asking_the_windows(spawn):
    code = """if True:
        from PyQt5.QtCore import QTimer
        from volition.app.interrupts import on_desktop_exit
        from volition.app.stage.startup import application
        with on_desktop_exit(lambda: print("closed")):
            QTimer.singleShot(0, application().quit)
            application().exec()
            print(application().isFallbackSessionManagementEnabled())
    """
    assert finished(spawn("-c", code)).out.split() == ["closed", "False"]


def test_new_file_dates_change_neither_the_default_model_nor_the_order(speller_run):
    made = [SAM.new_path("models", "speller", ".npz").with_name("zebra.npz")]
    shutil.copy(speller_run[0], made[0])
    made += [Path(shutil.copy(made[0], SAM.new_path("models", title, ".npz"))) for title in ("longer", "b", "a")]
    for age, path in enumerate(made):
        os.utime(path, (2e9 - age, 2e9 - age))
    assert SAM.files("models", "*.npz") == made[::-1]
    assert default_model(SAM, "speller").path == made[-1]
