"""Copy spelling: which key to attend next, to type a text with mistakes corrected and carry out its commands."""

import re
from collections import deque
from collections.abc import Callable

from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.draft import Draft
from volition.speller.keyboard.layout import Layout, is_phrase, label_of, linked_page, routes
from volition.speller.keyboard.state import CANCEL, CONFIRM, WAKE, Keyboard
from volition.speller.language.prior import WORD_ENDINGS

AWAY = "{away}"  # Look at no key, for one selection.
_SYNONYMS = {"{send}": keys.COPY, f"{{{keys.MENU}}}": keys.MORE}
_SPACE_AFTER_NUMBER = re.compile(r"(?<=\d) ([.,?!]) ?")  # The keyboard moves it behind the punctuation.
_COMMAND = re.compile(r"(\{[^{}]{2,}\})")


def _folded(name: str) -> str:
    """The same in either case, also for the two Turkish letters i."""
    return name.casefold().replace("ı", "i").replace("i\u0307", "i")


def parts_of(goal: str, layout: Layout) -> list[tuple[str, bool]]:
    """Texts, and keys with ``True``. A key is written in braces, as a command, a page's name or a phrase."""
    named = {
        _folded(f"{{{label_of(key)}}}"): key
        for key in layout.all_keys
        if is_phrase(key) or linked_page(key) is not None
    }
    named = {key: key for key in (*filter(keys.is_command, layout.all_keys), AWAY, WAKE, keys.CALL)} | named
    parts = []
    for part in filter(None, _COMMAND.split(goal)):
        name = _folded(part)
        key = named.get(name) or named.get(_SYNONYMS.get(name, name))
        parts.append((key or part, key is not None))
    return parts


def _with_phrases_as_keys(parts: list[tuple[str, bool]], layout: Layout) -> list[tuple[str, bool]]:
    """A phrase that the layout's letters cannot spell is chosen by its key, also when it is not in braces."""
    characters = {" ", *(keys.text_of(key) for key in layout.all_keys)}
    phrases = sorted((key for key in layout.all_keys if is_phrase(key) and set(key) - characters), key=len)
    if not phrases:
        return parts
    any_phrase = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, reversed(phrases)))})(?!\w) ?")
    return [
        (piece, is_key or piece in phrases)
        for part, is_key in parts
        for piece in ([part] if is_key else any_phrase.split(part))
        if piece
    ]


class CopySpelling:
    def __init__(self, goal: str, keyboard: Keyboard) -> None:
        parts = parts_of(goal, keyboard.layout)
        self._parts, self._keyboard = deque(_with_phrases_as_keys(parts, keyboard.layout)), keyboard
        self.text = " ".join(part.strip() for part, is_key in parts if not is_key)
        self._has_looked_away = False
        self._owes_space = False  # The last text ended with one, which is typed only if more follows.
        self._begin_part()

    @property
    def is_over(self) -> bool:
        return not self._parts

    def next_key(self) -> int | None:
        """``None`` when all is done, or for ``AWAY``."""
        while self._parts:
            part, is_key = self._parts[0]
            if part == AWAY:
                if not self._has_looked_away:
                    self._has_looked_away = True
                    return None
            elif (key := self._towards_key(part) if is_key else self._towards_text(part)) is not None:
                return key
            self._parts.popleft()
            if not is_key:
                self._owes_space = part.endswith(" ")
            self._begin_part()
        return None

    def _begin_part(self) -> None:
        keyboard = self._keyboard
        self._before, self._pressed, self._has_looked_away = keyboard.draft.before, keyboard.pressed.copy(), False
        self._utterances = len(keyboard.conversation.history)

    def _has_lost_draft(self) -> bool:
        """Whether the last key spoke or cleared the draft by mistake."""
        step = self._keyboard.undo.last
        return bool(step and step.changed_draft and step.utterance is not None and step.utterance >= self._utterances)

    def _correction(self, goal: str) -> int | None:
        if self._has_lost_draft() and not (self._keyboard.paused or self._keyboard.is_confirming):
            return _way_to_key(self._keyboard, keys.BACKSPACE)
        return towards_text(self._keyboard, goal)

    def _towards_text(self, part: str) -> int | None:
        if self._before.endswith(" ") or (self._utterances and not self._before):
            part = part.lstrip()
        elif self._owes_space and self._before:
            part = " " + part.lstrip()
        return self._correction(self._before + part)

    def _towards_key(self, key: str) -> int | None:
        keyboard, last = self._keyboard, CONFIRM if key == keys.CALL else key
        is_there = (key == WAKE and not keyboard.paused) or (key == keys.PAUSE and keyboard.paused)
        if keyboard.pressed[last] > self._pressed[last] or is_there or linked_page(key) == keyboard.page:
            return None
        if keyboard.shows_two_keys:
            return next(keyboard.keys.index(each) for each in (last, key, CANCEL, WAKE) if each in keyboard.keys)
        if keyboard.draft.before.rstrip() != self._before.rstrip():
            correction = self._correction(self._before)
            if correction is not None:
                return correction
        if (page := linked_page(key)) is not None:
            return routes(keyboard.layout, keyboard.page).get(page)
        return _way_to_key(keyboard, key if key in keyboard.layout.all_keys else keys.PAUSE)  # Rest has a call key too.


def towards_text(keyboard: Keyboard, goal: str) -> int | None:
    """The key that brings the draft nearest to ``goal``, or ``None`` when it is there or no key helps."""
    if keyboard.paused or keyboard.is_confirming:
        return next(index for index, key in enumerate(keyboard.keys) if key in (CANCEL, WAKE, keys.PAUSE))
    goal = _SPACE_AFTER_NUMBER.sub(r"\1 ", goal)
    if keyboard.draft.before.rstrip() == goal.rstrip():
        return None
    if (now := _progress(keyboard.draft, goal)) is None:
        return _way_to_key(keyboard, keys.BACKSPACE)

    def gain(key: str, offer: str | None) -> float:
        after = _progress(keyboard.draft_after(key, offer), goal)
        is_needless_space = key == keys.SPACE and after != len(keyboard.draft.before) + 1
        return 0 if after is None or is_needless_space else after - now

    return _way_to(keyboard, gain)


def _way_to_key(keyboard: Keyboard, wanted: str) -> int | None:
    return _way_to(keyboard, lambda key, offer: 1 if key == wanted else 0)


def _way_to(keyboard: Keyboard, gain: Callable[[str, str | None], float]) -> int | None:
    """The key of this page that gains most; or if none gains anything, the way to the nearest page with one."""
    for page, first_key in routes(keyboard.layout, keyboard.page).items():
        offers = keyboard.offers if first_key is None else {}
        gains = [gain(key, offers.get(index)) for index, key in enumerate(keyboard.layout.page(page))]
        if max(gains) > 0:
            return gains.index(max(gains)) if first_key is None else first_key
    return None


def _progress(draft: Draft, goal: str) -> float | None:
    """How many characters of ``goal`` the draft has, or ``None`` if it has a mistake.

    A spare space that the goal lacks is no mistake where punctuation will take its place, and counts as a half.
    """
    text = draft.before
    if goal.startswith(text):
        return len(text)
    rest = goal[len(text) - 1 :]
    gives_way = not rest or (rest[0] in WORD_ENDINGS and rest[1:2] in ("", " "))
    return len(text) - 0.5 if draft.has_spare_space and gives_way and goal.startswith(text[:-1]) else None
