"""When to stop flashing, and what to type then."""

from dataclasses import dataclass

from volition.signals.arrays import Floats
from volition.signals.events import Flash
from volition.signals.scenes import Effect
from volition.speller.decoding.likelihood import LikelihoodModel, Posterior
from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.state import Keyboard
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import RepetitionCounter, scatter_width

IDLE_PRIOR, STILL_IDLE_PRIOR = 0.2, 0.6
_SURELY_IDLE = 0.999
_WAKING = 0.995  # Leaving a pause takes more, since a pause may last hours.
# Backspace is guessed like a letter, or a weak responder could never correct a mistake.
_NEVER_GUESSED = (keys.PAUSE, keys.SPEAK, keys.COPY, keys.CLEAR, keys.CALL, keys.ENTER, keys.RECENT)


@dataclass(frozen=True)
class StoppingRule:
    """``restart_when_idle`` ends a selection that nobody attends, so that a person who returns starts afresh."""

    confidence: float = 0.95
    repetitions: int | None = None
    restart_when_idle: bool = False
    adaptive: bool = False
    too_idle: float = 0.9  # When the flashes run out, the best key is typed unless looking away is this likely.

    @classmethod
    def of(cls, settings: SpellerSettings) -> "StoppingRule":
        if settings.uncalibrated:
            too_idle = 0.3 if settings.repetitions else 0.1
        else:
            too_idle = _SURELY_IDLE if settings.repetitions else 0.1 if settings.rules > 1 else 0.9
        return cls(settings.confidence, settings.repetitions, settings.own_window, settings.adaptive, too_idle)


@dataclass(frozen=True)
class Selection:
    key: int | None
    symbol: str | None
    target: int | None
    flashes: int
    confidence: float

    def describe(self) -> str:
        return f"{self.symbol or '(nothing)'}  after {self.flashes} flashes"


class DynamicStopping:
    """The flashes for one selection."""

    def __init__(
        self,
        keyboard: Keyboard,
        likelihood: LikelihoodModel,
        stopping: StoppingRule,
        target: int | None,
        idle_prior: float = IDLE_PRIOR,
    ) -> None:
        self._keyboard, self._stopping, self._target = keyboard, stopping, target
        self._evidence = likelihood.begin(keyboard.prior(), idle_prior)
        self._repetitions = RepetitionCounter(len(keyboard.keys))
        self._unlit = set(keyboard.usable)
        self._scored, self._adaptive_length = 0, 2 * scatter_width(keys.shape_of(keyboard.rows))
        self.posterior = Posterior(*self._evidence.posterior(), 0, self._evidence.model)

    @property
    def probabilities(self) -> Floats:
        return self.posterior.probabilities

    @property
    def idle(self) -> float:
        return self.posterior.idle

    @property
    def flashes(self) -> int:
        return self.posterior.flashes

    @property
    def confident(self) -> bool:
        wanted = max(self._stopping.confidence, _WAKING if self._keyboard.paused else 0)
        # Without the second test, a strong prior would let a little noise type for somebody who looks away.
        return bool(self.probabilities.max() >= wanted and self.idle <= (1 - wanted) / 3)

    def add(self, flash: Flash, score: float | None) -> bool:
        """Take a flash, and say whether that is enough."""
        self._scored += score is not None
        self._unlit.difference_update(flash.keys)
        if not self._stopping.adaptive:
            self._repetitions.add(flash.keys)
        self._evidence.add(flash.keys, score)
        self.posterior = Posterior(*self._evidence.posterior(), self.flashes + 1, self.posterior.model)
        if self._stopping.repetitions:
            done = self.flashes // self._adaptive_length if self._stopping.adaptive else self._repetitions.count
            return done >= self._stopping.repetitions
        return self.confident or (self._stopping.restart_when_idle and self.idle >= _SURELY_IDLE)

    def conclude(self) -> tuple[Selection, Effect | None]:
        index = int(self.probabilities.argmax())
        confidence = float(self.probabilities[index])
        if not self._may_press(self._keyboard.keys[index]):
            return Selection(None, None, self._target, self.flashes, confidence), None
        selection = Selection(index, self._keyboard.labels[index], self._target, self.flashes, confidence)
        return selection, self._keyboard.press(index, self.probabilities)

    def _may_press(self, key: str) -> bool:
        if self._keyboard.paused:
            return key == keys.PAUSE and self.confident
        if self.confident:
            return True
        if self._scored <= self.flashes / 2 or key in _NEVER_GUESSED or keys.is_phrase(key):
            return False
        if self._unlit if self._stopping.adaptive else not self._repetitions.count:
            return False  # It was cut short before every key had flashed.
        return self.idle < self._stopping.too_idle
