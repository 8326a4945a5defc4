"""Feedback during an imagery calibration."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from volition.basics.errors import VolitionError
from volition.calibration.imagery.learning_curve import interim_model
from volition.calibration.runs import Run
from volition.imagery import erd
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.uncalibrated import UncalibratedDecoder
from volition.live.observer import Observer
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.events import Event


class CalibrationFeedback(Observer):
    """Decodes a calibration as it goes on, to give the person feedback.

    It starts from the ERD contrast between C3 and C4, where the classes and electrodes allow, and changes to a model
    fitted on the trials so far. It is not the session's decoder, so the recording is an ordinary calibration.
    ``classes`` must be sorted.
    """

    def __init__(self, info: StreamInfo, classes: Sequence[str]) -> None:
        self._info, self._classes = info, tuple(classes)
        self.decoder: ImageryDecoder | None = None
        if self._classes == erd.CLASSES:
            with suppress(VolitionError):
                self.decoder = UncalibratedDecoder(info, ImagerySettings())

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        if decoder := self.decoder:
            decoder.feed(chunk, events)

    def learn(self, run: Run) -> None:
        """Refit on the trials so far. This may take a second, so call it between trials."""
        model = interim_model(run, fewest=4 if self.decoder else 2)
        if model and model.options.classes == self._classes:
            parameters = ImageryParameters.from_arrays(model.arrays, self._classes)
            preprocessing = replace(model.preprocessing, microvolts=None)
            self.decoder = ImageryDecoder(self._info, preprocessing, parameters, ImagerySettings())
