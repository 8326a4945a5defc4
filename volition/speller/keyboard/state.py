"""The text, what each key does to it, and how likely each key is before any flash."""

import re
from collections import Counter, deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from volition.basics.translation import N_, Translate, english
from volition.signals.arrays import Floats
from volition.signals.scenes import Effect
from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.layout import Layout, Rows, is_command, is_phrase, label_of, linked_page, text_of
from volition.speller.language.prior import UNIFORM_SHARE, WORD_ENDINGS, Prediction
from volition.speller.language.text import last_word

_CHANGE_OF_MIND = 0.02
_MOST_UNDONE = 1000
# Backspace is guessed like a letter, or a weak responder could never correct a mistake.
_NEVER_GUESSED = (keys.PAUSE, keys.SPEAK, keys.COPY, keys.CLEAR, keys.CALL, keys.ENTER, keys.RECENT)
_MOST_RECENT, _LONGEST_RECENT = 30, 200

# The small screens of our own window. Their keys are in no layout.
WAKE, CONFIRM, CANCEL = "{wake}", "{confirm}", "{cancel}"
_RESTING, _CONFIRMING = ((WAKE, keys.CALL),), ((CONFIRM, CANCEL),)
_SCREEN_LABELS = {WAKE: N_("wake"), CONFIRM: N_("yes, call"), CANCEL: N_("cancel")}


@dataclass(frozen=True)
class _Press:
    kept: int  # The length of the text that the press left alone,
    replaced: str  # and what followed that.
    key: int
    page: int
    posterior: Floats
    cleared: bool


