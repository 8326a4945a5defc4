"""Typing into the program that has the focus."""

import os
import sys
from typing import Any

_FALLBACK = "Sent text goes to the clipboard instead."


class Keystrokes:
    """Only text, Enter and backspace are ever pressed. ``problem`` says why nothing can be."""

    def __init__(self) -> None:
        self._keyboard: Any = None
        self._named: dict[str, Any] = {}
        self.problem = _forbidden() or self._open()

    def send(self, text: str) -> None:
        for character in text:
            if character in self._named or character.isprintable():
                self._keyboard.tap(self._named.get(character, character))

    def _open(self) -> str | None:
        try:
            from pynput.keyboard import Controller, Key

            self._keyboard, self._named = Controller(), {"\n": Key.enter, "\b": Key.backspace, " ": Key.space}
        except ModuleNotFoundError:
            return f'Typing into other programs needs pynput: pip install ".[send]". {_FALLBACK}'
        except Exception:  # pynput's back ends each fail in their own way.
            return f"This desktop takes no keystrokes from other programs. {_FALLBACK}"
        return None


def _forbidden() -> str | None:
    if sys.platform == "linux" and (
        os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    ):
        return f"Wayland forbids typing into other programs; log in with X11 for that. {_FALLBACK}"
    if sys.platform == "darwin":
        try:
            from ApplicationServices import AXIsProcessTrusted
        except ImportError:
            return None
        if not AXIsProcessTrusted():
            return f"Allow this program under System Settings, Privacy & Security, Accessibility. {_FALLBACK}"
    return None
