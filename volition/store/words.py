"""The words, word pairs and sentences that a person uses, and how often."""

from collections import Counter
from collections.abc import Callable

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.store.documents import load_document, save_document
from volition.store.home import Person

Counts = tuple[Counter[str], Counter[str], Counter[str]]  # Of words, pairs and sentences.
_MOST = {"languages": 5000, "pairs": 20_000, "sentences": 2000}  # The most that each table keeps.


class PersonalWords:
    """A person's n-gram counts in one language, which adapt the language prior."""

    def __init__(self, person: Person, code: str, simulated: bool = False) -> None:
        self.path, self._code = person.folder / ("words-simulated.json" if simulated else "words.json"), code

    def load(self) -> Counts:
        return self._counts(load_document(self.path))

    def add(self, new: Counts) -> None:
        """Add counts. When the file is full, the newer of two equally frequent entries is kept."""
        if any(new):
            self._change(lambda old: [fresh + known for fresh, known in zip(new, old, strict=True)])

    def forget(self, word: str) -> None:
        """Remove a word, with every pair and sentence that contains it."""
        self._change(
            lambda old: [Counter({k: n for k, n in each.items() if f" {word} " not in f" {k} "}) for each in old]
        )

    def _change(self, change: Callable[[Counts], list[Counter[str]]]) -> None:
        document = load_document(self.path)
        for (entry, most), counts in zip(_MOST.items(), change(self._counts(document)), strict=True):
            document[entry] = {**document.get(entry, {}), self._code: dict(counts.most_common(most))}
        save_document(self.path, document)

    def _counts(self, document: Plain) -> Counts:
        try:
            tables = (document.get(entry, {}).get(self._code, {}) for entry in _MOST)
            words, pairs, sentences = (
                Counter({k: min(max(1, int(n)), 10**9) for k, n in each.items()}) for each in tables
            )
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise VolitionError(f"{self.path} must give each word a count. Correct or delete the file.") from error
        return words, pairs, sentences
