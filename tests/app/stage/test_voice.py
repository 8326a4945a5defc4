"""Speech, through the real speech-dispatcher and eSpeak NG into a sound server whose output is kept."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from PyQt5.QtCore import QLocale

from tests.desktop import RATE_HZ, desktop_on
from volition.app.console.views.voice_form import VoiceForm
from volition.app.console.workspace import Workspace
from volition.app.stage import speaker
from volition.app.stage.effects import Effects
from volition.app.stage.speaker import InstalledVoice, Speaker, VoiceSettings, ranked
from volition.app.stage.voice import Voice
from volition.app.stage.window import Stage
from volition.live.rig import Setup
from volition.signals.scenes import Effect, Step
from volition.speller.scene import SpellerScene
from volition.store.home import Person
from volition.store.profiles import Profile

ANN = Person("Ann")
ENDLESS = "and the story goes on " * 80
_LIST_VOICES = """
import json
from PyQt5.QtCore import QCoreApplication
from volition.app.stage.speaker import Speaker
application = QCoreApplication([])
print(json.dumps([(each.name, each.locale.name()) for each in Speaker().voices]))
"""
_numbers = count()


@pytest.fixture(scope="module")
def server():
    if not shutil.which("speech-dispatcher"):
        pytest.skip("install speech-dispatcher and speech-dispatcher-espeak-ng")
    with desktop_on({name: value for name, value in os.environ.items() if name != "DISPLAY"}) as desktop:
        desktop.listen(log_speech=True)
        yield desktop


@pytest.fixture(scope="module")
def installed(server):
    listing = subprocess.run([sys.executable, "-c", _LIST_VOICES], env=server.env, capture_output=True, check=True)
    voices = [InstalledVoice(name, QLocale(locale)) for name, locale in json.loads(listing.stdout)]
    if not any(each.name == "Afrikaans" for each in voices):
        pytest.skip("install speech-dispatcher-espeak-ng and libspeechd2")
    return voices


class Room:
    """Waits for what the server says, while Qt's events are handled."""

    def __init__(self, server, qtbot):
        self.server, self._qtbot = server, qtbot

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: self._qtbot.wait(40) or bool(condition()), timeout=60000)

    def hear(self, say, word="hello"):
        """The settings with which the server spoke a text that was given to ``say``."""
        say(text := f"{word} {next(_numbers)}")
        self.wait(lambda: any(each["text"] == text for each in self.server.utterances()))
        return next(each for each in self.server.utterances() if each["text"] == text)

    def wait_for_sound(self, start):
        self.wait(lambda: np.abs(self.server.samples()[start:]).max(initial=0) > 300)

    def wait_for_silence(self):
        self.wait(lambda: np.abs(self.server.samples()[-RATE_HZ * 3 // 4 :]).max(initial=0) < 100)
        return len(self.server.samples())

    def measure(self, say):
        """For how many seconds a sentence can be heard, and its greatest amplitude."""
        start = self.wait_for_silence()
        say("Some water please")
        self.wait_for_sound(start)
        self.wait_for_silence()
        samples = np.abs(self.server.samples()[start:].astype(float))
        return np.sum(samples > samples.max() / 20) / RATE_HZ, samples.max()


@pytest.fixture
def room(server, installed, qtbot, monkeypatch):
    monkeypatch.setenv("SPEECHD_ADDRESS", server.env["SPEECHD_ADDRESS"])
    monkeypatch.setenv("LC_ALL", "en_US.UTF-8")
    return Room(server, qtbot)


@pytest.fixture
def effects(room):
    made = Effects((warnings := []).append, ANN)
    made.warnings, made.say = warnings, lambda text: made.carry_out(Effect("speak", text))
    yield made
    made.close()


def scene_in(language):
    return SpellerScene((("A",),), voice=language)


def write_profile(**entries):
    ANN.folder.mkdir(parents=True)
    (ANN.folder / "profile.json").write_text(json.dumps({"format_version": 1, **entries}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("en_CA.UTF-8", {"none": "English (America)", "fr": "French (France)"}),
        ("de_AT.UTF-8", {"de": "German", "en": "English (America)"}),
        ("es_MX.UTF-8", {"es": "Spanish (Latin America)", "pt": "Portuguese (Brazil)"}),
        ("C", {"en": "English (America)", "es": "Spanish (Spain)", "nb": "Norwegian Bokmål"}),
    ],
)
def test_the_best_voice_speaks_whatever_the_system_locale(room, monkeypatch, system, expected):
    monkeypatch.setenv("LC_ALL", system)
    voice = Voice()
    for code, name in expected.items():
        voice.choose(code, None)
        spoken = room.hear(voice.say)
        assert (spoken["synthesis_voice"], spoken["language"][:2]) == (name, code.replace("none", "en"))
        room.wait(lambda: not voice.is_waiting)
        assert voice.problem is None
    voice.close()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "system", "name"),
    [
        ("en", "en_US", "English (America)"),
        ("en", "en_GB", "English (Great Britain)"),
        ("fr", "de_CH", "French (Switzerland)"),
        ("pt", "pt_PT", "Portuguese (Portugal)"),
        ("no", "C", "Norwegian Bokmål"),
        ("nn", "C", "Norwegian Bokmål"),
        ("sh", "C", "Serbian"),
        ("sh", "hr_HR", "Croatian"),
        ("hr", "sr_RS", "Croatian"),
        ("sr", "C", "Serbian"),
        ("bs", "C", "Bosnian"),
        ("ru", "C", "Russian"),
        ("fa", "C", "Persian"),
        ("ar", "ar_MR", "Arabic"),
    ],
)
def test_each_language_finds_its_standard_voice_in_the_real_list(installed, code, system, name):
    assert ranked(installed, code, QLocale(system))[0].name == name


def test_voices_of_other_engines_are_ranked():
    listed = {"de4": "de_AT", "german-mbrola-1": "de_AT", "Hedda": "de_DE", "Stefan": "de_DE", "Angelo": "fil_PH"}
    voices = [InstalledVoice(name, QLocale(locale)) for name, locale in {**listed, "Klingon": "C"}.items()]
    assert [each.name for each in ranked(voices, "de", QLocale("de_AT"), "Stefan")][:2] == ["Stefan", "Hedda"]
    assert [each.name for each in ranked(voices, "fil", QLocale("C"))] == ["Angelo"]
    assert ranked(voices, "xx", QLocale("C")) == []


def test_without_an_engine_every_request_is_harmless(monkeypatch):
    monkeypatch.setattr(speaker, "_open_engine", lambda: None)
    silent = Speaker()
    assert "No voice" in silent.choose(VoiceSettings()).problem
    silent.say("Hello")
    silent.stop()


@pytest.mark.slow
def test_a_missing_voice_or_language_gives_one_warning_and_still_speaks(room, effects):
    write_profile(voices={"de": "Gone", "en": "English (Scotland)"}, speech_rate=-50, speech_volume=75)
    effects.prepare(scene_in("de"))
    spoken = room.hear(effects.say)
    assert (spoken["synthesis_voice"], spoken["rate"], spoken["volume"]) == ("German", "-50", "50")
    room.wait(lambda: effects.report_problems() or effects.warnings)
    assert effects.warnings == ["The chosen voice, Gone, is no longer installed, so German speaks instead."]
    effects._voice.choose("fil", None)
    assert room.hear(effects.say)["synthesis_voice"] == "English (America)"
    room.wait(lambda: not effects._voice.is_waiting)
    assert effects._voice.problem == "No voice is installed for Filipino, so English (America) speaks instead."


@pytest.mark.slow
def test_the_persons_window_speaks_with_their_chosen_voice(room, session):
    write_profile(voices={"en": "English (Scotland)"}, speech_rate=-50)

    def say(text):
        scene = replace(scene_in("en"), effect=Effect("speak", text))
        stages.append(Stage(session, iter([Step(scene, 600)]), Setup("synthetic", subject=ANN), None))
        stages[0].keys.start_or_pause()
        stages[0].begin()

    stages = []
    spoken = room.hear(say)
    stages[0].end()
    assert (spoken["synthesis_voice"], spoken["rate"]) == ("English (Scotland)", "-50")


@pytest.mark.slow
def test_rate_and_volume_change_what_is_heard(room):
    voice = Voice("en", Profile(speech_rate=50))
    fast_s, loud = room.measure(voice.say)
    voice.choose("en", Profile(speech_rate=-50, speech_volume=20))
    slow_s, quiet = room.measure(voice.say)
    voice.close()
    assert slow_s > 1.5 * fast_s
    assert 1000 < quiet < loud / 2


@pytest.mark.slow
def test_stop_stops_and_no_later_utterance_is_dropped(room, effects):
    write_profile(phrases=7)  # Even a profile that cannot be read does not silence the person.
    stop = Effect("stop", "")
    effects.carry_out(stop)
    effects.prepare(scene_in("en"))
    assert "default one speaks" in effects.warnings[0]
    effects.carry_out(stop)
    start = room.wait_for_silence()
    effects.say(ENDLESS)
    room.wait_for_sound(start)
    effects.carry_out(stop)
    room.wait_for_silence()  # The text itself would last for longer than this waits.

    start = len(room.server.samples())
    effects.say(ENDLESS)
    effects.carry_out(stop)
    room.hear(effects.say, ENDLESS.strip())
    room.wait_for_sound(start)
    room.hear(effects.say)  # This interrupts.

    start = room.wait_for_silence()
    effects.say("Bye")
    effects.close()
    room.wait_for_sound(start)


@pytest.mark.slow
def test_the_carer_chooses_and_hears_the_voice(room, qtbot):
    write_profile(voices={"de": "German+Annie", "en": "Gone"}, language="none")
    qtbot.addWidget(form := VoiceForm(Workspace(profile=Profile.load(ANN))))

    def choose(box, text):
        def act(words):
            form.words.setText(words)
            box.setCurrentText(text)
            box.activated.emit(box.currentIndex())

        return room.hear(act)

    form.show()
    assert not form.name.isEnabled()
    room.wait(lambda: form.name.isEnabled() and form.problem.isVisible())
    assert (form.name.itemText(0), form.name.currentText()) == (
        "Automatic: English (America)",
        "Gone (no longer installed)",
    )
    assert choose(form.name, "English (Scotland)")["synthesis_voice"] == "English (Scotland)"
    room.wait(form.problem.isHidden)
    assert choose(form.variant, "female2")["synthesis_voice"] == "English (Scotland)+female2"
    assert choose(form.rate, "Slow")["rate"] == "-50"
    assert choose(form.volume, "50%")["volume"] == "0"
    kept = Profile.load(ANN)
    assert kept.voices == {"de": "German+Annie", "en": "English (Scotland)+female2"}
    assert (kept.speech_rate, kept.speech_volume) == (-50, 50)
    assert choose(form.name, "Automatic: English (America)")["synthesis_voice"] == "English (America)"
    assert Profile.load(ANN).voices == {"de": "German+Annie"}
    form.hide()


@pytest.mark.parametrize("value", [None, "loud", -500, 1e99, float("nan"), 0.5, False, [1], {"en": 3}])
def test_damaged_speech_settings_become_the_defaults(value):
    write_profile(language="de", voices=value, speech_rate=value, speech_volume=value)
    assert Profile.load(ANN) == Profile("Ann", language="de")


@pytest.mark.parametrize("entries", [{}, {"speech_volume": 0}])
def test_an_old_profile_or_a_silent_one_speaks_at_full_volume(entries):
    write_profile(**entries)
    assert Profile.load(ANN) == Profile("Ann", speech_volume=100)
