"""How often continuous control gives a command at rest, and the right or the wrong one during imagery."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from volition.imagery.rest import SWITCH, is_rest
from volition.signals.events import Cue

_SETTLING_S = 2.0  # By then a sliding window holds nothing from before the person's reaction.
_LONGEST_PAUSE_S = 7.0  # A longer one may be a break, or hold trials whose markers were not named.
_SHORTEST_PERIOD_S = 0.5


@dataclass(frozen=True)
class Change:
    """A change of the continuous command, ``time`` seconds after the first sample."""

    time: float
    decision: str | None


@dataclass(frozen=True)
class Period:
    """A stretch in which a window that ends there shows one state: the class ``label``, or rest if that is ``None``."""

    start_s: float
    end_s: float
    label: str | None


def periods_of(cues: Sequence[Cue], trial_s: float, first_sample_s: float = 0.0) -> list[Period]:
    """From 2 s into each labelled trial to its end, and from 2 s into each pause between trials to the next cue."""
    periods = []
    for cue, following in zip(cues, [*cues[1:], None], strict=False):
        start_s, length_s = cue.time_s - first_sample_s, cue.duration_s or trial_s
        end_s = start_s + length_s
        if cue.label is not None:
            settled_s = start_s + min(_SETTLING_S, length_s - _SHORTEST_PERIOD_S)
            periods.append(Period(settled_s, end_s, None if is_rest(cue.label) else cue.label))
        if following and (pause_s := following.time_s - first_sample_s - end_s) > _SETTLING_S:
            periods.append(Period(end_s + _SETTLING_S, end_s + min(pause_s, _LONGEST_PAUSE_S), None))
    return periods


@dataclass(frozen=True)
class CommandRates:
    """``false_commands`` is a share of the time at rest, and the next two are shares of the time of imagery."""

    false_commands: float
    right_commands: float
    wrong_commands: float
    false_commands_per_minute: float  # Of rest.

    def describe(self) -> str:
        return (
            f"Continuous control gave a command for {self.false_commands:.0%} of the time at rest, "
            f"{self.false_commands_per_minute:.1f} times a minute. During imagery it gave the cued command for "
            f"{self.right_commands:.0%} of the time, another for {self.wrong_commands:.0%}, and otherwise none."
        )


def command_rates(runs: Sequence[tuple[Sequence[Change], Sequence[Period]]]) -> CommandRates | None:
    """Over the changes of command and the periods of several runs. ``None`` unless there is both rest and imagery."""
    rest_s = imagery_s = false_s = right_s = wrong_s = 0.0
    false_count = 0
    for changes, periods in runs:
        edges_s = np.array([*(change.time for change in changes), np.inf])
        for period in periods:
            lengths_s = np.diff(np.clip(edges_s, period.start_s, period.end_s))
            given = [(changes[at].decision, float(lengths_s[at])) for at in np.flatnonzero(lengths_s > 0).tolist()]
            given = [(command, seconds) for command, seconds in given if command and not is_rest(command)]
            if period.label is None:
                rest_s += period.end_s - period.start_s
                false_s += sum(seconds for _, seconds in given)
                false_count += len(given)
            else:
                imagery_s += period.end_s - period.start_s
                right_s += sum(seconds for command, seconds in given if command in (period.label, SWITCH))
                wrong_s += sum(seconds for command, seconds in given if command not in (period.label, SWITCH))
    if not (rest_s and imagery_s):
        return None
    return CommandRates(false_s / rest_s, right_s / imagery_s, wrong_s / imagery_s, 60 * false_count / rest_s)
