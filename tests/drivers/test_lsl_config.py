"""Only the settings are looked at here. No stream is opened under them."""

import re
from pathlib import Path

import pytest

from volition.app.commands.shared import checks as doctor
from volition.basics.errors import VolitionError
from volition.drivers.lsl import config


@pytest.fixture
def no_own_file(monkeypatch):
    monkeypatch.setattr(config, "own_configuration", lambda: None)
    monkeypatch.setattr(config, "_use_network", False)


def test_lsl_stays_on_this_machine_unless_asked(no_own_file):
    assert "ResolveScope = machine" in config.settings()
    config.allow_network(True)
    assert "ResolveScope" not in config.settings()


def test_the_users_own_file_wins(monkeypatch):
    monkeypatch.setattr(config, "_use_network", True)
    assert config.settings() is None


@pytest.mark.parametrize(
    "text", ["# note\n", "[lab]\nKnownPeers =\n", "[a]\nb = 1\nb = 2\n", "\ufeff[lab]\n", " [lab]\n", " ; note\n", None]
)
def test_a_file_that_liblsl_would_ignore_is_refused(tmp_path, monkeypatch, text):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "own.cfg"))
    if text:
        (tmp_path / "own.cfg").write_text(text, "utf-8")
    with pytest.raises(VolitionError, match="whole network"):
        config.settings()


def test_the_manual_and_the_doctor_give_older_programs_a_file_that_stays_on_this_machine(
    no_own_file, volition, monkeypatch, tmp_path
):
    monkeypatch.setattr(doctor, "CHECKS", {"LSL": doctor.lsl_settings})
    (check,) = volition("doctor", "--json").json["checks"]
    assert (list(check), check["ok"]) == (["name", "ok", "detail"], True)
    assert str(Path.home() / "lsl_api" / "lsl_api.cfg") in check["detail"]
    printed = volition("doctor").out
    manual = (Path(__file__).parents[2] / "docs/lsl.md").read_text("utf-8")
    (content,) = re.findall(r"```ini\n(.*?)```", manual, re.DOTALL)
    assert printed.endswith("\n" + content)
    assert "[lab]\nKnownPeers = {127.0.0.1}\n" in content
    (tmp_path / "lsl_api.cfg").write_text(content)
    monkeypatch.setattr(config, "own_configuration", lambda: tmp_path / "lsl_api.cfg")
    assert (config.settings(), config.stays_on_this_machine()) == (None, True)
    assert "this machine only" in doctor.lsl_settings()


@pytest.mark.parametrize(
    "text",
    [
        "[lab]\nKnownPeers = {127.0.0.1}\n",
        "[lab]\nResolveScope = machine\n",
        "[multicast]\nResolveScope = machine\n[lab]\nKnownPeers = {127.0.0.1, amplifier.invalid}\n",
    ],
)
def test_the_doctor_tells_when_the_users_file_opens_the_network(tmp_path, monkeypatch, text):
    (tmp_path / "own.cfg").write_text(text)
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "own.cfg"))
    assert doctor.lsl_settings() == f"{tmp_path / 'own.cfg'}, which opens LSL to the network"
