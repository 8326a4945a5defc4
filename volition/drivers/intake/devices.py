"""Amplifiers whose streams and files do not say what is on their channels."""

import re
from dataclasses import replace

from volition.drivers.headers import Header
from volition.drivers.intake.labels import is_placeholder, role_of
from volition.signals.channels import Device, Role

UNICORN_EEG = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
UNICORN_RATE_HZ = 250
UNICORN_WIDTHS = range(8, 20)  # Unicorn Recorder adds whichever of its groups are switched on.
_UNICORN_NAME = re.compile(r"UN-\d{4}|.*unicorn", re.IGNORECASE)
_UNICORN_GROUP = re.compile(r"acc|gyr|bat|cnt|counter|valid|dt|delta|trig|status", re.IGNORECASE)


def with_device(header: Header) -> Header:
    """Fill in what the device is known to have on its channels."""
    if _is_unicorn(header):
        extras = [*header.labels[8:], *[""] * header.channel_count][: header.channel_count - 8]
        types = ["EEG"] * 8 + [_extra_role(label).value for label in extras]
        electrodes = UNICORN_EEG if all(map(is_placeholder, header.labels[:8])) else header.labels[:8]
        return replace(header, labels=(*electrodes, *extras), types=tuple(types), device=Device.UNICORN)
    if header.device is Device.UNICORN:  # The file reader guessed so, but the rate rules it out.
        return replace(header, device=Device.OTHER)
    if header.rate_hz == UNICORN_RATE_HZ and header.channel_count == 9 and not any(header.labels):
        # Unicorn Recorder under a name of the user's. Its trigger must stay out of the model even so.
        return replace(header, types=("EEG",) * 8 + (Role.EXTRA.value,))
    return header


def has_unicorn_labels(labels: tuple[str, ...]) -> bool:
    """As Unicorn Recorder writes them into its files."""
    electrodes = [label.lower().replace(" ", "") for label in labels[:8]]
    known = electrodes in ([f"eeg{number}" for number in range(1, 9)], [name.lower() for name in UNICORN_EEG])
    return known and not any(map(is_placeholder, labels[8:9]))


def _is_unicorn(header: Header) -> bool:
    if header.rate_hz != UNICORN_RATE_HZ or header.channel_count not in UNICORN_WIDTHS:
        return False
    is_numbered = all(map(is_placeholder, header.labels[:8]))
    is_combined = is_numbered and header.type == "Data" and header.channel_count in (17, 18)
    return header.device is Device.UNICORN or is_combined or bool(unicorn_evidence(header))


def unicorn_evidence(header: Header) -> str:
    """What in a header, other than the number of channels, says that it is a Unicorn's. Empty if nothing does."""
    if has_unicorn_labels(header.labels):
        groups = [label for label in header.labels[8:] if _UNICORN_GROUP.match(label)]
        telling = any(re.match("valid|cnt|bat|dt|gyr", label, re.IGNORECASE) for label in groups)
        if (telling and len(groups) == header.channel_count - 8) or "?V" in header.units:
            return "Its labels are Unicorn Recorder's."
    if not all(map(is_placeholder, header.labels[:8])):
        return ""
    if {header.name.removesuffix("_EEG") + ending for ending in ("_BAT", "_VALID")} <= set(header.siblings):
        return "It comes with Unicorn LSL's streams of battery and validity."
    return "Its name says so." if _UNICORN_NAME.match(header.name) else ""


def _extra_role(label: str) -> Role:
    if is_placeholder(label):
        return Role.EXTRA
    return Role.OTHER if (role := role_of(label)) is Role.EEG else role
