"""Dynamic stopping: flashing only until one key is probable enough (Throckmorton et al. 2013).

After each flash, ``likelihood.py`` updates the posterior of every key. The selection stops, and key k is chosen, once

    P(k | scores) ≥ confidence

and the test of ``no_control.py`` is passed. It may also stop, with no key, once the no-control state is all but sure.
Static stopping takes a set number of repetitions instead.

If the flashes run out, the most probable key may be guessed. That needs a key whose press is easy to undo, scores for
most flashes, flashes of every key, and a probability of the no-control state below the rule's limit.
Arrays of probabilities have one value for each key.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from volition.signals.arrays import Floats
from volition.speller.decoding.likelihood import Evidence, Posterior
from volition.speller.decoding.no_control import SURELY_NO_CONTROL, passes_no_control_test

_EARLY_FLASHES = 48  # For so many, the no-control test is stricter. A weak responder needs more, and is not slowed.


class SelectionRule(Protocol):
    """Decides one selection from its scored flashes: ``DynamicStopping``, or a ``CusumSwitch``."""

    @property
    def flashes(self) -> int: ...

    @property
    def probabilities(self) -> Floats: ...

    @property
    def no_control(self) -> float: ...

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> bool:
        """Take a flash of these keys, as ``Evidence`` does, and say whether the selection can stop."""

    def decision(self) -> int | None:
        """The key that is chosen, if any."""


@dataclass(frozen=True)
class StoppingRule:
    confidence: float = 0.95
    repetitions: int | None = None  # Static stopping: stop after so many, whatever the posterior.
    stops_on_no_control: bool = False  # Then a person who looks back starts a fresh selection.
    guess_below_no_control: float = 0.1  # No key is guessed if the no-control state is this probable.
    flashes_per_repetition: int | None = None  # Only for an order whose flashes come in no repetitions.
    has_search: bool = False  # The first flashes may come before the person has found their key.


class DynamicStopping:
    """One selection. ``shown`` are the keys that show something, and ``guessable`` those that may be guessed."""

    def __init__(
        self, evidence: Evidence, rule: StoppingRule, shown: Collection[int], guessable: Collection[int]
    ) -> None:
        self.evidence, self._rule, self._guessable = evidence, rule, guessable
        self.posterior = Posterior(*evidence.posterior(), 0, evidence.model)
        self._repetitions = RepetitionCounter(len(self.probabilities))
        self._not_yet_lit = set(shown)
        self._scored = 0

    @property
    def probabilities(self) -> Floats:
        return self.posterior.probabilities

    @property
    def no_control(self) -> float:
        return self.posterior.no_control

    @property
    def flashes(self) -> int:
        return self.posterior.flashes

    def add(self, keys: tuple[int, ...], score: float | None, found: float = 1.0) -> bool:
        if score is not None:
            self._scored += 1
        self._not_yet_lit.difference_update(keys)
        if self._rule.flashes_per_repetition is None:
            self._repetitions.add(keys)
        self.evidence.add(keys, score, found)
        self.posterior = Posterior(*self.evidence.posterior(), self.flashes + 1, self.posterior.model)
        if self._rule.repetitions:
            return self._repetitions_done() >= self._rule.repetitions
        return self._is_confident() or (self._rule.stops_on_no_control and self.no_control >= SURELY_NO_CONTROL)

    def decision(self) -> int | None:
        best = int(self.probabilities.argmax())
        return best if self._is_confident() or self._may_guess(best) else None

    def _is_confident(self) -> bool:
        rule = self._rule
        is_early = rule.has_search and self.flashes <= _EARLY_FLASHES
        is_attended = passes_no_control_test(self.no_control, rule.confidence, is_early)
        return is_attended and bool(self.probabilities.max() >= rule.confidence)

    def _may_guess(self, key: int) -> bool:
        return (
            key in self._guessable
            and self._scored > self.flashes / 2
            and self._has_lit_every_key()
            and self.no_control < self._rule.guess_below_no_control
        )

    def _repetitions_done(self) -> int:
        length = self._rule.flashes_per_repetition
        return self._repetitions.count if length is None else self.flashes // length

    def _has_lit_every_key(self) -> bool:
        if self._rule.flashes_per_repetition is None:
            return self._repetitions.count > 0
        return not self._not_yet_lit


class RepetitionCounter:
    """Counts whole repetitions of any program's flashes, as they come."""

    def __init__(self, key_count: int) -> None:
        self.count = 0
        self._key_count = key_count
        self._groups: list[tuple[int, ...]] = []
        self._flashes: Counter[int] = Counter()

    def add(self, keys: tuple[int, ...]) -> None:
        if keys in self._groups and len(self._flashes) == self._key_count:
            self._close()  # A scheme that flashes keys unequally shows its length only by starting again.
        self._groups.append(keys)
        self._flashes.update(keys)
        if len(self._flashes) == self._key_count and len(set(self._flashes.values())) == 1 and self._tells_keys_apart():
            self._close()

    def _tells_keys_apart(self) -> bool:
        signatures = [0] * self._key_count
        for index, group in enumerate(self._groups):
            for key in group:
                signatures[key] |= 1 << index
        return len(set(signatures)) == self._key_count

    def _close(self) -> None:
        self.count += 1
        self._groups.clear()
        self._flashes.clear()
