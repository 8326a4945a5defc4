"""Dataclasses of numbers and arrays, to and from the flat form that a model file holds."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from volition.signals.arrays import Array

Packed = TypeVar("Packed")


def pack(value: Any, prefix: str) -> dict[str, Array]:
    return {f"{prefix}.{field.name}": np.asarray(getattr(value, field.name)) for field in fields(value)}


def unpack(kind: type[Packed], arrays: Mapping[str, Array], prefix: str) -> Packed:
    found = {field.name: arrays[f"{prefix}.{field.name}"] for field in fields(kind)}  # type: ignore[arg-type]
    if any((found[field.name].ndim == 0) != (field.type is float) for field in fields(kind)):  # type: ignore[arg-type]
        raise ValueError("a number where an array belongs, or the reverse")
    return kind(**{name: array if array.ndim else array.item() for name, array in found.items()})


def holds(arrays: Mapping[str, Array], prefix: str) -> bool:
    return any(name.startswith(f"{prefix}.") for name in arrays)
