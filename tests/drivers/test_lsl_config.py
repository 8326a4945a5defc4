"""Only the settings are looked at here. No stream is opened under them."""

import pytest

from volition.drivers.lsl import config
from volition.signals.errors import VolitionError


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


@pytest.mark.parametrize("text", ["# note\n", "[lab]\nKnownPeers =\n", "[a]\nb = 1\nb = 2\n", "\ufeff[lab]\n", None])
def test_a_file_that_liblsl_would_ignore_is_refused(tmp_path, monkeypatch, text):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "own.cfg"))
    if text:
        (tmp_path / "own.cfg").write_text(text, "utf-8")
    with pytest.raises(VolitionError, match="whole network"):
        config.settings()
