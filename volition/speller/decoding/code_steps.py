"""c-VEP's frames, as they were really shown, gathered into steps of 0.1 s on one time grid.

A key's brightness at a sample of the grid is the share of that sample's time for which it was bright. So a monitor may
have any rate, and a frame that was dropped only makes the one before it longer.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from volition.signals.arrays import Floats
from volition.signals.events import CodeFrame, Event, Flash, SelectionEnd, SelectionStart

GRID_HZ, STEP_SAMPLES = 120, 12
STEP_S = STEP_SAMPLES / GRID_HZ
STEPS_PER_REPETITION = 10  # c-VEP has no repetitions, so a second stands for one.
UNEVEN_FRAMES = (
    "The frames were too uneven or too slow for c-VEP, which makes typing slower. Switch vsync on and close other "
    "programs, or calibrate the matrix instead, by --stimulation."
)

_EDGES_S = np.arange(STEP_SAMPLES + 1) / GRID_HZ
_LONGEST_FRAME_S = 1.0  # After a longer wait, as when the window was hidden, the flicker starts anew.
_JUDGED_FRAMES, _LATE_RATIO, _MOST_LATE_SHARE, _SLOWEST_FRAME_S = 300, 1.5, 0.15, 0.026


@dataclass(frozen=True)
class CodeStep(Flash):
    """To dynamic stopping, a step is one flash of every key that was bright in it. ``brightness`` is keys x samples."""

    brightness: Floats = field(kw_only=True, compare=False, repr=False)
    is_first: bool = field(kw_only=True)  # The flicker starts with it.


class StepCutter:
    """Puts steps in place of the frames among events. Each comes once a later frame, or the end, completes it."""

    def __init__(self) -> None:
        self.is_uneven = False
        self._strays = 0
        self._key_count = 0  # Of the selection that is open.
        self._frames: list[tuple[float, tuple[int, ...]]] = []  # From the one that shows when the next step begins.
        self._first_s, self._count = 0.0, 0
        self._intervals_s: deque[float] = deque(maxlen=_JUDGED_FRAMES)

    def push(self, events: Iterable[Event]) -> list[Event]:
        found: list[Event] = []
        for event in events:
            if isinstance(event, CodeFrame):
                found += self._add(event)
            elif isinstance(event, SelectionStart | SelectionEnd):
                is_end = isinstance(event, SelectionEnd)
                found += self._steps_until(event.time_s + STEP_S / 2) if is_end else []
                self._frames, self._key_count = [], event.key_count if isinstance(event, SelectionStart) else 0
                self._judge_intervals()
                found.append(event)
        return found

    def warnings(self) -> list[str]:
        found = [UNEVEN_FRAMES] if self.is_uneven else []
        if self._strays:
            found.append(f"{self._strays} frames came outside any selection, and were ignored. Send `select` first.")
        return found

    def _add(self, frame: CodeFrame) -> list[CodeStep]:
        if not self._key_count:
            self._strays += 1
            return []
        time_s = frame.time_s
        if self._is_running_at(time_s):
            last_s, last_keys = self._frames[-1]
            time_s = max(time_s, last_s)
            if last_keys:  # A picture with no bright key may be held, as at rest.
                self._intervals_s.append(time_s - last_s)
        else:
            self._frames, self._first_s, self._count = [], time_s, 0
        steps = self._steps_until(time_s)
        self._frames.append((time_s, tuple(key for key in frame.keys if key < self._key_count)))
        return steps

    def _is_running_at(self, time_s: float) -> bool:
        return bool(self._frames) and abs(time_s - self._frames[-1][0]) <= _LONGEST_FRAME_S

    def _steps_until(self, time_s: float) -> list[CodeStep]:
        steps = []
        while (
            self._is_running_at(time_s) and (start_s := self._first_s + self._count * STEP_S) + STEP_S <= time_s + 1e-6
        ):
            lit = np.zeros((self._key_count, len(self._frames)))
            for column, (_, keys) in enumerate(self._frames):
                lit[keys, column] = 1
            onsets_s = np.array([*(each_s for each_s, _ in self._frames), np.inf])[:, None] - start_s
            overlaps_s = np.minimum(onsets_s[1:], _EDGES_S[1:]) - np.maximum(onsets_s[:-1], _EDGES_S[:-1])
            brightness = lit @ (GRID_HZ * np.maximum(overlaps_s, 0))
            bright = tuple(np.flatnonzero(brightness.max(axis=1) > 0.01).tolist())
            steps.append(CodeStep(start_s, bright, brightness=brightness, is_first=self._count == 0))
            self._frames, self._count = self._frames[-1:], self._count + 1
        return steps

    def _judge_intervals(self) -> None:
        if len(self._intervals_s) >= _JUDGED_FRAMES / 2:
            usual_s = median(self._intervals_s)
            late_share = sum(each > _LATE_RATIO * usual_s for each in self._intervals_s) / len(self._intervals_s)
            self.is_uneven |= usual_s > _SLOWEST_FRAME_S or late_share > _MOST_LATE_SHARE
