"""What backspace undoes, and how probable it is."""

from collections import deque
from dataclasses import dataclass, replace

from volition.signals.arrays import Floats
from volition.speller.keyboard.draft import Draft
from volition.speller.keyboard.layout import Layout

_CHANGE_OF_MIND = 0.02
_AFTER_BACKSPACE = 0.1  # One correction often comes with another.
_MOST_STEPS = 1000


@dataclass(frozen=True)
class Snapshot:
    """All that a key can change and a backspace can put back."""

    draft: Draft
    layout: Layout
    page: int
    home: int
    inter_selection_s: float | None
    kept_phrases: tuple[str, ...]


@dataclass(frozen=True)
class UndoStep:
    before: Snapshot
    key: int
    posterior: Floats
    changed_draft: bool
    spoke: bool
    utterance: int | None  # The number of the one that it added to the history.


class UndoStack:
    def __init__(self) -> None:
        self._steps: deque[UndoStep] = deque(maxlen=_MOST_STEPS)
        self._undone: UndoStep | None = None  # If the last key was a backspace.
        self._doubt, self._most_doubt = 0.0, 0.5  # The probability that the last key was wrong.
        self._may_revise = False

    @property
    def last(self) -> UndoStep | None:
        return self._steps[-1] if self._steps else None

    def push(self, step: UndoStep) -> None:
        """Once the person types on, a detour that came back to this page is no longer in the way of backspace."""
        if step.changed_draft:
            self.forget_detour(step.before.page)
        self._steps.append(step)
        self._undone, self._doubt, self._may_revise = None, 1 - float(step.posterior[step.key]), True

    def pop(self, doubt: float) -> UndoStep:
        self._undone, self._doubt, self._may_revise = self._steps.pop(), doubt, True
        return self._undone

    def forget_detour(self, page: int | None = None) -> None:
        """Drop the newest steps that left the draft alone: all of them, or those since the person was on ``page``."""
        start = len(self._steps)
        for number in reversed(range(len(self._steps))):
            if self._steps[number].changed_draft:
                break
            if page in (None, self._steps[number].before.page):
                start = number
        while len(self._steps) > start:
            self._steps.pop()

    def clear(self) -> None:
        self._steps.clear()
        self._undone, self._doubt = None, 0.0

    def begin_press(self) -> None:
        self._may_revise = False

    def revise(self, key: int, posterior: Floats) -> None:
        """Take the posterior of the last press again, given also the flashes that were scored after it."""
        self._most_doubt = 0.9
        if self._may_revise:
            self._doubt = 1 - float(posterior[key])
            if not self._undone:
                self._steps[-1] = replace(self._steps[-1], posterior=posterior)

    @property
    def backspace_prior(self) -> float:
        """The probability that the last key was wrong, or that the person has changed their mind."""
        return min(self._most_doubt, _CHANGE_OF_MIND + (_AFTER_BACKSPACE if self._undone else self._doubt))

    def corrected(self, prior: Floats) -> Floats:
        """After a backspace, the runner-up of the wrong key is likely, and that key only if the backspace was wrong."""
        step = self._undone
        if step is None or len(step.posterior) != len(prior):
            return prior
        mixed = 0.5 * with_share(prior, step.key, 0) + 0.5 * with_share(step.posterior, step.key, 0)
        return with_share(mixed, step.key, min(max(self._doubt, 0.1 * prior[step.key]), prior[step.key] / 2))


def with_share(probabilities: Floats, key: int, share: float) -> Floats:
    """Give one key a set probability, and the others the rest in their old proportions."""
    others = probabilities + 1e-12
    others[key] = 0
    others *= (1 - share) / max(others.sum(), 1e-300)
    others[key] = share
    return others
