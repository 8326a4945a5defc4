"""The tasks that grow harder as the person improves, and the rule by which they do."""

from dataclasses import dataclass

from volition.imagery.decoder import ImagerySettings

CURSOR, TRAINING, GAME, YES_NO = TASKS = ("cursor", "training", "game", "yes-no")
LEVELS = range(1, 9)
BLOCK_TRIALS = 8
_FEWEST_TO_RISE, _MOST_TO_FALL = 7, 4


@dataclass(frozen=True)
class TaskSettings(ImagerySettings):
    """A recording keeps the task and the ``level`` at which it began, so that replay judges it alike."""

    task: str | None = None
    level: int = LEVELS[0]

    def __post_init__(self) -> None:
        if self.task not in (None, *TASKS) or self.level not in LEVELS:
            raise ValueError("the task or its level is unknown")


class Staircase:
    """After each block of 8 trials, the level rises with 7 successes or more, and falls with 4 or fewer."""

    def __init__(self, level: int) -> None:
        self.level = level
        self._block: list[bool] = []

    def add(self, is_success: bool) -> None:
        self._block.append(is_success)
        if len(self._block) < BLOCK_TRIALS:
            return
        successes, self._block = sum(self._block), []
        if successes >= _FEWEST_TO_RISE:
            self.level = min(self.level + 1, LEVELS[-1])
        elif successes <= _MOST_TO_FALL:
            self.level = max(self.level - 1, LEVELS[0])
