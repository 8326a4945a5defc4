"""Dataclasses of numbers and arrays, to and from the flat form that a model file holds."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from volition.basics.values import stored_key
from volition.signals.arrays import Array

Packed = TypeVar("Packed")


def pack(value: Any, prefix: str) -> dict[str, Array]:
    return {f"{prefix}.{stored_key(field)}": np.asarray(getattr(value, field.name)) for field in fields(value)}


def unpack(kind: type[Packed], arrays: Mapping[str, Array], prefix: str) -> Packed:
    values = {}
    for field in fields(kind):  # type: ignore[arg-type]
        array = arrays[f"{prefix}.{stored_key(field)}"]
        if (array.ndim == 0) != (field.type is float):
            raise ValueError("a number where an array belongs, or the reverse")
        values[field.name] = array if array.ndim else array.item()
    return kind(**values)


def holds(arrays: Mapping[str, Array], prefix: str) -> bool:
    return any(name.startswith(f"{prefix}.") for name in arrays)
