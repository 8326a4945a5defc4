"""Recognising a stream from its header, the same way over LSL and in files."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from volition.signals.channels import Channel, StreamInfo, numbered
from volition.signals.electrodes import identity, tidy
from volition.signals.errors import VolitionError, abridge

MOST_CHANNELS = 1024
HIGHEST_RATE_HZ = 50_000
MOST_VALUES_PER_S = 2_500_000

UNICORN_EEG = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
UNICORN_EXTRAS = ("AccX", "AccY", "AccZ", "GyroX", "GyroY", "GyroZ", "Battery", "Counter", "Validity")
MICROVOLTS_PER_UNIT = {"microvolts": 1.0, "millivolts": 1e3, "volts": 1e6, "nanovolts": 1e-3}
_UNIT_NAMES = {
    "mv": "millivolts",
    "v": "volts",
    "nv": "nanovolts",
    "0": "volts",
    "-3": "millivolts",
}  # MNE-LSL gives powers of ten.
_EEG_TYPES = {"", "eeg", "exg", "signal", "data", "unknown"}
_NOT_EEG_LABEL = re.compile(
    r"(^|[^a-z])(aux|trg|trig(ger)?s?|sti(m)?|status|markers?|events?|acc(el(erometer)?)?[xyz]?|gyr(o(scope)?)?[xyz]?"
    r"|batt?(ery)?(level)?|counter|cnt|valid(ity|ation(indicator)?)?|linkquality|digital(ios?)?|[hv]?eog[hvlr]?"
    r"|ecg|ekg|emg|resp|gsr|ppg|time(stamps?)?)([^a-z]|$)"
)
_NOT_EEG_NAME = re.compile(r"_(ACC|GYR|CNT|BAT|VALID)$")
_DTYPES = {"double64": "float64"}


@dataclass(frozen=True)
class Header:
    """What a stream says about itself. Labels, types and units may be short or empty."""

    name: str
    type: str
    rate_hz: float
    channel_count: int
    format: str = "float32"
    labels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @property
    def carries_markers(self) -> bool:
        named_so = re.search("marker|event|stim|trigger", self.type, re.IGNORECASE)
        return self.format == "string" or (self.channel_count == 1 and (self.rate_hz == 0 or bool(named_so)))

    @property
    def eeg_likelihood(self) -> int:
        """0: not EEG; 1: of a vague type; 2: declared as EEG."""
        if self.carries_markers or not self.rate_hz > 0 or _NOT_EEG_NAME.search(self.name):
            return 0
        if self.type.lower() == "eeg" or self.name.upper().endswith("_EEG"):
            return 2
        return int(self.type.lower() in _EEG_TYPES)


def choose_eeg(headers: Sequence[Header], name: str | None, where: str, how_to_ask: str) -> int:
    """The index of the one EEG stream that is meant."""
    if name:
        ranks = [(h.eeg_likelihood + 1) * (h.name == name and h.rate_hz > 0 and h.format != "string") for h in headers]
    else:
        ranks = [header.eeg_likelihood for header in headers]
    best = [index for index, rank in enumerate(ranks) if rank and rank == max(ranks)]
    if len(best) == 1:
        return best[0]
    if best:
        names = [headers[index].name for index in best]
        cure = f"Choose one with {how_to_ask}." if len(set(names)) > 1 else "Stop or rename all but one."
        raise VolitionError(f"Several streams {where} could be the EEG: {abridge(names)}. {cure}")
    if irregular := [h.name for h in headers if h.rate_hz <= 0 and h.channel_count > 1 and h.format != "string"]:
        raise VolitionError(
            f"{abridge(irregular)} {where} declares no sampling rate. Set one in the program that sends it."
        )
    wanted = f"named {name!r} " if name else ""
    others = f"There is only {abridge([h.name for h in headers])}; choose with {how_to_ask}." if headers else ""
    raise VolitionError(f"No EEG stream {wanted}was found {where}. {others}".strip())


def is_trigger(label: str) -> bool:
    return bool(
        re.fullmatch(r"(trg|trig(ger)?s?|markers?|events?|status|stim?)([ _]?(channel|[0-9]+))?", label.lower())
    )


def recognise(header: Header, trust_types: bool = False, siblings: Sequence[str] = ()) -> StreamInfo:
    """Name the channels, set the auxiliary ones apart, and find their units. ``siblings`` are other streams' names."""
    if not 1 <= header.channel_count <= MOST_CHANNELS:
        raise VolitionError(f"{header.name} has {header.channel_count} channels; Volition takes 1 to {MOST_CHANNELS}.")
    if not (math.isfinite(header.rate_hz) and 1 <= header.rate_hz <= HIGHEST_RATE_HZ):
        raise VolitionError(
            f"{header.name} has a rate of {header.rate_hz:g} Hz; Volition takes 1 to {HIGHEST_RATE_HZ}."
        )
    if header.channel_count * header.rate_hz > MOST_VALUES_PER_S:
        raise VolitionError(
            f"{header.name} sends over {MOST_VALUES_PER_S:,} values a second. Lower its rate or channel count."
        )
    placeholders = all(
        re.fullmatch(r"((eeg|ch(an(nel)?)?)[ _]?[0-9]+)?", label.strip().lower()) for label in header.labels[:8]
    )
    labels = (_known_montage(header, siblings) if placeholders and not trust_types else ()) or header.labels
    described = zip_longest(range(header.channel_count), labels, header.types, header.units, fillvalue="")
    channels = []
    uses: Counter[str] = Counter()
    for row, (_, label, kind, unit) in zip(range(header.channel_count), described, strict=False):
        name = tidy(str(label))[:100] or ("Counter" if str(kind).lower() == "counter" else numbered(row))
        is_eeg = str(kind).strip().lower() in _EEG_TYPES and (trust_types or not _NOT_EEG_LABEL.search(name.lower()))
        uses[identity(name)] += 1
        if uses[identity(name)] > 1:
            name = f"{name}#{row + 1}"
        channels.append(Channel(name, is_eeg, _microvolts(str(unit))))
    return StreamInfo(header.name, header.rate_hz, tuple(channels), _DTYPES.get(header.format, header.format))