class Keyboard:
    """With ``has_screens``, a pause and a call each show a small screen. One that ``sends`` types elsewhere too."""

    def __init__(self, layout: Layout, has_screens: bool = False, sends: bool = False) -> None:
        self.layout, self._has_screens, self._sends = layout, has_screens, sends
        self.prediction = Prediction()  # For the text and page as they are. Whoever presses a key renews it.
        self.text = ""
        self.cleared: list[str] = []
        self.page = 0
        self.paused = self.is_confirming = False
        self.recent: list[str] = []  # Sentences, newest first.
        self.pressed: Counter[str] = Counter()
        self.spoken = 0  # How much of the text.
        self._most_doubt = 0.5
        self._presses: deque[_Press] = deque(maxlen=_MOST_UNDONE)
        self._undone: tuple[_Press, float] | None = None  # With the doubt about the backspace itself.
        self._doubt = 0.0
        self._last_change: Literal["typed", "undone"] | None = None

    @property
    def transcript(self) -> str:
        return "\n".join([*self.cleared, self.text])

    @property
    def shows_two_keys(self) -> bool:
        return self.is_confirming or (self.paused and self._has_screens)

    @property
    def rows(self) -> Rows:
        if self.shows_two_keys:
            return _CONFIRMING if self.is_confirming else _RESTING
        return self.layout.pages[self.page]

    @property
    def keys(self) -> list[str]:
        return [key for row in self.rows for key in row]

    @property
    def labels(self) -> list[str]:
        return self.labels_in(english)

    @property
    def offers(self) -> dict[int, str]:
        slots = (index for index, key in enumerate(self.keys) if key in (keys.WORD, keys.RECENT))
        return dict(zip(slots, self.prediction.offers, strict=False))

    @property
    def is_after_word(self) -> bool:
        return bool(self._presses) and len(self.text) - self._presses[-1].kept > 1 and self.text.endswith(" ")

    def labels_in(self, tr: Translate) -> list[str]:
        own = _SCREEN_LABELS | ({keys.COPY: N_("send")} if self._sends else {keys.ENTER: ""})
        labels = [
            tr(own.get(key, label_of(key))) if key in own or is_command(key) else text_of(key) for key in self.keys
        ]
        offers = self.offers
        return [_offer_label(offers[index]) if index in offers else label for index, label in enumerate(labels)]

    @property
    def shown(self) -> list[int]:
        """The keys that show something."""
        return [index for index, label in enumerate(self.labels) if label]

    @property
    def guessable(self) -> list[int]:
        """The keys that may be pressed on a guess, because a backspace would put a wrong one right."""
        if self.paused:
            return []
        return [index for index, key in enumerate(self.keys) if key not in _NEVER_GUESSED and not is_phrase(key)]

    def accepts(self, index: int) -> bool:
        """During a pause in another program's window, every key is still shown, but only the pause key works."""
        return self.shows_two_keys or not self.paused or self.keys[index] == keys.PAUSE

    def prior(self) -> Floats:
        """The language prior, where the prior of backspace is the probability that the last key was wrong."""
        on_page = self.keys
        even = np.full(len(on_page), 1 / len(on_page))
        if self.paused or self.is_confirming:
            return even
        prior = np.array(self.prediction.prior) if len(self.prediction.prior) == len(on_page) else even
        if self._undone and self._undone[0].page == self.page:
            # The runner-up of the wrong selection is likely, and the wrong key only if the backspace was a slip.
            press, doubt = self._undone
            prior = _share(
                0.5 * _share(prior, press.key, 0) + 0.5 * _share(press.posterior, press.key, 0),
                press.key,
                min(max(doubt, 0.1 * prior[press.key]), prior[press.key] / 2),
            )
        if keys.BACKSPACE in on_page:
            can_delete = self._presses or (self._has_screens and (self.text or self._sends))
            chance = min(self._most_doubt, _CHANGE_OF_MIND + self._doubt) if can_delete else UNIFORM_SHARE * even[0]
            prior = _share(prior, on_page.index(keys.BACKSPACE), chance)
        if self._has_screens and len(shown := self.shown) < len(prior):
            prior = prior * np.isin(np.arange(len(prior)), shown)
            prior /= prior.sum()
        return prior

    def press(self, index: int, posterior: Floats) -> Effect | None:
        key, doubt = self.keys[index], 1 - float(posterior[index])
        self._last_change = None
        self.pressed[key] += 1
        if key in (keys.PAUSE, WAKE):
            self.paused = not self.paused
        elif key in (keys.CALL, CONFIRM, CANCEL):
            self.is_confirming = key == keys.CALL and self._has_screens
            return None if self.is_confirming or key == CANCEL else Effect("call", "")
        elif (page := self.layout.leads_to(key, self.page)) is not None:
            self.page = page
        elif key == keys.SPEAK:
            fresh, self.spoken = self.text[self.spoken :], len(self.text)
            self._remember(fresh)
            return Effect("speak", fresh if any(map(str.isalnum, fresh)) else self.text[-200:])
        elif self._sends and key in (keys.COPY, keys.ENTER):
            return self._send("\n" if key == keys.ENTER else " ")
        elif key == keys.COPY:
            return Effect("copy", self.text)
        elif key == keys.BACKSPACE:
            return self._undo(doubt)
        elif (text := self.text_after(key, offer := self.offers.get(index))) != self.text:
            self._type(text, index, posterior)
            self._doubt, self._last_change = doubt, "typed"
            if is_phrase(key) or key == keys.RECENT:
                self.spoken = len(text)
                return Effect("speak", offer or key)
        return None

    def revise_last_press(self, index: int, posterior: Floats) -> None:
        """The last press, of the key ``index``, given also the flashes that were scored after it."""
        doubt, self._most_doubt = 1 - float(posterior[index]), 0.9
        if self._last_change == "undone" and self._undone:
            self._undone = (self._undone[0], doubt)
        elif self._last_change == "typed":
            self._presses[-1], self._doubt = replace(self._presses[-1], posterior=posterior), doubt

    def text_after(self, key: str, offer: str | None = None) -> str:
        text = self.text
        if offer and key == keys.WORD:
            return f"{text[: len(text) - len(last_word(text))]}{offer} "
        if key == keys.CLEAR:
            return ""
        if offer or is_phrase(key):
            return f"{text}{' ' if text[-1:].strip() else ''}{offer or key} "
        if text_of(key).strip() in WORD_ENDINGS and self.is_after_word:
            return f"{text[:-1]}{text_of(key)} "  # Punctuation goes before the space that a whole word brought.
        return text + text_of(key)

    def _type(self, text: str, index: int, posterior: Floats) -> None:
        pairs = enumerate(zip(self.text, text, strict=False))
        kept = len(self.text) if text.startswith(self.text) else next((at for at, (a, b) in pairs if a != b), len(text))
        clearing = self.keys[index] == keys.CLEAR
        self._presses.append(_Press(kept, self.text[kept:], index, self.page, posterior, clearing))
        if clearing:
            self.cleared.append(self.text)
            self._remember(self.text[self.spoken :])
        self.page = self.page if self._stays(self.keys[index], text) else 0
        self.text, self._undone, self.spoken = text, None, min(self.spoken, kept)

    def _stays(self, key: str, text: str) -> bool:
        """On a page with links, an answer may be followed by another, and a digit by more; anything else by letters."""
        on_page = self.keys
        if all(linked_page(each) is None for each in on_page) or any(
            each.isalnum() for each in on_page if len(each) == 1
        ):
            return bool(text[-1:].strip())
        return is_phrase(key)

    def _send(self, ending: str) -> Effect | None:
        text = self.text.strip()
        if text:
            self.cleared.append(text)
            self._remember(text)
        self.text, self.spoken, self.page, self._undone, self._doubt = "", 0, 0, None, 0.0
        self._presses.clear()
        return Effect("send", text + ending) if text or ending.strip(" ") else None

    def _remember(self, text: str) -> None:
        found = (each.strip() for each in re.findall(r"[^.?!]+[.?!]*", text))
        sentences = [each for each in found if sum(map(str.isalpha, each)) > 1 and len(each) <= _LONGEST_RECENT]
        self.recent = list(dict.fromkeys([*reversed(sentences), *self.recent]))[:_MOST_RECENT]

    def _undo(self, doubt: float) -> Effect | None:
        if not self._presses and self._has_screens:  # The text is from an earlier run, or has been sent.
            if self._sends and not self.text:
                return Effect("send", "\b")
            self.text = self.text[:-1]
            self.spoken = min(self.spoken, len(self.text))
        if self._presses:
            press = self._presses.pop()
            if press.cleared:
                self.cleared.pop()
            self.text, self.page = self.text[: press.kept] + press.replaced, press.page
            self._undone, self.spoken = (press, doubt), min(self.spoken, press.kept)
            self._doubt, self._last_change = 0.1, "undone"  # One correction often comes with another.
        return None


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
