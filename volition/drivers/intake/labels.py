"""What a channel's label and type say that it carries."""

import re
from collections.abc import Sequence

from volition.drivers.headers import EEG_TYPES
from volition.signals.channels import Role
from volition.signals.electrodes import identity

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
_MEASURE = re.compile(
    r"\b(mellow|concentration|engagement|excitement|relaxation|frustration|delta|theta|alpha|beta|gamma|power"
    r"|acceleration|gyro|mag[xyz]?|magnetometer|compass|quat(ernion)?|roll|pitch|yaw|motion|orientation"
    r"|contact|quality|imp|rssi|strength|poor|horseshoe|is good|touching|battery|cms|drl|fw)\b|^(pm|mc|fe) [a-z]"
)
_AXIS = re.compile(r"[xyz]([ _](value|axis))?", re.IGNORECASE)
_QUALITY_OF = re.compile(r"(?:c?q|z)[ _.-]?(.+)|(.+?)[ _.-]?c?q", re.IGNORECASE)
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


def names_a_measure(label: str, labels: Sequence[str]) -> bool:
    """Whether a title, among a file's ``labels``, names motion, contact quality or a measure derived from the EEG."""
    if _MEASURE.search(" ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", label)).lower()):
        return True
    if _AXIS.fullmatch(label):  # A lone y is what scikit-learn calls the classes.
        return {"x", "y"} <= {each[0].lower() for each in labels if _AXIS.fullmatch(each)}
    found = _QUALITY_OF.fullmatch(label)
    return bool(found and identity(found[1] or found[2]) in map(identity, labels))


def is_placeholder(label: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(label.strip().lower()))
