"""The words that a person has typed, and how often."""

from collections import Counter

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.store.documents import load_document, save_document
from volition.store.home import Person

_MOST_WORDS = 5000


class OwnWords:
    def __init__(self, person: Person, code: str, simulated: bool) -> None:
        self._path, self._code = person.folder / ("words-simulated.json" if simulated else "words.json"), code
        self._readable = True

    def load(self, warnings: list[str]) -> dict[str, int]:
        try:
            return self._counts(load_document(self._path))
        except VolitionError as error:
            self._readable = False  # And so it is left as it is.
            warnings.append(str(error))
            return {}

    def learn(self, words: list[str]) -> None:
        if self._readable and words:
            document = load_document(self._path)
            counts = Counter(words) + Counter(self._counts(document))  # Among equals, the newest are kept.
            languages = {**document.get("languages", {}), self._code: dict(counts.most_common(_MOST_WORDS))}
            save_document(self._path, {**document, "languages": languages})

    def _counts(self, document: Plain) -> dict[str, int]:
        try:
            return {
                word: min(max(1, int(count)), 10**9)
                for word, count in document.get("languages", {}).get(self._code, {}).items()
            }
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise VolitionError(f"{self._path} must give each word a count. Correct or delete the file.") from error
