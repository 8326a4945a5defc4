"""Keeping what a person types: the transcript, and their own words. Neither may ever stop the typing."""

from collections import Counter
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, write_atomically
from volition.live.session import Session
from volition.speller.language import finished_words, lower
from volition.store.documents import load_document, save_document
from volition.store.home import Person

_MOST_WORDS = 5000


class Transcript:
    def __init__(self, path: Path, overwrite: bool) -> None:
        check_writable(path, overwrite)
        self._path = path

    def save(self, text: str, session: Session) -> None:
        try:
            write_atomically(self._path, (text + "\n").encode("utf-8", "replace"), overwrite=True)
            session.written["transcript"] = self._path
        except VolitionError as error:
            session.warn(str(error))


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

    def learn(self, text: str) -> None:
        if self._readable and (words := finished_words(lower(text, self._code) + " ")):
            document = load_document(self._path)
            counts = Counter(words) + Counter(self._counts(document))  # Among equals, the newest are kept.
            languages = {**document.get("languages", {}), self._code: dict(counts.most_common(_MOST_WORDS))}
            save_document(self._path, {**document, "languages": languages})

    def _counts(self, document: dict) -> dict[str, int]:
        try:
            return {
                word: min(max(1, int(count)), 10**9)
                for word, count in document.get("languages", {}).get(self._code, {}).items()
            }
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise VolitionError(f"{self._path} must give each word a count. Correct or delete the file.") from error
