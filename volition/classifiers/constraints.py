"""What an estimator's parameters may be. scikit-learn's own way of saying so is private."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np


@dataclass(frozen=True)
class Allowed:
    description: str
    holds: Callable[[object], bool]


Constraints = Mapping[str, tuple[Allowed, ...]]


class InvalidParameterError(ValueError, TypeError):
    pass


def whole(least: int) -> Allowed:
    return Allowed(f"a whole number from {least}", lambda value: isinstance(value, Integral) and int(value) >= least)


def number(most: float = math.inf, *, zero: bool = True) -> Allowed:
    def holds(value: object) -> bool:
        return isinstance(value, Real) and math.isfinite(value) and 0 <= float(value) <= most and (zero or value != 0)

    return Allowed(
        f"a number {'from' if zero else 'above'} 0" + (f", up to {most:g}" if most < math.inf else ""), holds
    )


def one_of(*words: str) -> Allowed:
    return Allowed(" or ".join(map(repr, words)), lambda value: isinstance(value, str) and value in words)


NONE = Allowed("None", lambda value: value is None)
SEVERAL = Allowed("a list of numbers", lambda value: hasattr(value, "__len__") and not np.isscalar(value))
SPLITTER = Allowed(
    "a splitter or a list of splits",
    lambda value: not isinstance(value, str) and (hasattr(value, "split") or hasattr(value, "__iter__")),
)


def check_parameters(estimator: object, constraints: Constraints) -> None:
    for name, choices in constraints.items():
        value = getattr(estimator, name)
        if not any(each.holds(value) for each in choices):
            wanted = ", or ".join(each.description for each in choices)
            raise InvalidParameterError(
                f"The {name!r} parameter of {type(estimator).__name__} must be {wanted}. Got {value!r} instead."
            )
