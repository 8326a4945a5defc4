"""Copy spelling: which key to attend next, to type a text with mistakes corrected and carry out its commands."""

import re
from collections import deque
from collections.abc import Callable

from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.layout import Layout, is_phrase, label_of, linked_page, routes
from volition.speller.keyboard.state import CANCEL, CONFIRM, WAKE, Keyboard
from volition.speller.language.prior import WORD_ENDINGS

AWAY = "{away}"  # Look at no key, for one selection.
_SYNONYMS = {"{send}": keys.COPY}
_COMMAND = re.compile(r"(\{[^{}]{2,}\})")


def parts_of(goal: str, layout: Layout) -> list[tuple[str, bool]]:
    """Texts, and keys with ``True``. A key is written in braces, as a command, a page's name or a phrase."""
    named = {
        f"{{{label_of(key)}}}".casefold(): key
        for key in layout.all_keys
        if is_phrase(key) or linked_page(key) is not None
    }
    named = {key: key for key in (*filter(keys.is_command, layout.all_keys), AWAY, WAKE, keys.CALL)} | named
    parts = []
    for part in filter(None, _COMMAND.split(goal)):
        key = named.get(_SYNONYMS.get(part.casefold(), part.casefold()))
        parts.append((key or part, key is not None))
    return parts


class CopySpelling:
    def __init__(self, goal: str, keyboard: Keyboard) -> None:
        self._parts, self._keyboard = deque(parts_of(goal, keyboard.layout)), keyboard
        self.text = " ".join(part.strip() for part, is_key in self._parts if not is_key)
        self._has_looked_away = False
        self._begin()

    def next_key(self) -> int | None:
        """``None`` when the script is over, or for ``AWAY``."""
        while self._parts:
            part, is_key = self._parts[0]
            if part == AWAY and not self._has_looked_away:
                self._has_looked_away = True
                return None
            key = None if part == AWAY else self._towards_key(part) if is_key else self._towards_text(part)
            if key is not None:
                return key
            self._parts.popleft()
            self._begin()
        return None

    @property
    def is_over(self) -> bool:
        return not self._parts

    def _begin(self) -> None:
        self._text, self._pressed, self._has_looked_away = self._keyboard.text, self._keyboard.pressed.copy(), False

    def _towards_text(self, part: str) -> int | None:
        return towards_text(self._keyboard, self._text + (part.lstrip() if self._text.endswith(" ") else part))

    def _towards_key(self, key: str) -> int | None:
        keyboard, last = self._keyboard, CONFIRM if key == keys.CALL else key
        is_there = (key == WAKE and not keyboard.paused) or (key == keys.PAUSE and keyboard.paused)
        if keyboard.pressed[last] > self._pressed[last] or is_there or linked_page(key) == keyboard.page:
            return None
        if keyboard.shows_two_keys:
            return next(keyboard.keys.index(each) for each in (last, key, CANCEL, WAKE) if each in keyboard.keys)
        if (
            keyboard.text.rstrip() != self._text.rstrip()
            and (correction := towards_text(keyboard, self._text)) is not None
        ):
            return correction
        if (page := linked_page(key)) is not None:
            return routes(keyboard.layout, keyboard.page).get(page)
        wanted = key if key in keyboard.layout.all_keys else keys.PAUSE  # The rest screen has a call key too.
        return _way_to(keyboard, lambda each, _: int(each == wanted), 0)


def towards_text(keyboard: Keyboard, goal: str) -> int | None:
    """The key that brings the text nearest to ``goal``, or ``None`` when it is there or no key helps."""
    if keyboard.paused or keyboard.is_confirming:
        return next(index for index, key in enumerate(keyboard.keys) if key in (CANCEL, WAKE, keys.PAUSE))
    if keyboard.text.rstrip() == goal.rstrip():
        return None
    if (now := _progress(keyboard.text, goal, keyboard.is_after_word)) < 0:
        return _way_to(keyboard, lambda key, _: int(key == keys.BACKSPACE), 0)
    return _way_to(
        keyboard, lambda key, offer: _progress(keyboard.text_after(key, offer), goal, key != keys.SPACE), now
    )


def _way_to(keyboard: Keyboard, worth: Callable[[str, str | None], int], now: int) -> int | None:
    """The best key of this page, if it is worth more than ``now``; or else the way to the nearest page with one."""
    for page, first_key in routes(keyboard.layout, keyboard.page).items():
        offers = keyboard.offers if first_key is None else {}
        worths = [worth(key, offers.get(index)) for index, key in enumerate(keyboard.layout.page(page))]
        if max(worths) > now:
            return worths.index(max(worths)) if first_key is None else first_key
    return None


def _progress(text: str, goal: str, spare_space: bool) -> int:
    """How far along ``goal`` the text is, or -1. The space after a whole word gives way to punctuation."""
    if goal.startswith(text):
        return 2 * len(text)
    rest = goal[len(text) - 1 :]
    gives_way = not rest or (rest[0] in WORD_ENDINGS and rest[1:2] in ("", " "))
    return 2 * len(text) - 1 if spare_space and gives_way and text.endswith(" ") and goal.startswith(text[:-1]) else -1
