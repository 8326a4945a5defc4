"""The text, what each key does to it, and how likely each key is before any flash."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.scenes import Effect
from volition.speller import layout as keys
from volition.speller.language import LanguageModel, in_word, last_word, unaccented
from volition.speller.layout import Layout, is_phrase, label_of, text_of

_ANY_KEY = 0.08  # Spread evenly, so that any string can be typed.
_CHANGE_OF_MIND = 0.02
_COMMAND = 0.006
_UPTAKE = 0.85  # How often a word on offer is taken rather than spelt out.
_ENDINGS = {" ": 0.85, ".": 0.07, ",": 0.04, "?": 0.03, "!": 0.01}
_MOST_UNDONE = 1000


@dataclass(frozen=True)
class _Press:
    kept: int  # The length of the text that the press left alone,
    replaced: str  # and what followed that.
    key: int
    page: int
    posterior: Floats
    cleared: bool


class Typist:
    def __init__(self, layout: Layout, language: LanguageModel | None = None) -> None:
        self.layout, self._language = layout, language
        self.text = ""
        self.cleared: list[str] = []
        self.page = 0
        self.paused = False
        self._spoken = 0
        self._presses: deque[_Press] = deque(maxlen=_MOST_UNDONE)
        self._undone: tuple[_Press, float] | None = None  # With the doubt about the backspace itself.
        self._doubt = 0.0
        self._offered = self._offer()

    @property
    def transcript(self) -> str:
        return "\n".join([*self.cleared, self.text])

    @property
    def keys(self) -> list[str]:
        return self.layout.page(self.page)

    @property
    def labels(self) -> list[str]:
        words = self._words()
        return [words[index][0] if index in words else label_of(key) for index, key in enumerate(self.keys)]

    def prior(self) -> Floats:
        on_page = self.keys
        even = np.full(len(on_page), 1 / len(on_page))
        if self.paused:
            return even
        prior = even
        if self._language and self.page == 0 and self.layout.letters:
            prior = (1 - _ANY_KEY) * self._language_prior(self._language) + _ANY_KEY * even
        if self._undone and self._undone[0].page == self.page:
            # The runner-up of the wrong selection is likely, and the wrong key only if the backspace was a slip.
            press, doubt = self._undone
            prior = _share(
                0.5 * _share(prior, press.key, 0) + 0.5 * _share(press.posterior, press.key, 0),
                press.key,
                min(max(doubt, 0.1 * prior[press.key]), prior[press.key] / 2),
            )
        if keys.BACKSPACE in on_page:
            chance = min(0.5, _CHANGE_OF_MIND + self._doubt) if self._presses else _ANY_KEY * even[0]
            prior = _share(prior, on_page.index(keys.BACKSPACE), chance)
        return prior

    def press(self, index: int, posterior: Floats) -> Effect | None:
        key, doubt = self.keys[index], 1 - float(posterior[index])
        if key == keys.PAUSE:
            self.paused = not self.paused
        elif key == keys.MORE:
            self.page = (self.page + 1) % len(self.layout.pages)
            self._offered = self._offer()
        elif key == keys.COPY:
            return Effect("copy", self.text)
        elif key == keys.SPEAK:
            fresh, self._spoken = self.text[self._spoken :], len(self.text)
            return Effect("speak", fresh if any(map(str.isalnum, fresh)) else self.text[-200:])
        elif key == keys.BACKSPACE:
            self._undo(doubt)
        elif (text := self._after(index)) != self.text:
            self._type(text, index, posterior)
            self._doubt = doubt
            if is_phrase(key):
                self._spoken = len(text)
                return Effect("speak", key)
        return None

    def next_key(self, goal: str) -> int | None:
        """The key that brings the text nearest to ``goal``, or ``None`` when it is there or no key helps."""
        on_page = self.keys
        if self.paused:
            return on_page.index(keys.PAUSE)
        if self.text.rstrip() == goal.rstrip():
            return None

        now = _progress(self.text, goal, self._after_word)
        if now < 0:
            return on_page.index(keys.BACKSPACE) if keys.BACKSPACE in on_page else None
        reached = [_progress(self._after(index), goal, key != keys.SPACE) for index, key in enumerate(on_page)]
        if max(reached) > now:
            return int(np.argmax(reached))
        return on_page.index(keys.MORE) if keys.MORE in on_page else None

    @property
    def _after_word(self) -> bool:
        return bool(self._presses) and len(self.text) - self._presses[-1].kept > 1 and self.text.endswith(" ")

    def _after(self, index: int) -> str:
        key, text = self.keys[index], self.text
        if word := self._words().get(index):
            return f"{text[: len(text) - len(last_word(text))]}{word[0]} "
        if key == keys.CLEAR:
            return ""
        if is_phrase(key):
            return f"{text}{' ' if text[-1:].strip() else ''}{key} "
        if text_of(key).strip() in _ENDINGS and self._after_word:
            return f"{text[:-1]}{text_of(key)} "  # Punctuation goes before the space that a whole word brought.
        return text + text_of(key)

    def _type(self, text: str, index: int, posterior: Floats) -> None:
        pairs = enumerate(zip(self.text, text, strict=False))
        kept = len(self.text) if text.startswith(self.text) else next((at for at, (a, b) in pairs if a != b), len(text))
        clearing = self.keys[index] == keys.CLEAR
        self._presses.append(_Press(kept, self.text[kept:], index, self.page, posterior, clearing))
        if clearing:
            self.cleared.append(self.text)

        self.text, self._undone, self._spoken = text, None, min(self._spoken, kept)
        self.page = self.page if text[-1:].strip() else 0
        self._offered = self._offer()

    def _undo(self, doubt: float) -> None:
        if self._presses:
            press = self._presses.pop()
            if press.cleared:
                self.cleared.pop()
            self.text, self.page = self.text[: press.kept] + press.replaced, press.page
            self._offered = self._offer()
            self._undone, self._spoken = (press, doubt), min(self._spoken, press.kept)
            self._doubt = 0.1  # One correction often comes with another.

    def _offer(self) -> tuple[tuple[str, float], ...]:
        slots = self.keys.count(keys.WORD)
        if not (self._language and slots):
            return ()
        found = self._language.completions(self.text, slots + 1)
        prefix = last_word(self.text)
        return tuple(entry for entry in found if entry[0] != prefix)[:slots]

    def _words(self) -> dict[int, tuple[str, float]]:
        slots = (index for index, key in enumerate(self.keys) if key == keys.WORD)
        return dict(zip(slots, self._offered, strict=False))

    def _language_prior(self, language: LanguageModel) -> Floats:
        typed = ["" if is_phrase(key) else text_of(key) for key in self.keys]
        letters = [index for index, text in enumerate(typed) if text and in_word(text[0])]
        chances, ending = language.next_letters(self.text, [typed[index] for index in letters])
        weights = np.array([ending * _ENDINGS.get(text, 0.01) if text else _COMMAND for text in typed])
        weights[letters] = chances
        prefix = last_word(self.text)
        if not prefix and self.text[-1:].strip():  # After a digit or a stop, words tell nothing.
            weights[[index for index, text in enumerate(typed) if text == " " or text.isdigit()]] = 0.3
        for word, share in self._offered:  # Whoever takes a word does not type its next letter.
            following = word[len(prefix) :][:1]
            nearest = next(
                (typed.index(each) for each in (following, unaccented(following or " ")) if each and each in typed),
                None,
            )
            if nearest is not None:
                weights[nearest] = max(weights[nearest] - _UPTAKE * share, (1 - _UPTAKE) * weights[nearest])
        words = self._words()
        for index, key in enumerate(self.keys):
            if key in (keys.WORD, keys.BLANK):
                weights[index] = _UPTAKE * words[index][1] if index in words else 0
        return weights / weights.sum()


def _share(probabilities: Floats, index: int, share: float) -> Floats:
    """Give one key a set probability, and the others the rest in their old proportions."""
    others = probabilities + 1e-12
    others[index] = 0
    others *= (1 - share) / max(others.sum(), 1e-300)
    others[index] = share
    return others


def _progress(text: str, goal: str, spare_space: bool) -> int:
    """How far along ``goal`` the text is, or -1. The space after a whole word gives way to punctuation."""
    if goal.startswith(text):
        return 2 * len(text)
    rest = goal[len(text) - 1 :]
    gives_way = not rest or (rest[0] in _ENDINGS and rest[1:2] in ("", " "))
    return 2 * len(text) - 1 if spare_space and gives_way and text.endswith(" ") and goal.startswith(text[:-1]) else -1
