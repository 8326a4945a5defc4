"""Typed values, to and from the plain form that JSON and files hold."""

from dataclasses import asdict, fields, replace
from typing import Any, TypeVar

import msgspec

Plain = dict[str, Any]  # A JSON object. It belongs at the edge: in files, in output, and in the public functions.
Value = TypeVar("Value")


def to_plain(value: Any) -> Plain:
    return {name: _listed(each) for name, each in asdict(value).items()}


def from_plain(kind: type[Value], plain: object) -> Value:
    """Unknown entries are passed over. One of the wrong type raises ``ValueError``, which names it."""
    try:
        return msgspec.convert(plain, kind)
    except msgspec.ValidationError as error:
        raise ValueError(str(error).replace("$.", "")) from error


def without_none(plain: Plain) -> Plain:
    return {name: value for name, value in plain.items() if value is not None}


def updated(value: Value, given: Any) -> Value:
    """``value`` with each field that the dataclass ``given`` has too, unless that is ``None``."""
    shared = {each.name for each in fields(value)} & {each.name for each in fields(given)}  # type: ignore[arg-type]
    return replace(value, **without_none({name: getattr(given, name) for name in shared}))  # type: ignore[type-var]


def _listed(value: object) -> object:
    if isinstance(value, dict):
        return {name: _listed(each) for name, each in value.items()}
    return [_listed(each) for each in value] if isinstance(value, tuple | list) else value
