"""The neural language model and the partner's question, in whole runs."""

import socket

import pytest

from tests.language_models import write_model
from tests.support import begin_use, finished
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.speller.language.neural import hub
from volition.speller.language.turns import Turn
from volition.store.models import load_model

LIVE = ("--source", "synthetic", "--headless", "--seed", 1, "--json")


def test_a_run_makes_no_request_and_replays_without_the_model(volition, speller_run, tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a request was made"))
    folder, spell = write_model(tmp_path / "model"), ("spell", *LIVE, "--model", speller_run[0], "--text", "IT IS")
    typed = volition(*spell, "--language-model", folder).json
    assert typed["text"].strip() == "IT IS"
    assert not any("language model" in each for each in typed["warnings"])
    (folder / "model.safetensors").unlink()
    for overrides in ((), ("--confidence", 0.95)):
        replayed = volition("replay", typed["recording"], "--model", speller_run[0], "--json", *overrides).json
        assert (replayed["text"], replayed["selections"]) == (typed["text"], typed["selections"])

    without = volition(*spell, "--language-model", folder).json
    assert without["text"].strip() == "IT IS"
    assert without["selections"] != typed["selections"]
    assert any("has no model.safetensors" in each and "built-in" in each for each in without["warnings"])


@pytest.mark.thorough
def test_a_rehearsal_is_repeatable_and_tells_of_a_broken_model(volition, speller_run, tmp_path):
    folder = write_model(tmp_path / "model")
    rehearse = ("rehearse", speller_run[1], "--model", speller_run[0], "--text", "IT IS TIME", "--json")
    first, second = (volition(*rehearse, "--language-model", folder).json for _ in range(2))
    assert first == second != volition(*rehearse).json
    (folder / "tokenizer.json").write_text("{}")
    assert any("is broken" in each for each in volition(*rehearse, "--language-model", folder).json["warnings"])


def test_a_question_is_shown_until_it_is_answered_and_is_not_recorded(speller_run):
    with open_rig(Setup("synthetic", SourceSettings(seed=1), headless=True)) as rig:
        session, steps = begin_use(rig, load_model(speller_run[0]), SpellerOptions(text="NO{speak}"))
        shown = []

        def asking():
            for step in steps:
                shown.append(step.scene)
                if step.scene.lit and sum(bool(scene.lit) for scene in shown) == 1:
                    session.questions.append("Is\nOriel  <b>here?\x1b" + " la" * 100)
                yield step

        simulate(session, asking(), rig.clock)
        session.close()
    question, spoken = session.decoder.selector.conversation.turns
    assert (question.text[:21], len(question.text), spoken.text.strip()) == ("Is Oriel <b>here? la ", 120, "NO")
    assert question == Turn(question.text, is_partners=True)
    first = next(at for at, scene in enumerate(shown) if scene.question == question.text)
    assert sum(bool(scene.lit) for scene in shown[:first]) <= 2
    assert (shown[-1].question, shown[-1].said) == ("", "No")
    assert b"Oriel" not in session.recorder.path.read_bytes()


@pytest.mark.thorough
def test_a_live_run_in_the_window_over_lsl_replays_exactly(volition, speller_run, spawn, xvfb):
    hub.download("distilbert/distilgpt2", lambda done: None)
    spawn("-m", "volition", "stream", "synthetic", "--name", "Cap")
    live = ("--source", "lsl:Cap", "--simulate-user", "--model", speller_run[0], "--start-after", 30, "--json")
    command = ("-m", "volition", "spell", *live, "--language-model", "distilbert/distilgpt2")
    typed = finished(spawn(*command, "--text", "I WOULD LIKE TO GO OUT", env=xvfb), 350).json
    assert typed["text"].strip() == "I WOULD LIKE TO GO OUT"
    assert not any("built-in model offers" in each for each in typed["warnings"])
    replayed = volition("replay", typed["recording"], "--model", speller_run[0], "--json").json
    assert (replayed["scores"], replayed["selections"]) == (typed["scores"], typed["selections"])
