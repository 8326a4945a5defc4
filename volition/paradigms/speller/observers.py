"""What follows a speller's run: saving and publishing its text, saving what it learns, and ringing the bell."""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from volition.basics.values import stored_keys
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.health import Alarms
from volition.live.observer import Observer
from volition.live.session import Session
from volition.paradigms.saving import BackgroundSaver, Saver
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.channels import Chunk
from volition.signals.decoding import Decision
from volition.signals.events import Event
from volition.speller import NAME
from volition.speller.decoder import SpellerDecoder
from volition.speller.decoding.search_time import SearchTime
from volition.speller.decoding.unsupervised import UnsupervisedLearner
from volition.speller.keyboard.conversation import Conversation, Kind, Utterance
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.selector import Selection, Selector
from volition.speller.uncalibrated import UncalibratedDecoder
from volition.store.drafts import HistoryEntry, SavedDraft
from volition.store.file_dates import DATE_FORMAT
from volition.store.home import Person
from volition.store.inferred_labels import InferredLabels, labels_path, recording_name
from volition.store.profiles import Profile
from volition.store.transcripts import Transcript
from volition.store.words import PersonalWords

_LAST_WORD = re.compile(r"[^\s.,!?;:]*\Z")


def _history_entries(timed: Iterable[tuple[str, Utterance]]) -> list[HistoryEntry]:
    """A draft that was cleared and brought back is left out, since nobody heard it and nothing was lost."""
    return [
        HistoryEntry(time, each.typed, each.text, each.kind.value, each.is_withdrawn)
        for time, each in timed
        if not (each.kind is Kind.CLEARED and each.is_withdrawn)
    ]


class TranscriptWriter(Saver):
    """Saves the text as it was typed, which programs read too."""

    def __init__(self, session: Session, decoder: SpellerDecoder, transcript: Transcript) -> None:
        super().__init__(session)
        self._decoder, self._transcript = decoder, transcript

    def decided(self, decision: Decision) -> None:
        self._save(self._write)

    def _write(self) -> None:
        self._transcript.save(self._decoder.text)
        self._session.written["transcript"] = self._transcript.path


class WordLearner(BackgroundSaver):
    """Keeps the person's n-grams in step with the text that stands. A word that is deleted is taken out again."""

    def __init__(self, session: Session, decoder: SpellerDecoder, words: PersonalWords) -> None:
        super().__init__(session)
        self._conversation, self._code, self._words = decoder.selector.conversation, decoder.settings.language, words
        self._saved = PersonalNgrams()

    def decided(self, decision: Decision) -> None:
        text, is_finished = self._conversation.transcript(only_standing=True), self._conversation.draft.is_empty
        self._save_soon(partial(self._write, text, is_finished))

    def closed(self) -> None:
        self._save_soon(partial(self._write, self._conversation.transcript(only_standing=True), True))
        super().closed()

    def _write(self, text: str, is_finished: bool) -> None:
        whole_words = text if is_finished else _LAST_WORD.sub("", text)
        ngrams = PersonalNgrams.of(whole_words, self._code, is_finished)
        if ngrams != self._saved:
            self._words.revise(self._saved.counts, ngrams.counts)
            self._saved = ngrams


class HistoryKeeper(Saver):
    """Gives each utterance and call its time, for the console. With a ``path``, it saves them and the draft there.

    It also gives the conversation the drafts of earlier runs.
    """

    def __init__(self, session: Session, conversation: Conversation, saved: SavedDraft, path: Path | None) -> None:
        super().__init__(session)
        self._conversation, self._earlier, self._path = conversation, saved.history, path
        self._times: list[str] = []
        session.history = self._earlier
        of_drafts = (Kind.SPOKEN.value, Kind.SENT.value, Kind.CLEARED.value)
        drafts = (each for each in reversed(saved.history) if each.kind in of_drafts and not each.is_withdrawn)
        conversation.earlier = [each.typed.strip() for each in drafts]

    def decided(self, decision: Decision) -> None:
        if not (isinstance(decision, Selection) and decision.key is not None):
            return
        log, now = self._conversation.log, datetime.now().isoformat(timespec="seconds")
        self._times += [now] * (len(log) - len(self._times))
        self._session.history = self._earlier + _history_entries(zip(self._times, log, strict=True))
        if self._path:
            self._save(partial(SavedDraft(self._conversation.draft.text, self._session.history).save, self._path))


