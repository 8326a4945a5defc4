"""What follows a speller's run: the keepers of its text and its adapted model."""

from dataclasses import replace

from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.observer import Observer
from volition.live.rig import Rig
from volition.live.session import Session
from volition.signals.decoding import Decision
from volition.speller.calibrated import SpellerDecoder
from volition.speller.decoder import FlashDecoder
from volition.speller.prediction.habits import Habits
from volition.store.models import Model, save_model
from volition.store.shelf import new_model_path
from volition.store.transcripts import Transcript
from volition.store.words import OwnWords


class Scribe(Observer):
    """Saves the text as it grows, and learns its words at the end."""

    def __init__(self, session: Session, decoder: FlashDecoder, transcript: Transcript, words: OwnWords | None) -> None:
        self._session, self._decoder, self._transcript, self._words = session, decoder, transcript, words

    def decided(self, decision: Decision) -> None:
        self._transcript.save(self._decoder.text)
        self._session.written["transcript"] = self._transcript.path

    def closed(self) -> None:
        if self._words:
            self._words.add(Habits.of(self._decoder.text, self._decoder.settings.language).counts)


class TextPublisher(Observer):
    def __init__(self, name: str, decoder: FlashDecoder) -> None:
        self._outlet, self._decoder = Outlet.for_markers(name), decoder

    def decided(self, decision: Decision) -> None:
        self._outlet.push_markers([Marker(0.0, self._decoder.text)])


class AdaptedModelKeeper(Observer):
    def __init__(self, rig: Rig, session: Session, model: Model, decoder: SpellerDecoder) -> None:
        self._setup, self._session, self._model, self._decoder = rig.setup, session, model, decoder

    def closed(self) -> None:
        model, adapter = self._model, self._decoder.adapter
        is_pretending = self._setup.simulated and not model.findings.simulated
        if adapter and adapter.updates and not is_pretending:
            findings = replace(model.findings, adapted_from=model.identity)
            adapted = replace(model, arrays=self._decoder.parameters.to_arrays(), findings=findings)
            save_model(adapted, path := new_model_path(self._setup.subject, adapted))
            self._session.written["model"] = path
