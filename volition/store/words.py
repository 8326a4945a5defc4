"""The words, word pairs and sentences that a person uses, and how often, and the names that they use."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.store.documents import load_document, replace_document, salvage_document
from volition.store.home import Person

Counts = tuple[Counter[str], Counter[str], Counter[str]]  # Of words, pairs and sentences.
_MOST = {"languages": 5000, "pairs": 20_000, "sentences": 2000}  # The most that each table keeps.
_MOST_NAMES = 5000


@dataclass(frozen=True)
class Names:
    """Each as it is written, under its lower case. They were ``added`` by hand, or ``learnt`` from writing."""

    added: dict[str, str] = field(default_factory=dict)
    learnt: dict[str, str] = field(default_factory=dict)

    def __or__(self, newer: "Names") -> "Names":
        return Names(self.added | newer.added, self.learnt | newer.learnt)


class PersonalWords:
    """A person's n-gram counts in one language, which adapt the language prior."""

    def __init__(self, person: Person, code: str, simulated: bool = False) -> None:
        self.path, self._code = person.folder / ("words-simulated.json" if simulated else "words.json"), code

    def load(self) -> Counts:
        return self._counts(load_document(self.path))

    def names(self) -> Names:
        return self._names(load_document(self.path))

    def salvage(self) -> tuple[Counts, Names, list[str]]:
        """The counts and the names. A damaged file gives what is left of them, and a warning."""
        document, warnings = salvage_document(self.path, self._parse)
        return *self._parse(document), warnings

    def revise(self, before: Counts, now: Counts) -> None:
        """Replace the counts that a run has added so far by those of its present text, in one write."""
        self._change(
            lambda old: [new + (known - added) for new, known, added in zip(now, old, before, strict=True)],
            lambda names: names,
            salvage_document(self.path, self._parse)[0],
        )

    def add(self, new: Counts, names: Names | None = None) -> None:
        """Add counts and names. When the file is full, the newer of two equally frequent entries is kept."""
        if any(new):
            self._change(
                lambda old: [fresh + known for fresh, known in zip(new, old, strict=True)],
                lambda old: old | (names or Names()),
                load_document(self.path),
            )

    def forget(self, word: str) -> None:
        """Remove a word, with every pair, sentence and name that contains it."""
        within = re.compile(rf"(?<!\w){re.escape(word)}(?!\w)")

        def kept(names: dict[str, str]) -> dict[str, str]:
            return {key: name for key, name in names.items() if not within.search(key)}

        self._change(
            lambda old: [Counter({k: n for k, n in each.items() if f" {word} " not in f" {k} "}) for each in old],
            lambda old: Names(kept(old.added), kept(old.learnt)),
            load_document(self.path),
        )

    def _change(
        self, change: Callable[[Counts], list[Counter[str]]], change_names: Callable[[Names], Names], document: Plain
    ) -> None:
        for (entry, most), counts in zip(_MOST.items(), change(self._counts(document)), strict=True):
            document[entry] = {**document.get(entry, {}), self._code: dict(counts.most_common(most))}
        names = change_names(self._names(document))
        for entry, table in (("names", names.added), ("capitals", names.learnt)):
            if table or entry in document:
                document[entry] = {**document.get(entry, {}), self._code: dict(list(table.items())[-_MOST_NAMES:])}
        replace_document(self.path, document, self._parse)

    def _parse(self, document: Plain) -> tuple[Counts, Names]:
        return self._counts(document), self._names(document)

    def _names(self, document: Plain) -> Names:
        try:
            tables = (document.get(entry, {}).get(self._code, {}) for entry in ("names", "capitals"))
            added, learnt = ({key: name.strip() for key, name in each.items() if key} for each in tables)
        except AttributeError as error:
            raise VolitionError(f"{self.path} must give each name as text. Correct or delete the file.") from error
        return Names(added, learnt)

    def _counts(self, document: Plain) -> Counts:
        try:
            tables = (document.get(entry, {}).get(self._code, {}) for entry in _MOST)
            words, pairs, sentences = (
                Counter({k: min(max(1, int(n)), 10**9) for k, n in each.items()}) for each in tables
            )
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise VolitionError(f"{self.path} must give each word a count. Correct or delete the file.") from error
        return words, pairs, sentences
