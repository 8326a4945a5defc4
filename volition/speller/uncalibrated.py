"""The speller's decoder for a person who has not calibrated. It reads no label."""

from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.engine import Engine, Preprocessing
from volition.signals.events import Flash
from volition.speller.decoder import FlashDecoder
from volition.speller.decoding.em import SelectionEpochs
from volition.speller.decoding.erp_templates import BIN_COUNT, BIN_S, FIRST_S, delayed_templates, erp_channels
from volition.speller.decoding.likelihood import LikelihoodModel
from volition.speller.decoding.model import BAND, REPAIR, binned, flash_window
from volition.speller.decoding.unsupervised import UnsupervisedEvidence, UnsupervisedLearner
from volition.speller.selector import Language, Press, Selection
from volition.speller.settings import SpellerSettings

NO_ERP_FOUND = (
    "No response to the flashes has been found. Check the electrodes, and that the person looks at one key and "
    "counts its flashes. If that does not help, calibrate."
)
_WARN_AFTER_FLASHES, _WARN_AFTER_SELECTIONS = 500, 3


class UncalibratedDecoder(FlashDecoder):
    def __init__(self, info: StreamInfo, settings: SpellerSettings, language: Language | None = None) -> None:
        band = replace(BAND, high_hz=min(BAND.high_hz, 0.45 * info.rate_hz))
        preprocessing = Preprocessing(erp_channels(info), info.rate_hz, band)
        first_s = FIRST_S + (settings.delay_s or 0)
        window_of = partial(flash_window, rate_hz=info.rate_hz, epoch_s=BIN_COUNT * BIN_S, shift_s=first_s)
        super().__init__(
            Engine(info, preprocessing, window_of, "flashes", lenient=True, repair=REPAIR), settings, language
        )
        self.learner = UnsupervisedLearner(delayed_templates(preprocessing.channels, settings.delay_s is not None))
        self._evidence: UnsupervisedEvidence | None = None
        self._typed: deque[tuple[SelectionEpochs, int]] = deque(maxlen=10)  # What a backspace may take back.

    def finish(self) -> list[Selection]:
        last = super().finish()
        self._end_selection()
        self.learner.close()
        return last

    def warnings(self) -> list[str]:
        found = [each for each in super().warnings() if each != NO_ERP_FOUND]
        has_typed_nothing = self.selections and not (self.learner.has_found_erp or self._typed)
        return [*found, NO_ERP_FOUND] if has_typed_nothing or self._is_stuck() else found

    def _score(self, flash: Flash, epoch: Floats) -> tuple[float, bool]:
        features = binned(epoch, np.ones(len(epoch)), BIN_COUNT, np.inf)
        if self._evidence:
            self._evidence.set_epoch(flash.time_s, features)
        return self.learner.score(features), True

    def _begin_selection(self) -> LikelihoodModel:
        self._evidence = UnsupervisedEvidence(self.learner)
        return self._evidence

    def _learn_from(self, press: Press) -> None:
        if press.is_backspace and self._typed:
            self.learner.note_deletion(*self._typed.pop())
        elif press.changed_text and self._evidence:
            self._typed.append((self._evidence.selection, press.key))

    def _end_selection(self) -> None:
        if self._evidence:
            self.learner.learn(self._evidence.selection)
        self._evidence = None
        if self._is_stuck():
            self.engine.gaps.notes["learning"] = NO_ERP_FOUND

    def _is_stuck(self) -> bool:
        has_chosen_nothing = all(each.key is None for each in self.selections[-_WARN_AFTER_SELECTIONS:])
        return self.flashes > _WARN_AFTER_FLASHES and has_chosen_nothing and not self.learner.has_found_erp
