"""What follows a speller's run: the text's keeper, and the judge of a calibration's length."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from volition.calibration.runs import Run
from volition.calibration.speller.learning_curve import FEWEST_CHARACTERS, has_levelled_off
from volition.drivers.files.recording import Recording
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.observer import Observer
from volition.live.rig import Rig, VirtualClock
from volition.live.session import Session
from volition.signals.channels import Chunk
from volition.signals.decoding import Decision
from volition.signals.events import Event
from volition.speller.decoder import SpellerDecoder
from volition.speller.prediction.habits import Habits
from volition.store.models import Model, save_model
from volition.store.shelf import new_model_path
from volition.store.transcripts import Transcript
from volition.store.words import OwnWords


class Scribe(Observer):
    """Saves the text as it grows, and learns its words at the end."""

    def __init__(
        self, session: Session, decoder: SpellerDecoder, transcript: Transcript, words: OwnWords | None
    ) -> None:
        self._session, self._decoder, self._transcript, self._words = session, decoder, transcript, words

    def decided(self, decision: Decision) -> None:
        self._transcript.save(self._decoder.text)
        self._session.written["transcript"] = self._transcript.path

    def closed(self) -> None:
        if self._words:
            self._words.add(Habits.of(self._decoder.text, self._decoder.settings.language).counts)


class TextPublisher(Observer):
    def __init__(self, name: str, decoder: SpellerDecoder) -> None:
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


class LengthJudge(Observer):
    """Tells when a calibration has gone on long enough. It fits on a thread of its own."""

    def __init__(self, rig: Rig) -> None:
        self._info, self._waits = rig.info, isinstance(rig.clock, VirtualClock)
        self._chunks: list[Chunk] = []
        self._events: list[Event] = []
        self._pool = ThreadPoolExecutor(1)
        self._characters = 0

    def heard(self, chunk: Chunk, events: Sequence[Event]) -> None:
        self._chunks += [chunk] if len(chunk) else []
        self._events += events

    def closed(self) -> None:
        self._pool.shutdown(wait=False)

    def enough(self) -> Future[bool]:
        """To be asked after each character."""
        self._characters += 1
        answer = self._pool.submit(self._judge, self._chunks.copy(), tuple(self._events), self._characters)
        if self._waits:
            answer.result()  # Simulated time must not depend on how long fitting takes.
        return answer

    def _judge(self, chunks: list[Chunk], events: tuple[Event, ...], characters: int) -> bool:
        if characters < FEWEST_CHARACTERS:
            return False
        return has_levelled_off(Run("the run", Recording(self._info, Chunk.joined(chunks), ()), events))
