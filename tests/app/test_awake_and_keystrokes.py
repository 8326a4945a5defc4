import sys

import pytest
import wakepy

from volition.app.awake import staying_awake
from volition.app.stage.effects import Effects
from volition.signals.scenes import Effect, Scene


def test_staying_awake_lasts_as_long_as_its_block(monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")  # No desktop is here to ask.
    with staying_awake() as problem:
        assert (problem, wakepy.current_mode().name) == (None, "keep.presenting")
    assert wakepy.modecount() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="Wayland is Linux's")
def test_where_keystrokes_are_forbidden_the_clipboard_gets_the_text(qapp, monkeypatch):
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    effects = Effects((warnings := []).append)
    effects.prepare(Scene(stays_beside=True))
    for text in ("Hello\n", "\b"):
        effects.carry_out(Effect("send", text))
    assert qapp.clipboard().text() == "Hello"
    assert "Wayland" in warnings[0]
