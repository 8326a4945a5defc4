"""The rules of the game Fireflies: imagery draws fireflies into a jar, and rest lets a wasp fly by."""

from collections.abc import Sequence
from dataclasses import dataclass

from volition.imagery.decoder import ImageryResult
from volition.imagery.levels import Staircase, TaskSettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.rest import SWITCH, is_rest
from volition.imagery.turns import TurnDecoder
from volition.signals.channels import StreamInfo
from volition.signals.engine import Preprocessing
from volition.signals.events import Cue

FIREFLY_POINTS = (10, 10, 30)  # The last of a swarm is golden.
_WASP_POINTS, _STING_POINTS = 10, -20
_ROUNDS_PER_MULTIPLIER, _HIGHEST_MULTIPLIER = 3, 4


@dataclass(frozen=True)
class Round:
    """``movement`` is ``None`` for a wasp. ``score`` and ``level`` are the game's after this round."""

    movement: str | None
    caught: int
    is_stung: bool
    points: int
    score: int
    level: int

    def describe(self) -> str:
        wasp = "the wasp stung" if self.is_stung else "the wasp flew by"
        what = f"{self.movement}: {self.caught} caught" if self.movement else wasp
        return f"{what}, {self.points:+} points"


class Game:
    """Control is slow and comes in bursts, so a round adds up its commands, and a lapse into rest costs nothing."""

    def __init__(self, level: int, hop_s: float) -> None:
        self._staircase, self._hop_s = Staircase(level), hop_s
        self.score = self.streak = 0

    @property
    def level(self) -> int:
        return self._staircase.level

    @property
    def multiplier(self) -> int:
        return min(1 + self.streak // _ROUNDS_PER_MULTIPLIER, _HIGHEST_MULTIPLIER)

    def drawn_in(self, movement: str | None, commands: Sequence[str | None]) -> float:
        """How far the commands have drawn the insects: at 1.5, one is in the jar and the next is halfway.

        A firefly takes from 0.5 s of the right command at level 1 to 1.4 s at level 8. A wrong command pushes it back
        at half that speed. Any command draws the wasp, which takes from 2 s down to 0.6 s.
        """
        if movement is None:
            commanded_s = self._hop_s * sum(each is not None for each in commands)
            return min(commanded_s / (2.2 - 0.2 * self.level), 1.0)
        step, drawn = self._hop_s / (0.375 + 0.125 * self.level), 0.0
        for command in commands:
            if command in (movement, SWITCH):
                drawn += step
            elif command is not None:
                drawn = max(drawn - step / 2, int(drawn))
        return min(drawn, len(FIREFLY_POINTS))

    def play(self, movement: str | None, commands: Sequence[str | None]) -> Round:
        arrived = int(self.drawn_in(movement, commands))
        caught, is_stung = (arrived, False) if movement else (0, arrived > 0)
        if is_stung:
            points = max(_STING_POINTS * self.level, -self.score)
        else:
            points = (sum(FIREFLY_POINTS[:caught]) if movement else _WASP_POINTS) * self.level * self.multiplier
        is_success = caught > 0 if movement else not is_stung
        self.score, self.streak = self.score + points, self.streak + 1 if is_success else 0
        self._staircase.add(is_success)
        return Round(movement, caught, is_stung, points, self.score, self.level)


@dataclass(frozen=True)
class GameResult(ImageryResult):
    rounds: tuple[Round, ...]
    score: int

    @classmethod
    def extending(cls, result: ImageryResult, rounds: Sequence[Round]) -> "GameResult":
        return cls(**vars(result), rounds=tuple(rounds), score=rounds[-1].score if rounds else 0)

    def describe(self, simulated: bool) -> str:
        lines = [f"{number:3}  {each.describe()}" for number, each in enumerate(self.rounds, 1)]
        if self.commands:
            lines.append(self.commands.describe())
        caught, stings = sum(each.caught for each in self.rounds), sum(each.is_stung for each in self.rounds)
        label = " (simulated)" if simulated else ""
        return "\n".join([*lines, f"Score: {self.score}. Fireflies: {caught}. Stings: {stings}{label}."])


class GameDecoder(TurnDecoder):
    """A cue of a movement brings fireflies, and is a trial too. A cue of rest brings a wasp."""

    def __init__(
        self, info: StreamInfo, preprocessing: Preprocessing, parameters: ImageryParameters, settings: TaskSettings
    ) -> None:
        super().__init__(info, preprocessing, parameters, settings)
        self.game = Game(settings.level, self.hop_s)
        self.rounds: list[Round] = []

    @property
    def done(self) -> bool:
        return self.settings.trials is not None and len(self.rounds) >= self.settings.trials

    def result(self) -> GameResult:
        return GameResult.extending(super().result(), self.rounds)

    def movement_of(self, turn: Cue) -> str | None:
        return turn.label if self._is_trial(turn) else None

    def _is_trial(self, cue: Cue) -> bool:
        return cue.label is not None and not is_rest(cue.label)

    def _judge(self, turn: Cue) -> Round:
        self.rounds.append(self.game.play(self.movement_of(turn), self.commands_in(turn)))
        return self.rounds[-1]
