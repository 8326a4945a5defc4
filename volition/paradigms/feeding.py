"""The live decoder, for a caller that supplies the samples and markers itself."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from volition.basics.errors import VolitionError, abridge
from volition.basics.values import Plain, to_plain
from volition.calibration.runs import Run
from volition.drivers.files.annotations import FLASH_KINDS, UNLABELLED_CUE, AnnotationReader, Legend, is_flash_word
from volition.drivers.files.recording import Recording
from volition.drivers.files.run_notes import RunNotes
from volition.drivers.headers import Header
from volition.drivers.intake.reading import Reading
from volition.drivers.intake.recognition import recognise
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.mapped import PLAIN_WORDS, parse_events, spelling
from volition.drivers.markers.translator import Translator
from volition.paradigms.decoders import Overrides
from volition.paradigms.replaying import prepare, prepare_uncalibrated
from volition.paradigms.table import named
from volition.signals.channels import Chunk
from volition.signals.events import Event
from volition.store.models import Model


class FedDecoder:
    """``start`` is a model, or the name of a paradigm to decode with no calibration."""

    def __init__(self, start: Model | str, channels: Sequence[str], reading: Reading, overrides: Overrides) -> None:
        header = Header("the samples", "EEG", reading.rate_hz or 0, len(channels), "double64", tuple(channels))
        self._info = recognise(header, reading)
        paradigm, events = (start, None) if isinstance(start, str) else (start.paradigm, start.options.events)
        notes = RunNotes(paradigm=named(paradigm).name, events=reading.events or events)
        run = Run(
            header.name, Recording(self._info, Chunk(np.zeros((len(channels), 1)), np.zeros(1)), (), settings=notes), ()
        )
        self._replay = (
            prepare_uncalibrated(run, reading, overrides)
            if isinstance(start, str)
            else prepare(run, start, reading, overrides)
        )
        self._translator, self._count = Translator(notes.events), 0
        mapping, classes = parse_events(notes.events), () if isinstance(start, str) else start.options.classes or ()
        self._plain_words = {} if mapping else PLAIN_WORDS
        cues = [each for each in (*mapping.values(), *self._plain_words.values(), *classes) if not is_flash_word(each)]
        self._annotations: AnnotationReader | None = AnnotationReader(
            Legend(has_levels=True), [*cues, UNLABELLED_CUE, *FLASH_KINDS], mapping
        )

    def feed(
        self, samples: ArrayLike, times_s: ArrayLike | None, markers: Iterable[tuple[float, object]]
    ) -> list[Plain]:
        values, channels = np.asarray(samples, float), len(self._info.channels)
        values = values if values.size else np.zeros((channels, 0))
        if values.ndim != 2 or len(values) != channels:
            raise VolitionError(f"The samples have the shape {values.shape}. Give {channels} channels × samples.")
        counted_s = (self._count + np.arange(values.shape[1])) / self._info.rate_hz
        stamps_s = counted_s if times_s is None else np.asarray(times_s, float)
        if stamps_s.shape != counted_s.shape or not np.isfinite(stamps_s).all():
            raise VolitionError(f"There are {values.shape[1]} samples. Give as many times, in seconds, or none.")
        self._count += values.shape[1]
        events = [event for time_s, text in markers for event in self._translate(Marker(float(time_s), str(text)))]
        return [to_plain(each) for each in self._replay.decoder.feed(Chunk(values.copy(), stamps_s.copy()), events)]

    def _translate(self, marker: Marker) -> list[Event]:
        """The annotations of ``read_raw`` already name the classes. They count until other markers give events."""
        if self._annotations:
            word = replace(marker, text=self._plain_words.get(spelling(marker.text), marker.text))
            if (read := self._annotations.read(word)) != word:
                return self._translator.push([read] if read else [])
        events = self._translator.push([marker])
        if events and not is_flash_word(marker.text):
            self._annotations = None
        return events

    def finish(self) -> Plain:
        decoder, nothing = self._replay.decoder, Chunk(np.zeros((len(self._info.channels), 0)), np.zeros(0))
        decoder.feed(nothing, self._translator.finish())
        decoder.finish()
        outcome, unknown = self._replay.outcome(), self._translator.unknown
        notes = [f"These markers meant nothing: {abridge(sorted(unknown))}."] if unknown else []
        return replace(outcome, warnings=(*outcome.warnings, *notes, *self._translator.warnings())).to_plain()
