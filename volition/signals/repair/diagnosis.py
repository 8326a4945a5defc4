"""Telling the carer what is being repaired, once it has lasted, and what they can do about it."""

from collections import Counter, deque
from dataclasses import dataclass

from volition.basics.errors import abridge

_WINDOW_S, _LASTING_SHARE, _PASSED_SHARE = 8.0, 0.85, 0.3
# It takes seconds to find these at all, so they are told of sooner after that.
_SHORTER_SHARES = {"off head": 0.6, "gain": 0.45, "drift": 0.45, "swapped": 0.0, "rescaled": 0.0}
_PASSING_KINDS, _WORTH_RECALLING_S = ("reference", "interference", "drift", "gain"), 30.0
OFF_HEAD = (
    "The electrodes no longer see a head, so nothing can be decoded. Put the cap back in place, and check the "
    "reference and the ground."
)


@dataclass
class Findings:
    """What one block of EEG showed. Channels are given by their rows."""

    dead: tuple[int, ...] = ()
    noisy: tuple[int, ...] = ()
    unrelated: tuple[int, ...] = ()  # Noisy from the start of a run that has no calibration.
    swapped: tuple[int, ...] = ()
    rescaled: tuple[int, ...] = ()
    is_reference_loose: bool = False
    has_interference: bool = False
    is_off_head: bool = False
    mains_hz: float | None = None
    has_drift: bool = False
    gain: float | None = None  # In power.


class Diagnosis:
    def __init__(self, names: tuple[str, ...], block_s: float) -> None:
        self._names, self._length = names, round(_WINDOW_S / block_s)
        self._recent: deque[list[str]] = deque()
        self._counts: Counter[str] = Counter()
        self._lasting: dict[str, str] = {}
        self._told: dict[str, str] = {}
        self._worth_recalling, self._lasted = round(_WORTH_RECALLING_S / block_s), Counter[str]()
        self._recalled: set[str] = set()

    @property
    def is_off_head(self) -> bool:
        return "off head" in self._lasting

    @property
    def is_disturbed(self) -> bool:
        return any(count > _PASSED_SHARE * self._length for kind, count in self._counts.items() if kind != "mains")

    @property
    def current(self) -> dict[str, str]:
        """A message for each kind of fault that is being repaired now, and that has touched the decoding."""
        return {kind: message for kind, message in self._lasting.copy().items() if kind in self._told}

    @property
    def told(self) -> list[str]:
        """For the end of a run. A fault that soon passed, as after a movement, leaves the carer nothing to do."""
        return [
            message if kind in self._lasting else f"Earlier in the run: {message}"
            for kind, message in self._told.items()
            if kind in self._lasting or kind in self._recalled
        ]

    def add(self, findings: Findings) -> None:
        found = self._messages(findings)
        if not (found or self._lasting or any(self._recent)):  # The usual case, which must be quick.
            return
        for name in {self._names[row] for row in findings.swapped + findings.rescaled} - found.keys():
            self._lasting.pop(name, None)  # It only seemed noisy.
            self._told.pop(name, None)
        self._recent.append(list(found))
        self._counts.update(self._recent[-1])
        if len(self._recent) > self._length:
            self._counts.subtract(self._recent.popleft())
        for kind, message in found.items():
            if self._counts[kind] >= _SHORTER_SHARES.get(kind, _LASTING_SHARE) * self._length:
                self._lasting.setdefault(kind, self._told.get(kind, message))
        for kind in self._lasting.keys() - found.keys():
            if self._counts[kind] < _PASSED_SHARE * self._length:
                del self._lasting[kind], self._lasted[kind]
        for kind in self._lasting:
            self._lasted[kind] += 1
            if kind not in _PASSING_KINDS or self._lasted[kind] >= self._worth_recalling:
                self._recalled.add(kind)

    def note_use(self) -> None:
        """An epoch is being decoded. A fault that passes before any is, as an amplifier settles, is not told of."""
        for kind, message in self._lasting.items():
            if self._recent and kind in self._recent[-1]:
                self._told.setdefault(kind, message)

    def _messages(self, found: Findings) -> dict[str, str]:
        if found.is_off_head:
            return {"off head": OFF_HEAD}
        messages = {}
        for rows, fault in ((found.noisy + found.unrelated, "is noisy"), (found.dead, "is flat or at its limit")):
            for name in (self._names[row] for row in rows):
                messages[name] = f"{name} {fault}, so it is done without. Press that electrode down, or add gel."
        if found.swapped:
            names = abridge([self._names[row] for row in found.swapped])
            messages["swapped"] = (
                f"The leads of {names} are swapped, which is being corrected. Swap them back when you can."
            )
        if found.rescaled:
            names = abridge([self._names[row] for row in found.rescaled])
            messages["rescaled"] = f"The gain of {names} has changed, which is being corrected. Check the amplifier."
        if found.is_reference_loose:
            messages["reference"] = "The same noise is on every electrode, and is filtered out. Fasten the reference."
        if found.has_interference:
            messages["interference"] = (
                "Interference with a pattern over the head is filtered out. "
                "Move motors, pumps and cables away from the cap."
            )
        if found.mains_hz:
            messages["mains"] = (
                f"Strong {found.mains_hz:g} Hz mains is filtered out. Unplug nearby chargers, and check the ground."
            )
        if found.has_drift:
            messages["drift"] = "Slow drift, as from sweat, is filtered out. Let the person cool down."
        if found.gain:
            times = max(found.gain, 1 / found.gain) ** 0.5
            messages["gain"] = (
                f"The EEG is about {times:.0f} times {'larger' if found.gain > 1 else 'smaller'} than in calibration, "
                "and is rescaled. Check the amplifier's gain."
            )
        return messages
