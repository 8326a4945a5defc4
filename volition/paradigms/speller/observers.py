"""What follows a speller's run: saving and publishing its text, saving its adapted model, and ringing the bell."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from volition.basics.values import stored_keys
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.health import Alarms
from volition.live.observer import Observer
from volition.live.rig import Rig
from volition.live.session import Session
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.decoding import Decision
from volition.speller import NAME
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.decoder import FlashDecoder
from volition.speller.keyboard.conversation import Conversation
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.selector import Selection, Selector
from volition.store.drafts import HistoryEntry, SavedDraft
from volition.store.home import Person
from volition.store.model_folder import new_model_path
from volition.store.models import Model, save_model
from volition.store.profiles import Profile
from volition.store.transcripts import Transcript
from volition.store.words import PersonalWords


class TranscriptWriter(Observer):
    """Saves the text as it grows, and learns its words at the end."""

    def __init__(
        self, session: Session, decoder: FlashDecoder, transcript: Transcript, words: PersonalWords | None
    ) -> None:
        self._session, self._decoder, self._transcript, self._words = session, decoder, transcript, words

    def decided(self, decision: Decision) -> None:
        self._transcript.save(self._decoder.text)
        self._session.written["transcript"] = self._transcript.path

    def closed(self) -> None:
        if self._words:
            text = self._decoder.selector.conversation.transcript(only_standing=True)
            self._words.add(PersonalNgrams.of(text, self._decoder.settings.language).counts)


class HistoryKeeper(Observer):
    """Gives each utterance its time, for the console. With a ``path``, it saves the history and the draft there."""

    def __init__(self, session: Session, conversation: Conversation, saved: SavedDraft, path: Path | None) -> None:
        self._session, self._conversation, self._earlier, self._path = session, conversation, saved.history, path
        self._times: list[str] = []
        session.history = self._earlier

    def decided(self, decision: Decision) -> None:
        if not (isinstance(decision, Selection) and decision.key is not None):
            return
        history, now = self._conversation.history, datetime.now().isoformat(timespec="seconds")
        self._times += [now] * (len(history) - len(self._times))
        own = [
            HistoryEntry(time, each.typed, each.text, each.kind.value, each.is_withdrawn)
            for time, each in zip(self._times, history, strict=True)
        ]
        self._session.history = self._earlier + own
        if self._path:
            SavedDraft(self._conversation.draft.text, self._session.history).save(self._path)


class ProfileKeeper(Observer):
    """Saves the phrases that the person keeps, and the pace that they choose."""

    def __init__(self, person: Person, keyboard: Keyboard) -> None:
        self._person, self._keyboard = person, keyboard
        self._saved = (keyboard.kept_phrases, keyboard.inter_selection_s)

    def decided(self, decision: Decision) -> None:
        (old_phrases, old_s), keyboard = self._saved, self._keyboard
        self._saved = phrases, seconds = keyboard.kept_phrases, keyboard.inter_selection_s
        if (phrases, seconds) == (old_phrases, old_s):
            return
        profile = Profile.load(self._person)
        profile.phrases = [*(each for each in profile.phrases if each not in (*old_phrases, *phrases)), *phrases]
        if seconds != old_s:
            profile.choices.setdefault(NAME, {})[stored_keys(SpellerOptions)["inter_selection_s"]] = seconds
        profile.save()


class CallBell(Observer):
    """It rings as the call is decided, whether or not any window can be seen."""

    def __init__(self, alarms: Alarms, selector: Selector) -> None:
        self._alarms, self._selector, self._rung = alarms, selector, 0

    def decided(self, decision: Decision) -> None:
        if self._selector.keyboard.calls > self._rung:
            self._rung, self._alarms.is_calling = self._selector.keyboard.calls, True


class TextPublisher(Observer):
    def __init__(self, name: str, decoder: FlashDecoder) -> None:
        self._outlet, self._decoder = Outlet.for_markers(name), decoder

    def decided(self, decision: Decision) -> None:
        self._outlet.push_markers([Marker(0.0, self._decoder.text)])

    def closed(self) -> None:
        self._outlet.close()


class AdaptedModelSaver(Observer):
    def __init__(self, rig: Rig, session: Session, model: Model, decoder: CalibratedDecoder) -> None:
        self._setup, self._session, self._model, self._decoder = rig.setup, session, model, decoder

    def closed(self) -> None:
        model, adapter = self._model, self._decoder.adapter
        is_simulated_on_real_model = self._setup.simulated and not model.findings.simulated
        if adapter and adapter.updates and not is_simulated_on_real_model:
            findings = replace(model.findings, adapted_from=model.identity)
            adapted = replace(model, arrays=self._decoder.parameters.to_arrays(), findings=findings)
            save_model(adapted, path := new_model_path(self._setup.subject, adapted))
            self._session.written["model"] = path
