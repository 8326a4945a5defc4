"""Tasks made of turns: a cue gives the person six seconds, and the commands in that time are judged.

The cues and the EEG are both recorded, and nothing else decides a turn, so a replay judges it alike.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TypeVar

from volition.basics.errors import VolitionError
from volition.imagery.decoder import ImageryDecoder
from volition.imagery.levels import TaskSettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.rest import is_rest
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.decoding import Decision
from volition.signals.engine import Preprocessing
from volition.signals.events import Cue, Event
from volition.signals.scenes import Scene, Step

TURN_S, FRAME_S = 6.0, 1 / 20
INTERRUPTION = Cue(0, None, 0.1)  # Marks that the run was held, which makes an unfinished turn void.
_REACTION_S = 1.0
_MARKER_DELAY_S = 0.25  # By then, any interruption of a turn has arrived.
_LONGEST_WAIT_S = 2 * TURN_S

Shown = TypeVar("Shown", bound=Scene)


class TurnDecoder(ImageryDecoder):
    """Subclasses judge each turn. ``ended_turns`` counts the void ones too."""

    def __init__(
        self, info: StreamInfo, preprocessing: Preprocessing, parameters: ImageryParameters, settings: TaskSettings
    ) -> None:
        if parameters.rest is None:
            raise VolitionError(
                f"This model has not learnt rest, which the {settings.task} task needs. "
                "Calibrate again, or choose another --task."
            )
        super().__init__(info, preprocessing, parameters, settings)
        self.movements = tuple(name for name in parameters.classes if not is_rest(name))
        self.ended_turns = 0
        self._open_turns: deque[Cue] = deque()

    @property
    def turn(self) -> Cue | None:
        """The cue of the turn that is going on. It is safe to read from any thread."""
        return next(iter(self._open_turns.copy()), None)

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> Sequence[Decision]:
        cues = [each for each in events if isinstance(each, Cue)]
        self._open_turns += cues
        trial_cues = [each for each in cues if self._is_trial(each)]
        return [*super().feed(chunk, trial_cues), *self._judge_ended_turns()]

    def finish(self) -> Sequence[Decision]:
        return [*super().finish(), *self._judge_ended_turns()]

    def commands_between(self, start_s: float, end_s: float) -> list[str | None]:
        """The command of each window that ends in this time, oldest first."""
        recent = list(takewhile(lambda control: control.time_s >= start_s, reversed(self._history.copy())))
        return [self.command(control) for control in reversed(recent) if control.time_s < end_s]

    def commands_in(self, turn: Cue) -> list[str | None]:
        return self.commands_between(turn.time_s + _REACTION_S, turn.time_s + TURN_S)

    def share_left(self, turn: Cue) -> float:
        elapsed_s = self.latest.time_s - turn.time_s if self.latest else 0.0
        return min(max(1 - elapsed_s / TURN_S, 0.0), 1.0)

    def _is_trial(self, cue: Cue) -> bool:
        """Whether this turn is also classified, and learnt from, as a cued trial."""
        return False

    def _judge(self, turn: Cue) -> Decision | None:
        raise NotImplementedError

    def _interrupt(self) -> None:
        """Called in place of ``_judge`` for a void turn, and for an interruption between turns."""

    def _judge_ended_turns(self) -> list[Decision]:
        decisions, turns = [], self._open_turns
        while turns and not self.done:
            end_s = turns[0].time_s + TURN_S
            if turns[0].duration_s != TURN_S or (len(turns) > 1 and turns[1].time_s < end_s):
                self._interrupt()
            elif not self.latest or self.latest.time_s < end_s + _MARKER_DELAY_S:
                break
            elif decision := self._judge(turns[0]):
                decisions.append(decision)
            turns.popleft()
            self.ended_turns += 1
        return decisions


def take_turn(
    decoder: TurnDecoder, label: str | None, scene: Callable[[], Shown], hold: Callable[[], str | None]
) -> Iterator[Step[Shown]]:
    """Cue a turn, and show it until it has been judged, or else interrupt it."""
    before = decoder.ended_turns
    yield Step(scene(), FRAME_S, (Cue(0, label, TURN_S),))
    for _ in range(round(_LONGEST_WAIT_S / FRAME_S)):
        if decoder.ended_turns > before:
            return
        if hold():
            break
        yield Step(scene(), FRAME_S)
    yield Step(replace(scene(), message=hold() or ""), FRAME_S, (INTERRUPTION,))