def describe(info: StreamInfo, name: str | None = None) -> Header:
    """The header under which a recognised stream is recorded or served."""
    units = {scale: unit for unit, scale in MICROVOLTS_PER_UNIT.items()}
    return Header(
        name or info.name,
        "EEG",
        info.rate_hz,
        len(info.channels),
        "double64" if info.dtype == "float64" else info.dtype,
        tuple(channel.name for channel in info.channels),
        tuple("EEG" if channel.is_eeg else "Misc" for channel in info.channels),
        tuple(units[channel.microvolts_per_unit] for channel in info.channels),
    )


def _known_montage(header: Header, siblings: Sequence[str]) -> tuple[str, ...]:
    split = {header.name.removesuffix("_EEG") + ending for ending in ("_BAT", "_VALID")} <= set(siblings)
    unicorn = split or re.match(r"UN-\d{4}|.*unicorn", header.name, re.IGNORECASE)
    if header.rate_hz != 250:
        return ()
    if header.channel_count in (17, 18) and (unicorn or header.type == "Data"):
        return (*UNICORN_EEG, *UNICORN_EXTRAS, "Trigger")
    if unicorn and header.channel_count in (8, 9):
        return (*UNICORN_EEG, "Trigger")
    # Unicorn Recorder under a name of the user's. Its trigger must stay out of the model even so.
    return ("",) * 8 + ("Trigger",) if header.channel_count == 9 and not any(header.labels) else ()


def _microvolts(unit: str) -> float:
    unit = unit.strip().lower()
    return MICROVOLTS_PER_UNIT.get(_UNIT_NAMES.get(unit, unit.removesuffix("s") + "s"), 1.0)
