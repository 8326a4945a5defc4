"""The speller's decoder for a person who has not calibrated. It reads no label."""

from dataclasses import replace
from functools import partial

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.engine import Engine, Preprocessing
from volition.signals.events import Flash
from volition.speller.decoder import FlashDecoder
from volition.speller.decoding.dynamic_stopping import Selection
from volition.speller.decoding.em import SelectionEpochs
from volition.speller.decoding.erp_templates import BIN_COUNT, BIN_S, FIRST_S, telling_channels, templates_for
from volition.speller.decoding.likelihood import LikelihoodModel
from volition.speller.decoding.model import BAND, binned, flash_window
from volition.speller.decoding.unsupervised import UnsupervisedEvidence, UnsupervisedLearner
from volition.speller.selector import Choice, Language
from volition.speller.settings import SpellerSettings

_PATIENCE_FLASHES, _PATIENCE_SELECTIONS = 500, 3
GETTING_NOWHERE = (
    "No response to the flashes has been found. Check the electrodes, and that the person looks at one key and "
    "counts its flashes. If that does not help, calibrate."
)


class UncalibratedDecoder(FlashDecoder):
    def __init__(self, info: StreamInfo, settings: SpellerSettings, language: Language | None = None) -> None:
        band = replace(BAND, high_hz=min(BAND.high_hz, 0.45 * info.rate_hz))
        preprocessing = Preprocessing(telling_channels(info), info.rate_hz, band)
        first_s = FIRST_S + (settings.delay_s or 0)
        window_of = partial(flash_window, rate_hz=info.rate_hz, epoch_s=BIN_COUNT * BIN_S, shift_s=first_s)
        super().__init__(Engine(info, preprocessing, window_of, "flashes", lenient=True), settings, language)
        self.learner = UnsupervisedLearner(templates_for(preprocessing.channels, settings.delay_s is not None))
        self._guesswork: UnsupervisedEvidence | None = None
        self._typed: list[tuple[SelectionEpochs, int]] = []  # The last few, which a backspace may take back.

    def finish(self) -> list[Selection]:
        last = super().finish()
        self._ended()
        self.learner.close()
        return last

    def warnings(self) -> list[str]:
        found = [each for each in super().warnings() if each != GETTING_NOWHERE]
        is_lost = self.selections and not (self.learner.has_found_response or self._typed)
        return [*found, GETTING_NOWHERE] if is_lost or self._is_getting_nowhere() else found

    def _score(self, flash: Flash, epoch: Floats) -> tuple[float, bool]:
        features = binned(epoch, np.ones(len(epoch)), BIN_COUNT, np.inf)
        if self._guesswork:
            self._guesswork.see(flash.time_s, features)
        return self.learner.score(features), True

    def _likelihood_model(self) -> LikelihoodModel:
        self._guesswork = UnsupervisedEvidence(self.learner)
        return self._guesswork

    def _chosen(self, choice: Choice | None) -> None:
        if choice and choice.corrects and self._typed:
            self.learner.doubt(*self._typed.pop())
        elif choice and choice.types and self._guesswork:
            self._typed = [*self._typed[-9:], (self._guesswork.lesson, choice.key)]

    def _ended(self) -> None:
        if self._guesswork:
            self.learner.learn(self._guesswork.lesson)
        self._guesswork = None
        if self._is_getting_nowhere():
            self.engine.gaps.notes["learning"] = GETTING_NOWHERE

    def _is_getting_nowhere(self) -> bool:
        recent = self.selections[-_PATIENCE_SELECTIONS:]
        is_stuck = self.flashes > _PATIENCE_FLASHES and all(each.key is None for each in recent)
        return is_stuck and not self.learner.has_found_response
