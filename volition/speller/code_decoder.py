"""The speller's decoder for c-VEP."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from volition.signals.channels import Chunk, StreamInfo
from volition.signals.engine import Engine, Epoch, Preprocessing
from volition.signals.events import CodeFrame, Event
from volition.speller.code_reader import CodeReader
from volition.speller.decoder import INVERTED, NOTHING_TYPED, SpellerDecoder
from volition.speller.decoding.code_model import CodeParameters, on_grid, step_window
from volition.speller.decoding.code_steps import STEPS_PER_REPETITION, UNEVEN_FRAMES, StepCutter
from volition.speller.decoding.model import REPAIR
from volition.speller.selector import Language, Selection
from volition.speller.settings import SpellerSettings

STEPS = "steps of the flicker"  # What messages call them.
_NAMED_DELAY_S = 0.02
_DELAYED = "The EEG comes earlier or later than in calibration, as with another screen, which is being corrected."


class CodeDecoder(SpellerDecoder):
    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        parameters: CodeParameters,
        settings: SpellerSettings,
        language: Language | None = None,
    ) -> None:
        window_of = partial(step_window, rate_hz=preprocessing.rate_hz, shift_s=settings.shift_s)
        settings = replace(settings, flashes_per_repetition=STEPS_PER_REPETITION)
        super().__init__(Engine(info, preprocessing, window_of, STEPS, repair=REPAIR), settings, language)
        self.parameters, self._rate_hz = parameters, preprocessing.rate_hz
        self._cutter, self._reader = StepCutter(), CodeReader(parameters)

    @property
    def flashes(self) -> int:
        return self.engine.rejections.total

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[Selection]:
        return super().feed(chunk, self._cutter.push(events))

    def uses(self, event: Event) -> bool:
        return isinstance(event, CodeFrame)

    def warnings(self) -> list[str]:
        has_typed_nothing = self.selections and all(each.key is None for each in self.selections)
        found = [*super().warnings(), *self._cutter.warnings(), *([NOTHING_TYPED] if has_typed_nothing else [])]
        return list(dict.fromkeys(found))

    def trouble(self) -> str | None:
        return self.engine.trouble(self.parameters.scales)

    def _take(self, epochs: list[Epoch]) -> list[Selection]:
        before = len(self.selections)
        for epoch in epochs:
            eeg = None if epoch.samples is None else on_grid(epoch.samples, self._rate_hz)
            self._reader.take(self.selector, epoch.event, None if eeg is None else self.parameters.innovations(eeg))
            likelihood, notes = self._reader.likelihood, self.engine.gaps.notes
            if likelihood.is_settled and likelihood.is_inverted:
                notes["polarity"] = INVERTED
            if likelihood.is_settled and abs(likelihood.delay_s) > _NAMED_DELAY_S:
                notes["delay"] = _DELAYED
            if self._cutter.is_uneven:
                notes["frames"] = UNEVEN_FRAMES
        return self.selections[before:]
