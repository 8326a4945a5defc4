"""What follows a speller's run: saving and publishing its text, saving its adapted model, and ringing the bell."""

from dataclasses import replace
from pathlib import Path

from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.health import Alarms
from volition.live.observer import Observer
from volition.live.rig import Rig
from volition.live.session import Session
from volition.signals.decoding import Decision
from volition.speller.calibrated import CalibratedDecoder
from volition.speller.decoder import FlashDecoder
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.selector import Selection, Selector
from volition.store.drafts import Draft
from volition.store.model_folder import new_model_path
from volition.store.models import Model, save_model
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
            self._words.add(PersonalNgrams.of(self._decoder.text, self._decoder.settings.language).counts)


class DraftSaver(Observer):
    def __init__(self, path: Path, selector: Selector) -> None:
        self._path, self._selector = path, selector

    def decided(self, decision: Decision) -> None:
        if isinstance(decision, Selection) and decision.key is not None:
            keyboard = self._selector.keyboard
            Draft(keyboard.text, keyboard.spoken, keyboard.recent).save(self._path)


class CallBell(Observer):
    """It rings as the call is decided, whether or not any window can be seen."""

    def __init__(self, alarms: Alarms, selector: Selector) -> None:
        self._alarms, self._selector, self._rung = alarms, selector, 0

    def decided(self, decision: Decision) -> None:
        if self._selector.calls > self._rung:
            self._rung, self._alarms.is_calling = self._selector.calls, True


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
