"""From a header to named channels with roles and a unit, the same way live and in files."""

import math
from collections import Counter
from dataclasses import replace
from itertools import islice, zip_longest

from volition.basics.errors import VolitionError
from volition.drivers.headers import HIGHEST_RATE_HZ, MOST_CHANNELS, MOST_VALUES_PER_S, Header
from volition.drivers.intake.devices import with_device
from volition.drivers.intake.labels import role_of
from volition.drivers.intake.reading import Reading, microvolts_per
from volition.drivers.source import dtype_of
from volition.signals.channels import Channel, Role, StreamInfo, Unit, numbered
from volition.signals.electrodes import identity, tidy

_DEFAULT_READING = Reading()


def recognise(
    header: Header, reading: Reading = _DEFAULT_READING, is_own: bool = False, known: Header | None = None
) -> StreamInfo:
    """Apply all of ``reading`` but its choice of channels. In a recording of our own, the types are the roles.

    ``known`` is the header with its device filled in, where that has been checked against the samples.
    """
    header = replace(header, rate_hz=reading.rate_hz or header.rate_hz)
    if header.rate_hz == 0:
        raise VolitionError(f"{header.name} declares no sampling rate. Give it with --rate.")
    check_size(header)
    known = header if is_own else known or with_device(header)
    described = zip_longest(range(header.channel_count), header.labels, known.labels, known.types, header.units)
    channels, is_declared = [], False
    uses: Counter[str] = Counter()
    for row, label, device_label, kind, unit in islice(described, header.channel_count):
        name = tidy(device_label or "")[:100]
        role = Role.EEG if is_own and kind == Role.EEG.value else role_of(name, kind or "")
        name = name or (role.value if role in (Role.COUNTER, Role.VALIDITY, Role.TRIGGER) else numbered(row))
        uses[identity(name)] += 1
        if uses[identity(name)] > 1:
            name = f"{name}#{row + 1}"
        gain = microvolts_per(reading.unit or unit or "")
        is_declared |= gain is not None and role is Role.EEG
        channels.append(Channel(name, role, gain or 1.0, "" if device_label == label else label or numbered(row)))
    unit_status = Unit.CERTAIN if reading.unit else Unit.DECLARED if is_declared else Unit.UNKNOWN
    return StreamInfo(header.name, header.rate_hz, tuple(channels), dtype_of(header), unit_status, known.device)


def check_size(header: Header) -> None:
    """Refuse an impossible channel count or rate. A rate of 0 passes, since it may yet be measured or given."""
    if not 1 <= header.channel_count <= MOST_CHANNELS:
        raise VolitionError(f"{header.name} has {header.channel_count} channels; Volition takes 1 to {MOST_CHANNELS}.")
    if header.rate_hz and not (math.isfinite(header.rate_hz) and 1 <= header.rate_hz <= HIGHEST_RATE_HZ):
        raise VolitionError(
            f"{header.name} has a rate of {header.rate_hz:g} Hz; Volition takes 1 to {HIGHEST_RATE_HZ}. "
            "If that is wrong, give the real one with --rate."
        )
    if header.channel_count * header.rate_hz > MOST_VALUES_PER_S:
        raise VolitionError(
            f"{header.name} sends over {MOST_VALUES_PER_S:,} values a second. Lower its rate or channel count."
        )
