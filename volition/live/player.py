"""Playing a recording at any pace, with the scene that its person saw."""

from dataclasses import replace
from typing import Any

from volition.app.decoders import Decoder
from volition.calibration.runs import Run
from volition.imagery.control import places_of
from volition.imagery.decoder import ImageryDecoder
from volition.imagery.task import ImageryScene, with_feedback
from volition.live.monitor import Monitor
from volition.signals.events import Cue, Event, Flash, SelectionStart
from volition.speller.decoder import SpellerDecoder
from volition.speller.layout import Layout
from volition.speller.layout_file import for_key_count
from volition.speller.task import scene_of
from volition.speller.typist import Typist
from volition.vigilance.decoder import VigilanceDecoder
from volition.vigilance.task import trace_scene

_PIECE_S = 0.04
_FLASH_S, _CUE_S = 0.1, 4.0


class Replayer:
    """Without a decoder, it shows only the stimuli."""

    def __init__(self, run: Run, decoder: Decoder | None) -> None:
        self.run, self.decoder = run, decoder
        self.monitor = Monitor(run.recording.info)
        self.duration_s = len(run.recording.eeg) / run.recording.info.rate_hz
        self.position_s = self._wanted_s = self._time_s = 0.0
        self.ended = False
        self._pieces = run.recording.play(run.events, _PIECE_S)
        self._newest: dict[type, Event] = {}
        self._classes = sorted({event.label for event in run.events if isinstance(event, Cue) and event.label})[:4]
        self._key_count = next((event.key_count for event in run.events if isinstance(event, SelectionStart)), 0)

    def advance(self, seconds: float) -> None:
        self._wanted_s += seconds
        while not self.ended and self.position_s < self._wanted_s:
            chunk, events = next(self._pieces)
            self._newest |= {type(event): event for event in events}
            self.monitor.add(chunk)
            self.position_s += len(chunk) / self.run.recording.info.rate_hz
            self.ended = not len(chunk)
            self._time_s = self._time_s + _CUE_S if self.ended else float(chunk.stamps_s[-1])
            if self.decoder:
                self.decoder.feed(chunk, events)
                if self.ended:
                    self.decoder.finish()

    def scene(self) -> Any:
        if isinstance(self.decoder, SpellerDecoder):
            return self._speller_scene(self.decoder.typist)
        if isinstance(self.decoder, ImageryDecoder):
            return self._imagery_scene(self.decoder.parameters.classes, self.decoder)
        if isinstance(self.decoder, VigilanceDecoder):
            return trace_scene(self.decoder)
        if self.decoder is None and self._key_count:
            pages = self.run.recording.settings.get("decoding", {}).get("layout")
            return self._speller_scene(Typist(Layout.of(pages) if pages else for_key_count(self._key_count)))
        return self._imagery_scene(tuple(self._classes), None) if self.decoder is None and self._classes else None

    def _speller_scene(self, typist: Typist) -> Any:
        flash, start = self._newest.get(Flash), self._newest.get(SelectionStart)
        count = typist.layout.key_count
        lit = flash.keys if isinstance(flash, Flash) and self._time_s - flash.time_s < _FLASH_S else ()
        cue = start.target if isinstance(start, SelectionStart) and start.key_count == count else None
        return replace(scene_of(typist), lit=tuple(key for key in lit if key < count), cue=cue)

    def _imagery_scene(self, classes: tuple[str, ...], decoder: ImageryDecoder | None) -> ImageryScene:
        scene = ImageryScene(classes, tuple((x, y) for x, y in places_of(classes).tolist()), cross=decoder is None)
        scene = with_feedback(scene, decoder, "") if decoder else scene
        cue = self._newest.get(Cue)
        if isinstance(cue, Cue) and cue.label in classes and self._time_s - cue.time_s < (cue.duration_s or _CUE_S):
            scene = replace(scene, cue=classes.index(cue.label))
            if decoder:
                (x, y), reached = decoder.cursor()
                scene = replace(scene, cursor=(x, y), reached=reached)
        return scene
