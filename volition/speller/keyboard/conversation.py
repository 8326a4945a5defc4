"""The draft, and the history of what the person has said.

Whatever is spoken is one whole utterance: the draft, an interjection, or the last of these again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from volition.speller.keyboard.draft import Draft
from volition.speller.language.capitals import sentence_case
from volition.speller.language.text import shared_length
from volition.speller.language.turns import Turn, latest

LONGEST_QUESTION = 120

_LONGEST_RECENT = 200  # A longer sentence would not fit on a key.
_CONTEXT_UTTERANCES = 100


class Kind(Enum):
    """How an utterance came about. The first four are in the history, where all but interjections were drafts."""

    SPOKEN = "spoken"
    INTERJECTION = "interjection"
    SENT = "sent"
    CLEARED = "cleared"
    REPEATED = "repeated"
    CALL = "call"  # It has no text.


@dataclass(frozen=True)
class Utterance:
    typed: str
    text: str  # In sentence case.
    kind: Kind
    is_withdrawn: bool = False  # By a backspace. It has been heard all the same.

    @property
    def was_spoken(self) -> bool:
        return self.kind in (Kind.SPOKEN, Kind.INTERJECTION)


class Conversation:
    """``restored`` is the draft that an earlier run left. ``cased`` puts a text in sentence case."""

    def __init__(self, restored: str = "", cased: Callable[[str], str] | None = None) -> None:
        self.draft, self._restored = Draft(restored), restored
        self.cased = cased or (lambda text: sentence_case(text, "en"))
        self.history: list[Utterance] = []
        self.spoken: list[Utterance] = []  # All that was said aloud, repeats too.
        self.log: list[Utterance] = []  # The history, with the repeats and calls in their places.
        self.repeats = 0  # Of the last utterance that was heard.
        self.earlier: Sequence[str] = ()  # The sentences of earlier runs, newest first.
        self._questions: dict[int, Turn] = {}  # The partner's, by how many utterances had come before.

    @property
    def last_heard(self) -> Utterance | None:
        return next((each for each in reversed(self.history) if each.was_spoken), None)

    @property
    def last_spoken(self) -> Utterance | None:
        """The last utterance that was heard, unless the person has withdrawn it."""
        last = self.last_heard
        return None if last is None or last.is_withdrawn else last

    @property
    def sentence(self) -> str:
        """For copying, sending and keeping: the draft, or else the draft that was spoken just now."""
        if not self.draft.is_empty:
            return self.cased(self.draft.text.strip())
        last = self.last_spoken
        return last.text if last and last.kind is Kind.SPOKEN and last is self.history[-1] else ""

    @property
    def recent(self) -> list[str]:
        """Earlier drafts that can be said again, newest first."""
        own = [each.typed.strip() for each in reversed(self._standing_drafts())]
        texts = dict.fromkeys([*own, *self.earlier])
        return [each for each in texts if 0 < len(each) <= _LONGEST_RECENT]

    @property
    def context(self) -> str:
        """What the language model predicts from: the last drafts, a line each, and the text before the cursor."""
        return "\n".join([*(each.typed for each in self._standing_drafts()), self.draft.before])

    @property
    def turns(self) -> tuple[Turn, ...]:
        """The latest of the partner's questions, and of the utterances that stand."""
        turns: list[Turn | None] = []
        for number, each in enumerate(self.history):
            stands = not each.is_withdrawn and each.kind is not Kind.CLEARED
            turns += [self._questions.get(number), Turn(each.typed) if stands else None]
        return latest([each for each in (*turns, self._questions.get(len(self.history))) if each and each.text])

    @property
    def question(self) -> str:
        """The partner's last question, until the person has said or sent something."""
        if not self._questions:
            return ""
        number = max(self._questions)
        is_answered = any(each.kind is not Kind.CLEARED for each in self.history[number:])
        return "" if is_answered else self._questions[number].text

    def ask(self, question: str) -> None:
        """The partner's question replaces one that has had no answer. An empty one just takes that back."""
        words = "".join(c if c.isprintable() else " " for c in question).split()
        self._questions[len(self.history)] = Turn(" ".join(words)[:LONGEST_QUESTION], is_partners=True)

    def transcript(self, only_standing: bool = False) -> str:
        """All that this run typed and said, an utterance to a line, and last the draft.

        An utterance that was brought back to the draft is left out only if the next draft still holds all of it.
        """
        lines: list[str] = []
        entries = [*self.history, Utterance(self.draft.text, "", Kind.CLEARED)]
        restored = self._restored
        for number, each in enumerate(entries):
            if each.is_withdrawn and (only_standing or _is_in_next_draft(entries, number)):
                continue
            if each.kind is Kind.INTERJECTION:
                lines.append(f"{each.typed} ")
                continue
            own, restored = each.typed[shared_length(restored, each.typed) :], ""
            follows_line_end = number > 0 and not entries[number - 1].was_spoken and each is entries[-1]
            if own or follows_line_end:
                lines.append(own)
        return "\n".join(lines)

    def speak(self) -> Utterance | None:
        """Say the whole draft. With an empty one, say the last utterance again."""
        if not self.draft.is_empty:
            return self.finish_draft(Kind.SPOKEN)
        if last := self.last_spoken:
            self.spoken.append(last)
            self.log.append(replace(last, kind=Kind.REPEATED))
            self.repeats += 1
        return last

    def interject(self, phrase: str) -> Utterance:
        """A phrase is spoken as it is written, unless it is all capitals."""
        return self._add(Utterance(phrase, self.cased(phrase) if phrase.isupper() else phrase, Kind.INTERJECTION))

    def note_call(self) -> None:
        self.log.append(Utterance("", "", Kind.CALL))

    def finish_draft(self, kind: Kind) -> Utterance:
        """Move the draft to the history, and start an empty one."""
        typed = self.draft.text.strip() if kind is Kind.SENT else self.draft.text
        utterance = self._add(Utterance(typed, self.cased(typed.strip()), kind))
        self.draft = Draft()
        return utterance

    def withdraw(self, number: int) -> None:
        standing = self.history[number]
        self.history[number] = replace(standing, is_withdrawn=True)
        self.log = [self.history[number] if each is standing else each for each in self.log]

    def _add(self, utterance: Utterance) -> Utterance:
        self.history.append(utterance)
        self.log.append(utterance)
        if utterance.was_spoken:
            self.spoken.append(utterance)
            self.repeats = 0
        return utterance

    def _standing_drafts(self) -> list[Utterance]:
        newest = self.history[-_CONTEXT_UTTERANCES:]
        return [each for each in newest if each.kind is not Kind.INTERJECTION and not each.is_withdrawn]


def _is_in_next_draft(entries: Sequence[Utterance], number: int) -> bool:
    """Or it was never heard, having only been cleared."""
    utterance = entries[number]
    following = next(each for each in entries[number + 1 :] if each.kind is not Kind.INTERJECTION)
    is_kept = utterance.kind is Kind.SPOKEN and following.typed.startswith(utterance.typed.rstrip())
    return is_kept or utterance.kind is Kind.CLEARED