class ProfileKeeper(Saver):
    """Saves the phrases that the person keeps, and the pace that they choose."""

    def __init__(self, session: Session, person: Person, keyboard: Keyboard) -> None:
        super().__init__(session)
        self._person, self._keyboard = person, keyboard
        self._saved = (keyboard.kept_phrases, keyboard.inter_selection_s)

    def decided(self, decision: Decision) -> None:
        self._save(self._write)

    def _write(self) -> None:
        (old_phrases, old_s), keyboard = self._saved, self._keyboard
        phrases, seconds = keyboard.kept_phrases, keyboard.inter_selection_s
        if (phrases, seconds) == (old_phrases, old_s):
            return
        profile, _ = Profile.salvage(self._person)
        profile.phrases = [*(each for each in profile.phrases if each not in (*old_phrases, *phrases)), *phrases]
        if seconds != old_s:
            profile.choices.setdefault(NAME, {})[stored_keys(SpellerOptions)["inter_selection_s"]] = seconds
        profile.save()
        self._saved = phrases, seconds


class SearchTimeKeeper(Saver):
    """Saves the person's usual search time once it has changed by a tenth, so that the next run starts from it."""

    def __init__(self, session: Session, person: Person, search_time: SearchTime) -> None:
        super().__init__(session)
        self._person, self._search_time, self._saved_s = person, search_time, search_time.usual_s

    def decided(self, decision: Decision) -> None:
        if abs(self._search_time.usual_s / self._saved_s - 1) >= 0.1:
            self._save(self._write)

    def _write(self) -> None:
        profile, _ = Profile.salvage(self._person)
        replace(profile, search_s=self._search_time.usual_s).save()
        self._saved_s = self._search_time.usual_s


class PredictionWatcher(Observer):
    """Tells of any trouble with the predictions, and ends the neural model's process with the run."""

    def __init__(self, session: Session, selector: Selector) -> None:
        self._health, self._selector = session.health, selector

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self._health.warn(*self._selector.predictions.notes)

    def closed(self) -> None:
        self._selector.predictions.close()


class CallBell(Observer):
    """It rings as the call is decided, whether or not any window can be seen."""

    def __init__(self, alarms: Alarms, selector: Selector) -> None:
        self._alarms, self._selector, self._rung = alarms, selector, 0

    def decided(self, decision: Decision) -> None:
        if self._selector.keyboard.calls > self._rung:
            self._rung, self._alarms.is_calling = self._selector.keyboard.calls, True


class TextPublisher(Observer):
    def __init__(self, name: str, decoder: SpellerDecoder) -> None:
        self._outlet, self._decoder = Outlet.for_markers(name), decoder

    def decided(self, decision: Decision) -> None:
        self._outlet.push_markers([Marker(0.0, self._decoder.text)])

    def closed(self) -> None:
        self._outlet.close()


class LabelSaver(BackgroundSaver):
    """Saves the labels that a run with no calibration infers, so that its model can be fitted after a power cut."""

    def __init__(self, session: Session, person: Person, decoder: UncalibratedDecoder) -> None:
        super().__init__(session)
        self._person, self._decoder = person, decoder

    def decided(self, decision: Decision) -> None:
        if self._decoder.learner.has_found_erp:
            # Asking for the labels waits for EM, so the other thread asks a copy, which later selections leave alone.
            self._save_soon(partial(self._write, copy(self._decoder.learner)))

    def _write(self, learner: UnsupervisedLearner) -> None:
        labels, recording = learner.labels(), self._session.recorder.path
        InferredLabels(
            recording_name(self._person, recording),
            NAME,
            f"{datetime.now():{DATE_FORMAT}}",
            [time_s for time_s, is_target in labels.items() if is_target],
            [time_s for time_s, is_target in labels.items() if not is_target],
        ).save(labels_path(self._person, recording))
