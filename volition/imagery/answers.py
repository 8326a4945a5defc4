"""Yes and no. A wrong word is worse than a slow one, so each is chosen, and then confirmed, before it is said."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from volition.imagery.decoder import ImageryResult
from volition.imagery.levels import TaskSettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.rest import SWITCH
from volition.imagery.turns import TurnDecoder
from volition.signals.channels import StreamInfo
from volition.signals.engine import Preprocessing
from volition.signals.events import Cue

WORDS = ("yes", "no")
REST_BEFORE_S = 1.0
_LEAST_S, _LEAST_RATIO = 2.0, 3.0


@dataclass(frozen=True)
class Answer:
    word: str

    def describe(self) -> str:
        return f"Said: {self.word}"


class Confirmation:
    """The rule that turns commands into words. ``offers`` has the word that each command stands for in the next turn.

    A turn picks a word if it began at rest, and that word's command lasted 2 s in all, and three times as long as all
    others. The next turn must pick it again, and anything else drops it.

    With two commands the words change places for the second turn, so that a decoder which leans to one side says
    nothing. With one command the words are offered in turn. Chance picks a word more often then, so it is confirmed
    twice.
    """

    def __init__(self, commands: Sequence[str], hop_s: float) -> None:
        self._commands, self._hop_s = tuple(commands), hop_s
        self._picks_needed = 2 if len(self._commands) == 2 else 3
        self._picks = self._scanned = 0
        self.chosen: str | None = None

    @property
    def offers(self) -> dict[str, str]:
        if len(self._commands) == 1:
            return {self._commands[0]: self.chosen or WORDS[self._scanned]}
        return dict(zip(self._commands, WORDS[::-1] if self.chosen else WORDS, strict=True))

    def shares(self, commands: Sequence[str | None]) -> dict[str, float]:
        """How far each offered command has got towards its 2 s."""
        return {each: min(commands.count(each) * self._hop_s / _LEAST_S, 1.0) for each in self._commands}

    def take(self, before: Sequence[str | None], during: Sequence[str | None]) -> str | None:
        """Judge a turn by the commands just before it and during it, and return the word to say, if any."""
        was_at_rest = len(before) > 0 and not any(before)
        word = self._picked(during) if was_at_rest else None
        if word is None or self.chosen not in (None, word):
            self._scanned = 1 - self._scanned
            self.drop()
            return None
        self.chosen, self._picks = word, self._picks + 1
        if self._picks < self._picks_needed:
            return None
        self._scanned = 0
        self.drop()
        return word

    def drop(self) -> None:
        self.chosen, self._picks = None, 0

    def _picked(self, commands: Sequence[str | None]) -> str | None:
        counts = Counter(each for each in commands if each)
        for command, word in self.offers.items():
            own = counts[command]
            if own * self._hop_s >= _LEAST_S and own >= _LEAST_RATIO * (counts.total() - own):
                return word
        return None


@dataclass(frozen=True)
class AnswersResult(ImageryResult):
    spoken: tuple[str, ...]

    @classmethod
    def extending(cls, result: ImageryResult, answers: Sequence[Answer]) -> "AnswersResult":
        return cls(**vars(result), spoken=tuple(each.word for each in answers))

    def describe(self, simulated: bool) -> str:
        label = " (simulated)" if simulated else ""
        return f"Said{label}: {', '.join(self.spoken)}." if self.spoken else "Nothing was said."


class AnswerDecoder(TurnDecoder):
    """Only a simulated person's cues have labels, and no label reaches the rule."""

    def __init__(
        self, info: StreamInfo, preprocessing: Preprocessing, parameters: ImageryParameters, settings: TaskSettings
    ) -> None:
        super().__init__(info, preprocessing, parameters, settings)
        sideways = dict(zip(parameters.classes, self.places[:, 0], strict=True))
        outermost = sorted(self.movements, key=lambda name: -abs(sideways[name]))[:2]
        from_left = sorted(outermost, key=lambda name: sideways[name])
        self.rule = Confirmation((SWITCH,) if settings.switch else from_left, self.hop_s)
        self.answers: list[Answer] = []
        self._judged = 0

    @property
    def done(self) -> bool:
        return self.settings.trials is not None and self._judged >= self.settings.trials

    def result(self) -> AnswersResult:
        return AnswersResult.extending(super().result(), self.answers)

    def _judge(self, turn: Cue) -> Answer | None:
        self._judged += 1
        word = self.rule.take(self.commands_between(turn.time_s - REST_BEFORE_S, turn.time_s), self.commands_in(turn))
        if word is None:
            return None
        self.answers.append(Answer(word))
        return self.answers[-1]

    def _interrupt(self) -> None:
        self.rule.drop()
