"""Volition's own markers: one JSON object each."""

import json

from volition.basics.values import Plain
from volition.drivers.markers.dialect import LONGEST_CUE_S, Dialect, Marker
from volition.signals.events import (
    MOST_KEYS,
    CodeFrame,
    Cue,
    Event,
    Flash,
    SelectionEnd,
    SelectionStart,
    VigilanceLabel,
)

_NAMES: dict[type, str] = {
    SelectionStart: "select",
    Flash: "flash",
    CodeFrame: "frame",
    SelectionEnd: "end",
    Cue: "cue",
    VigilanceLabel: "level",
}


def encode(event: Event) -> Marker:
    fields = {name: value for name, value in vars(event).items() if value is not None}
    fields = {name: value for name, value in fields.items() if name not in ("time_s", "sample")}
    return Marker(event.time_s, json.dumps({"event": _NAMES[type(event)], **fields}, separators=(",", ":")))


class Native(Dialect):
    def push(self, marker: Marker) -> list[Event] | None:
        if not marker.text.startswith("{"):
            return None
        try:
            event = _decode(marker.time_s, json.loads(marker.text))
        except (ValueError, RecursionError):
            return None
        return [event] if event else None


def _decode(time_s: float, fields: Plain) -> Event | None:
    match fields:
        case {"event": "select", "key_count": int(count)} if 1 <= count <= MOST_KEYS:
            target, resting, shown_s = fields.get("target"), fields.get("resting"), fields.get("shown_s")
            is_timed = shown_s is None or (type(shown_s) in (int, float) and 0 <= shown_s <= LONGEST_CUE_S)
            if (target is None or _is_key(target, count)) and isinstance(resting, bool | None):
                return SelectionStart(time_s, count, target, resting, shown_s if is_timed else None)
        case {"event": "flash"}:
            keys, is_target = fields.get("keys", []), fields.get("is_target")
            if isinstance(keys, list) and all(map(_is_key, keys)) and is_target in (None, True, False):
                return Flash(time_s, tuple(keys), None if is_target is None else bool(is_target))
        case {"event": "frame", "keys": list(keys)} if all(map(_is_key, keys)):
            return CodeFrame(time_s, tuple(keys))
        case {"event": "cue"}:
            label, duration_s = fields.get("label"), fields.get("duration_s")
            if isinstance(label, str | None) and (
                duration_s is None or (type(duration_s) in (int, float) and 0 < duration_s <= LONGEST_CUE_S)
            ):
                return Cue(time_s, label, duration_s)
        case {"event": "level", "value": int(value) | float(value)} if 0 <= value <= 1:
            return VigilanceLabel(time_s, float(value))
        case {"event": "end"}:
            return SelectionEnd(time_s, bool(fields.get("cancelled")))
    return None


def _is_key(value: object, count: int = MOST_KEYS) -> bool:
    return type(value) is int and 0 <= value < count
