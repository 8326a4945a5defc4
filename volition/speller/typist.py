"""The text, what each key does to it, and how likely each key is before any flash."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.scenes import Effect
from volition.speller import layout as keys
from volition.speller.language import last_word
from volition.speller.layout import Layout, is_phrase, label_of, text_of
from volition.speller.prediction.prospect import ANY_KEY, ENDINGS, Prospect

_CHANGE_OF_MIND = 0.02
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
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.prospect = Prospect()  # For the text and page as they are. Whoever presses a key renews it.
        self.text = ""
        self.cleared: list[str] = []
        self.page = 0
        self.paused = False
        self._spoken = 0
        self._most_doubt = 0.5
        self._presses: deque[_Press] = deque(maxlen=_MOST_UNDONE)
        self._undone: tuple[_Press, float] | None = None  # With the doubt about the backspace itself.
        self._doubt = 0.0
        self._last_change: Literal["typed", "undone"] | None = None

    @property
    def transcript(self) -> str:
        return "\n".join([*self.cleared, self.text])

    @property
    def keys(self) -> list[str]:
        return self.layout.page(self.page)

    @property
    def labels(self) -> list[str]:
        words = self._words()
        return [_offer_label(words[index]) if index in words else label_of(key) for index, key in enumerate(self.keys)]

    @property
    def usable(self) -> list[int]:
        """The keys that show something."""
        return [index for index, label in enumerate(self.labels) if label]

    def prior(self) -> Floats:
        on_page = self.keys
        even = np.full(len(on_page), 1 / len(on_page))
        if self.paused:
            return even
        prior = np.array(self.prospect.prior) if len(self.prospect.prior) == len(on_page) else even
        if self._undone and self._undone[0].page == self.page:
            # The runner-up of the wrong selection is likely, and the wrong key only if the backspace was a slip.
            press, doubt = self._undone
            prior = _share(
                0.5 * _share(prior, press.key, 0) + 0.5 * _share(press.posterior, press.key, 0),
                press.key,
                min(max(doubt, 0.1 * prior[press.key]), prior[press.key] / 2),
            )
        if keys.BACKSPACE in on_page:
            chance = min(self._most_doubt, _CHANGE_OF_MIND + self._doubt) if self._presses else ANY_KEY * even[0]
            prior = _share(prior, on_page.index(keys.BACKSPACE), chance)
        return prior

    def press(self, index: int, posterior: Floats) -> Effect | None:
        key, doubt = self.keys[index], 1 - float(posterior[index])
        self._last_change = None
        if key == keys.PAUSE:
            self.paused = not self.paused
        elif key == keys.MORE:
            self.page = (self.page + 1) % len(self.layout.pages)
        elif key == keys.COPY:
            return Effect("copy", self.text)
        elif key == keys.SPEAK:
            fresh, self._spoken = self.text[self._spoken :], len(self.text)
            return Effect("speak", fresh if any(map(str.isalnum, fresh)) else self.text[-200:])
        elif key == keys.BACKSPACE:
            self._undo(doubt)
        elif (text := self._after(index)) != self.text:
            self._type(text, index, posterior)
            self._doubt, self._last_change = doubt, "typed"
            if is_phrase(key):
                self._spoken = len(text)
                return Effect("speak", key)
        return None

    def reconsider(self, index: int, posterior: Floats) -> None:
        """The last press, of the key ``index``, in the light of the flashes that were still on their way."""
        doubt, self._most_doubt = 1 - float(posterior[index]), 0.9
        if self._last_change == "undone" and self._undone:
            self._undone = (self._undone[0], doubt)
        elif self._last_change == "typed":
            self._presses[-1], self._doubt = replace(self._presses[-1], posterior=posterior), doubt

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
            return f"{text[: len(text) - len(last_word(text))]}{word} "
        if key == keys.CLEAR:
            return ""
        if is_phrase(key):
            return f"{text}{' ' if text[-1:].strip() else ''}{key} "
        if text_of(key).strip() in ENDINGS and self._after_word:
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

    def _undo(self, doubt: float) -> None:
        if self._presses:
            press = self._presses.pop()
            if press.cleared:
                self.cleared.pop()
            self.text, self.page = self.text[: press.kept] + press.replaced, press.page
            self._undone, self._spoken = (press, doubt), min(self._spoken, press.kept)
            self._doubt, self._last_change = 0.1, "undone"  # One correction often comes with another.

    def _words(self) -> dict[int, str]:
        slots = (index for index, key in enumerate(self.keys) if key == keys.WORD)
        return dict(zip(slots, self.prospect.offers, strict=False))


def _offer_label(word: str) -> str:
    """With its space, a word of one letter cannot be taken for that letter's key."""
    return word + keys.LABELS[keys.SPACE] if len(word) == 1 else word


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
    gives_way = not rest or (rest[0] in ENDINGS and rest[1:2] in ("", " "))
    return 2 * len(text) - 1 if spare_space and gives_way and text.endswith(" ") and goal.startswith(text[:-1]) else -1
