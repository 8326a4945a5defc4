"""What a model keeps for its pictures alone: the things that only its calibration knows. Decoding reads none of them.

They are arrays like the model's others, under names that start with ``details.``. Any may be missing: older models have
none, and a model that adapts during use drops them, since they no longer describe its weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar

import numpy as np

from volition.calibration.runs import Run
from volition.signals.channels import Unit
from volition.signals.packing import holds, pack, unpack
from volition.store.models import Model

_USUAL_MICROVOLTS = (1.0, 100.0)


class Detail:
    """The base of frozen dataclasses whose fields are arrays and floats. Their names are keys in model files."""

    stored_as: ClassVar[str]


Kind = TypeVar("Kind", bound=Detail)


def with_details(model: Model, *details: Detail) -> Model:
    arrays = dict(model.arrays)
    for detail in details:
        packed = pack(detail, f"details.{detail.stored_as}")
        if all(np.isfinite(array).all() for array in packed.values()):  # Or the whole model would not open again.
            arrays |= packed
    return replace(model, arrays=arrays)


def detail_of(model: Model, kind: type[Kind]) -> Kind | None:
    prefix = f"details.{kind.stored_as}"
    return unpack(kind, model.arrays, prefix) if holds(model.arrays, prefix) else None


@dataclass(frozen=True)
class DeclaredUnit(Detail):
    stored_as = "unit"
    share: float  # Of the recordings, whose unit was declared or given.

    @classmethod
    def of(cls, runs: Sequence[Run]) -> "DeclaredUnit":
        return cls(float(np.mean([run.recording.info.unit is not Unit.UNKNOWN for run in runs])))


def eeg_unit(model: Model) -> str:
    """The unit of the model's EEG. Recordings that declare none may hold a converter's raw numbers."""
    declared, covariance = detail_of(model, DeclaredUnit), model.preprocessing.usual_covariance
    if declared and declared.share == 1:
        return "µV"
    sizes = np.array([model.preprocessing.microvolts or 0]) if covariance is None else np.sqrt(np.diag(covariance))
    is_usual = _USUAL_MICROVOLTS[0] <= sizes.min() and sizes.max() <= _USUAL_MICROVOLTS[1]
    return "µV (assumed)" if is_usual else "raw unit of the recording"
