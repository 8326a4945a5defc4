"""Typing into the program that has the focus."""

from volition.basics.errors import VolitionError
from volition.drivers.keyboard import Keyboard

_NAMED = {"\n": "enter", "\b": "backspace", " ": "space"}


class Keystrokes:
    """Only text, Enter and backspace are ever pressed. ``problem`` says why nothing can be."""

    def __init__(self) -> None:
        self._keyboard: Keyboard | None = None
        self.problem: str | None = None
        try:
            self._keyboard = Keyboard()
        except VolitionError as error:
            self.problem = f"{error} Sent text goes to the clipboard instead."

    def send(self, text: str) -> None:
        for character in text:
            if self._keyboard and (character in _NAMED or character.isprintable()):
                self._keyboard.tap(_NAMED.get(character, character))
