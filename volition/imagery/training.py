"""The cursor task with levels of difficulty, and for a switch."""

from dataclasses import replace

import numpy as np

from volition.basics.translation import N_
from volition.imagery.control import steer
from volition.imagery.decoder import ImageryDecoder, Trial
from volition.imagery.levels import TRAINING, Staircase, TaskSettings
from volition.imagery.parameters import ImageryParameters
from volition.signals.arrays import Floats
from volition.signals.channels import StreamInfo
from volition.signals.engine import Epoch, Preprocessing
from volition.signals.events import Cue

ADVICE = (
    N_("Feel the movement from inside, in your muscles and skin. Do not watch it in your mind."),
    N_("Choose a movement that you know well, such as squeezing a ball or pressing a pedal, and keep to it."),
    N_("Repeat the movement steadily until you are told to relax. Keep your jaw, face and shoulders loose."),
    N_("To rest, let the movement go, breathe calmly and keep your eyes open."),
    N_("Misses are normal, and trying harder does not help. This skill takes days."),
)
SWITCH_PLACE = (0.0, 1.0)
_DISTANCES = (0.55, 0.7, 0.85, 1.0, 1.15, 1.3, 1.45, 1.6)  # To a target at each level. The plain task's is 1.


class TrainingDecoder(ImageryDecoder):
    """In training, the cursor has further to go at each level. A switch moves it to one target, by its one command."""

    def __init__(
        self, info: StreamInfo, preprocessing: Preprocessing, parameters: ImageryParameters, settings: TaskSettings
    ) -> None:
        super().__init__(info, preprocessing, parameters, settings)
        self.staircase = Staircase(settings.level) if settings.task == TRAINING else None
        self._set_speed()

    def cursor(self) -> tuple[Floats, int | None]:
        return self._switch_cursor(self.cue_s, np.inf) if self.settings.switch else super().cursor()

    def _switch_cursor(self, cue_s: float, stop: float) -> tuple[Floats, int | None]:
        controls = (
            replace(each, direction=each.decision, probabilities=np.ones(1))
            for each in self._history.copy()
            if each.time_s > cue_s and each.stop <= stop
        )
        return steer(controls, cue_s, np.array([SWITCH_PLACE]), self.cursor_speed * self.hop_s)

    def _classify(self, cue: Cue, epoch: Epoch) -> Trial:
        trial = super()._classify(cue, epoch)
        if trial.predicted is None:  # A rejected trial says nothing of the person's skill.
            return trial
        if self.settings.switch:
            _, reached = self._switch_cursor(cue.time_s, epoch.stop)
            trial = replace(trial, reached=None if reached is None else cue.label)
        if self.staircase:
            self.staircase.add(trial.reached == trial.label)
            self._set_speed()
        return trial

    def _set_speed(self) -> None:
        if self.staircase:
            self.cursor_speed = 1 / _DISTANCES[self.staircase.level - 1]
