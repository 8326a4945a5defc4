"""What a channel's label and type say that it carries."""

import re

from volition.drivers.headers import EEG_TYPES
from volition.signals.channels import Role

_ROLE_OF_TYPE = {role.value.lower(): role for role in Role} | {
    "validationindicator": Role.VALIDITY,
    **dict.fromkeys(("stim", "trig", "trg", "marker", "markers", "event", "events", "digitalios"), Role.TRIGGER),
}
_COUNTER = re.compile(r"(eeg)?((sample|packet|package)?(counter|count|index|num(ber)?)|cnt|samples?)")
_VALIDITY = re.compile(r"valid(ity|ation(indicator)?)?")
_TRIGGER = re.compile(
    r"(trg|trig|events?|status|sti|stim(ulus|uli|ulations?)?|labels?|class|direction|cues?|conditions?|targets?|codes?"
    r"|annotations?|elements|digitalios?|trialtype)(id|code|type|name|value|channel|[0-9]+)?"
    r"|(?!.*(index|markertype|time|date|duration|count)).*(marker|trigger).*"
)
_OTHER = re.compile(
    r"(^|[^a-z])(aux|trg|trig(ger)?s?|sti(m)?|status|markers?|events?|acc(el(erometer)?)?[xyz]?|gyr(o(scope)?)?[xyz]?"
    r"|batt?(ery)?(level|percent)?|counter|cnt|valid(ity)?|linkquality|digital|analog|[hv]?eog[hvlr]?|ecg|ekg|emg|resp"
    r"|gsr|eda|ppg|time(stamps?)?|originaltimestamp|marker(index|type)|interpolated?|dt|deltatime|epoch|trial|block|run"
    r"|session|subject|id|other|unnamed|not used|delta|theta|alpha|beta|gamma|pow|attention|meditation|hsi|headbandon"
    r"|heart|optics|temp(erature)?|(raw)?cq|eq|[agm][xyz]|mot|quality|impedance|resistance|(sampling)?rate)([^a-z]|$)"
)
_PLACEHOLDER = re.compile(r"((eeg|exg|ch(an(nel)?)?)[ _]?[0-9]+)?")


def role_of(label: str, kind: str = "") -> Role:
    """A channel's role. Many programs give every channel the type EEG, so for that type the label decides."""
    kind, squeezed = kind.strip().lower(), re.sub(r"[\W_]", "", label.lower())
    stated = _ROLE_OF_TYPE.get(kind, Role.EEG if kind in EEG_TYPES else Role.OTHER)
    if stated not in (Role.EEG, Role.OTHER):
        return stated
    for pattern, role in ((_COUNTER, Role.COUNTER), (_VALIDITY, Role.VALIDITY), (_TRIGGER, Role.TRIGGER)):
        if pattern.fullmatch(squeezed):
            return role
    return Role.OTHER if _OTHER.search(label.lower()) else stated


def is_placeholder(label: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(label.strip().lower()))
