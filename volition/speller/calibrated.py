"""The speller's decoder for a calibrated model."""

from functools import partial

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.engine import Engine, Preprocessing
from volition.signals.events import Flash
from volition.signals.quality import abnormal_amplitude
from volition.signals.rejections import Rejection
from volition.speller.adaptation import Adapter
from volition.speller.decoder import FlashDecoder
from volition.speller.diagnosis import Diagnosis
from volition.speller.evidence import Weigher
from volition.speller.parameters import SpellerParameters
from volition.speller.scorer import flash_window
from volition.speller.selector import Choice, Language
from volition.speller.settings import SpellerSettings


class SpellerDecoder(FlashDecoder):
    def __init__(
        self,
        info: StreamInfo,
        preprocessing: Preprocessing,
        parameters: SpellerParameters,
        settings: SpellerSettings,
        language: Language | None = None,
    ) -> None:
        window_of = partial(
            flash_window, rate_hz=preprocessing.rate_hz, epoch_s=parameters.epoch_s, shift_s=settings.shift_s
        )
        super().__init__(Engine(info, preprocessing, window_of, "flashes"), settings, language)
        self.parameters = parameters
        self.adapter = Adapter(parameters, settings.adaptive) if settings.adapt else None
        self._diagnosis = Diagnosis()

    def warnings(self) -> list[str]:
        return [*super().warnings(), *self._diagnosis.warnings(self.selections, self.parameters.score_model)]

    def trouble(self) -> str | None:
        return self.engine.trouble(self.parameters.scales)

    def _score(self, flash: Flash, epoch: Floats) -> tuple[float, bool]:
        features = self.parameters.features(epoch)
        score = float(self.parameters.scorer(features))
        self._diagnosis.add(flash, score)
        if abnormal_amplitude(epoch, self.parameters.scales).any():
            self.engine.rejections.reject(Rejection.SIZE)
            return score, False
        if self.adapter and not (self.selector.is_late(flash) or self.selector.typist.is_on_screen):
            self.adapter.see(flash, features, score)
        return score, True

    def _weigher(self) -> Weigher:
        if self.adapter:
            self.adapter.begin()
        return self.parameters.score_model

    def _chosen(self, choice: Choice | None) -> None:
        if choice and self.adapter:
            self.parameters = self.adapter.learn(self.parameters, choice)

    def _ended(self) -> None:
        pass
