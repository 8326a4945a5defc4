"""The speller's decoder for a calibrated model."""

from collections import Counter, deque
from collections.abc import Sequence
from functools import partial

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.engine import Engine, Preprocessing
from volition.signals.events import Flash
from volition.signals.quality import abnormal_amplitude
from volition.signals.rejections import Rejection
from volition.speller.decoder import INVERTED, NOTHING_TYPED, FlashDecoder
from volition.speller.decoding.adaptation import Adapter
from volition.speller.decoding.likelihood import LikelihoodModel, ScoreModel
from volition.speller.decoding.model import REPAIR, SpellerParameters, flash_window
from volition.speller.decoding.reliability import PolarityTest, RestartableEvidence, SpreadMonitor, attention_evidence
from volition.speller.selector import Language, Press, Selection
from volition.speller.settings import SpellerSettings

_FEWEST_LABELLED = 30
_POLARITY_FLASHES, _FEWEST_POLARITY_FLASHES, _POLARITY_EVERY = 200, 24, 24
_HINT_OF_INVERSION = 3.0  # A log Bayes factor.


class CalibratedDecoder(FlashDecoder):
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
        super().__init__(Engine(info, preprocessing, window_of, "flashes", repair=REPAIR), settings, language)
        self.parameters = parameters
        self.adapter = Adapter(parameters, settings.adaptive_order) if settings.adapt else None
        self._diagnosis, self._spread, self._polarity = Diagnosis(), SpreadMonitor(), PolarityTest()
        self._evidence, self.is_inverted = RestartableEvidence(parameters.score_model), False
        self._selection: deque[tuple[tuple[int, ...], Floats, float]] = deque(maxlen=_POLARITY_FLASHES)
        self._is_polarity_check_due = False

    def warnings(self) -> list[str]:
        return [*super().warnings(), *self._diagnosis.warnings(self.selections, self.parameters.score_model)]

    def trouble(self) -> str | None:
        return self.engine.trouble(self.parameters.scales)

    def _score(self, flash: Flash, epoch: Floats) -> tuple[float, bool]:
        self._is_polarity_check_due = self._polarity.is_in_doubt and (self.flashes + 1) % _POLARITY_EVERY == 0
        features = self.parameters.features(-epoch if self.is_inverted else epoch)
        score = float(self.parameters.scorer(features))
        self._diagnosis.add(flash, score)
        if abnormal_amplitude(epoch, self.parameters.scales).any():
            self.engine.rejections.reject(Rejection.AMPLITUDE)
            return score, False
        if flash.keys and not (self.selector.is_late(flash) or self.selector.keyboard.shows_two_keys):
            self._selection.append((flash.keys, features, score))
            if self.adapter:
                self.adapter.add(flash, features, score)
        return score, True

    def _do_deferred_work(self) -> None:
        if self._is_polarity_check_due:
            self._is_polarity_check_due = False
            self._check_polarity(is_whole=False)

    def _as_evidence(self, score: float) -> float | None:
        tempered = self._spread.tempered(score, self.parameters.score_model)
        if tempered is None:
            self.engine.rejections.reject(Rejection.SPREAD)
        return tempered

    def _begin_selection(self) -> LikelihoodModel:
        if self.adapter:
            self.adapter.begin_selection()
        self._evidence = RestartableEvidence(self.parameters.score_model)
        return self._evidence

    def _learn_from(self, press: Press) -> None:
        if self.adapter:
            self.parameters = self.adapter.learn(
                self.parameters, press.key, press.confidence, press.is_backspace, press.attended
            )

    def _end_selection(self) -> None:
        self._check_polarity(is_whole=True)
        self._selection.clear()

    def _check_polarity(self, is_whole: bool) -> None:
        if len(self._selection) < _FEWEST_POLARITY_FLASHES:
            return
        groups, features, scores = zip(*self._selection, strict=True)
        negated = -np.array(scores)  # Scoring the negated EEG is slow, and gives nearly this.
        if attention_evidence(groups, negated, self.parameters.score_model) > _HINT_OF_INVERSION:
            negated = self.parameters.scorer(-np.array(features))
        elif not is_whole:
            return
        if self._polarity.add(groups, np.array(scores), negated, self.parameters.score_model, is_whole):
            self.is_inverted = not self.is_inverted
            self.engine.gaps.notes["polarity"] = INVERTED
            self._selection.clear()
            if not is_whole:
                self._evidence.restart(groups, negated)
                if self.adapter:
                    self.adapter.begin_selection()


class Diagnosis:
    """Notices that a run went wrong as a whole. It alone looks at labels, and only in order to warn."""

    def __init__(self) -> None:
        self._counts: Counter[bool] = Counter()
        self._sums = {False: 0.0, True: 0.0}

    def add(self, flash: Flash, score: float) -> None:
        if flash.is_target is not None:
            self._counts[flash.is_target] += 1
            self._sums[flash.is_target] += score

    def warnings(self, selections: Sequence[Selection], model: ScoreModel) -> list[str]:
        found = []
        if selections and all(each.key is None for each in selections):
            found.append(NOTHING_TYPED)
        if min(self._counts[False], self._counts[True]) >= _FEWEST_LABELLED and model.target_effect > model.sd:
            others, targets = (self._sums[label] / self._counts[label] for label in (False, True))
            if targets - others < model.target_effect / 4:
                found.append(
                    "Targets scored little above other flashes. The markers may be misaligned, "
                    "or the model another person's."
                )
        return found
