"""Dividing one person's recordings into those to fit on and those to test on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from volition.basics.errors import VolitionError
from volition.calibration.runs import Run
from volition.signals.events import CodeFrame, Cue, Event, Flash, SelectionStart, VigilanceLabel

Split = tuple[list[Run], list[Run]]
_FOLDS = 5
_AFTERWARDS_S = 8.0


def is_labelled(event: Event) -> bool:
    if isinstance(event, Flash):
        return event.is_target is not None
    # A frame's label is the target of its selection.
    return event.label is not None if isinstance(event, Cue) else isinstance(event, VigilanceLabel | CodeFrame)


def by_halves(runs: Sequence[Run], by_character: bool = False) -> list[Split]:
    """Two-fold cross-validation: fit on one half and test on the other, both ways."""
    if by_character or len(runs) == 1:
        return _split_within(list(runs), 2)
    first, second = list(runs[: len(runs) // 2]), list(runs[len(runs) // 2 :])
    return [(first, second), (second, first)]


def leaving_one_out(runs: Sequence[Run], by_character: bool = False) -> list[Split]:
    """Leave-one-run-out cross-validation, or five contiguous folds of a single run or by character."""
    if by_character or len(runs) == 1:
        return _split_within(list(runs), _FOLDS)
    return [([*runs[:index], *runs[index + 1 :]], [run]) for index, run in enumerate(runs)]


def _split_within(runs: list[Run], count: int) -> list[Split]:
    """``count`` folds of contiguous characters or trials, or of flashes where there are no characters."""
    has_characters = any(isinstance(event, SelectionStart) for run in runs for event in run.events)
    starts = SelectionStart if has_characters else (Cue, Flash)
    units = list(accumulate(isinstance(event, starts) for run in runs for event in run.events))
    if not units or units[-1] < count:
        raise VolitionError(f"There are fewer than {count} characters or trials to split. Record more.")

    def keep(fold: int, inside: bool) -> list[Run]:
        """The runs with only the events inside the fold, or with only those outside it."""
        kept, first = [], 0
        for run in runs:
            folds = [max(0, unit - 1) * count // units[-1] for unit in units[first : first + len(run.events)]]
            first += len(run.events)
            events = tuple(event for event, own in zip(run.events, folds, strict=True) if (own == fold) == inside)
            if events:
                kept.append(replace(run, events=events))
        return kept

    return [(keep(fold, False), keep(fold, True)) for fold in range(count)]


def shortened(runs: Sequence[Run], size: int) -> list[Run] | None:
    """The runs as if calibration had stopped after ``size`` labelled flashes or trials, if it went on longer."""
    kept: list[Run] = []
    for run in runs:
        labelled = [index for index, event in enumerate(run.events) if is_labelled(event)]
        if len(labelled) > size:
            if not size:
                return kept
            events = run.events[: labelled[size - 1] + 1]
            samples = int((run.recording.eeg.stamps_s <= events[-1].time_s + _AFTERWARDS_S).sum())
            return [
                *kept,
                replace(run, events=events, recording=replace(run.recording, eeg=run.recording.eeg[:samples])),
            ]
        kept.append(run)
        size -= len(labelled)
    return None
