"""What differs between the paradigms' live runs, in one table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from volition.app import spelling, steering, watching
from volition.live.rig import Live, Rig
from volition.store.models import Model


@dataclass(frozen=True)
class Paradigm:
    begin_calibration: Callable[[Rig, Any], Live]
    begin_use: Callable[[Rig, Model, Any], Live]
    describe_decision: Callable[[dict[str, Any]], str]
    describe_result: Callable[[dict[str, Any]], str]


PARADIGMS = {
    "speller": Paradigm(
        spelling.begin_calibration,
        spelling.begin_use,
        spelling.describe_selection,
        lambda result: result["text"].rstrip(" "),
    ),
    "imagery": Paradigm(
        steering.begin_calibration, steering.begin_use, steering.describe_trial, steering.describe_result
    ),
    "vigilance": Paradigm(
        watching.begin_calibration, watching.begin_use, watching.describe_estimate, watching.describe_result
    ),
}
