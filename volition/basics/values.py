"""Typed values, to and from the plain form that JSON and files hold."""

from dataclasses import Field, asdict, fields, replace
from typing import Any, TypeVar

import msgspec

Plain = dict[str, Any]  # A JSON object. It belongs at the edge: in files, in output, and in the public functions.
Value = TypeVar("Value")

STORED_AS = "stored as"  # In a field's metadata: the key that files have for it, where that is not its name.


def stored_key(field: Field[Any]) -> str:
    return str(field.metadata.get(STORED_AS, field.name))


def stored_keys(kind: Any) -> dict[str, str]:
    """The key under which each field of a dataclass is stored, by the field's name."""
    return {each.name: stored_key(each) for each in fields(kind)}


def to_plain(value: Any) -> Plain:
    keys = stored_keys(value)
    return {keys[name]: _listed(each) for name, each in asdict(value).items()}


def from_plain(kind: type[Value], plain: object) -> Value:
    """Unknown entries are passed over. One of the wrong type raises ``ValueError``, which names it."""
    renamed = {key: name for name, key in stored_keys(kind).items() if key != name}
    if renamed and isinstance(plain, dict):
        plain = {renamed.get(key, key): each for key, each in plain.items()}
    try:
        return msgspec.convert(plain, kind)
    except msgspec.ValidationError as error:
        message = str(error)
        for key, name in renamed.items():
            message = message.replace(f"$.{name}", f"$.{key}")
        raise ValueError(message.replace("$.", "")) from error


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
