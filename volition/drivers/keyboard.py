"""The desktop's keyboard, through pynput: pressing keys for whichever program has the focus, and hearing Esc."""

import os
import sys
import threading
from collections.abc import Callable
from typing import Any

from volition.basics.errors import VolitionError

NAMED_KEYS = ("left", "right", "up", "down", "space", "enter", "tab", "backspace", "page_up", "page_down")
_LISTENER_START_S = 10.0


def is_key(name: str) -> bool:
    """Whether ``Keyboard.press`` takes this name: a named key, a small letter or a digit."""
    return name in NAMED_KEYS or (len(name) == 1 and name.isascii() and (name.islower() or name.isdigit()))


class Keyboard:
    """Making one raises ``VolitionError`` if this desktop takes no keys from us."""

    def __init__(self) -> None:
        _check_permission()
        self._listener: Any = None
        try:
            from pynput import keyboard

            self._pynput, self._controller = keyboard, keyboard.Controller()
        except ModuleNotFoundError as error:
            raise VolitionError('Typing into other programs needs pynput: pip install ".[send]".') from error
        except Exception as error:  # pynput's back ends each fail in their own way.
            raise VolitionError("This desktop takes no keystrokes from other programs.") from error

    def tap(self, key: str) -> None:
        """Type a character, or one of ``NAMED_KEYS``."""
        self._controller.tap(self._pynput.Key[key] if key in NAMED_KEYS else key)

    def press(self, key: str) -> None:
        self._controller.press(self._code(key))

    def release(self, key: str) -> None:
        self._controller.release(self._code(key))

    def on_escape(self, action: Callable[[], None]) -> None:
        """Until ``close``, call ``action`` on another thread whenever Esc is pressed, in any program.

        Other keys are neither looked at nor kept.
        """

        def pressed(key: object) -> None:
            if key == self._pynput.Key.esc:
                action()

        listener = self._pynput.Listener(on_press=pressed)
        listener.start()
        ready = threading.Thread(target=listener.wait, daemon=True)  # That wait never ends if the listener has failed.
        ready.start()
        ready.join(_LISTENER_START_S)
        if ready.is_alive() or not listener.is_alive() or (sys.platform == "darwin" and not listener.IS_TRUSTED):
            raise VolitionError("This desktop does not let Volition hear Esc, so nothing could stop the keys.")
        self._listener = listener

    def close(self) -> None:
        if self._listener:
            self._listener.stop()
        self._listener = None

    def _code(self, key: str) -> Any:
        if key in NAMED_KEYS:
            return self._pynput.Key[key]
        # On X11 a character is only a message to one window, which games ignore. Its keysym presses the key itself.
        return self._pynput.KeyCode.from_vk(ord(key)) if sys.platform == "linux" else key


def _check_permission() -> None:
    if sys.platform == "linux" and (
        os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    ):
        raise VolitionError("Wayland forbids typing into other programs; log in with X11 for that.")
    if sys.platform == "darwin":
        try:
            from ApplicationServices import AXIsProcessTrusted
        except ImportError:
            return
        if not AXIsProcessTrusted():
            raise VolitionError("Allow this program under System Settings, Privacy & Security, Accessibility.")
