"""What a head and a room can do to the EEG, for the simulator and the benchmarks.

Each kind takes channels x samples in µV, and their times in seconds since the disturbance began.
"""

from collections.abc import Callable

import numpy as np
from scipy import signal

from volition.basics.errors import VolitionError
from volition.drivers.simulator.activity import Noise
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, Role, StreamInfo

USUAL_PLACE = 5
_RAIL_UV = 187_500.0
_SETTLING_S = 60


class Disturbance:
    """``size`` scales the usual one. ``place`` chooses the electrode, among the EEG channels, and the pattern."""

    def __init__(self, kind: str, info: StreamInfo, size: float = 1.0, place: int = USUAL_PLACE) -> None:
        check_kind(kind)
        self._apply, band = _KINDS[kind]
        self._rows, self.size = info.rows_of(Role.EEG), size
        self._gains, self._rate_hz, self._count = info.gains(self._rows), info.rate_hz, 0
        self.row, rng = place % len(self._rows), np.random.default_rng(place)
        self.pattern = rng.uniform(0.2, 1, (len(self._rows), 1))
        self._noise: Noise | None = None
        if band:
            edges_hz = np.array(band) * min(1, 0.45 * info.rate_hz / band[1])
            self._noise = Noise(signal.butter(4, edges_hz, "band", fs=info.rate_hz, output="sos"), len(self._rows), rng)
            self._noise.take(round(_SETTLING_S * info.rate_hz))

    def add_to(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        times_s = (self._count + np.arange(len(chunk))) / self._rate_hz
        self._count += len(chunk)
        samples = chunk.samples.copy()
        samples[self._rows] = self._apply(self, samples[self._rows] * self._gains, times_s) / self._gains
        return Chunk(samples, chunk.stamps_s)

    def noise(self, count: int) -> Floats:
        assert self._noise
        return self.size * self._noise.take(count)

    def with_electrode(self, eeg: Floats, values: Floats | float) -> Floats:
        eeg[self.row] = values
        return eeg


def _loose_electrode(own: Disturbance, eeg: Floats, times_s: Floats) -> Floats:
    return own.with_electrode(eeg, 60 * own.noise(len(times_s))[0])


def _popping_electrode(own: Disturbance, eeg: Floats, times_s: Floats) -> Floats:
    since_pop_s = np.minimum(times_s % 1.7, times_s % 2.9)
    return own.with_electrode(eeg, eeg[own.row] + 400 * own.size * np.exp(-since_pop_s / 0.25))


def _swapped_leads(own: Disturbance, eeg: Floats, times_s: Floats) -> Floats:
    pair = [own.row, (own.row + len(eeg) // 2) % len(eeg)]
    eeg[pair] = eeg[pair[::-1]]
    return eeg


def _sine(microvolts: float, hz: float) -> Callable[[Disturbance, Floats, Floats], Floats]:
    return lambda own, eeg, times_s: eeg + microvolts * own.size * own.pattern * np.sin(2 * np.pi * hz * times_s)


# Each with the band of the noise that it needs, in Hz.
_KINDS: dict[str, tuple[Callable[[Disturbance, Floats, Floats], Floats], tuple[float, float] | None]] = {
    "loose-electrode": (_loose_electrode, (0.3, 20)),
    "popping-electrode": (_popping_electrode, None),
    "flat-electrode": (lambda own, eeg, times_s: own.with_electrode(eeg, 0.0), None),
    "railed-electrode": (lambda own, eeg, times_s: own.with_electrode(eeg, _RAIL_UV), None),
    "loose-reference": (lambda own, eeg, times_s: eeg + 40 * own.noise(len(times_s))[0], (0.5, 12)),
    "motor": (_sine(40, 7.1), None),
    "alpha": (lambda own, eeg, times_s: eeg + 30 * own.pattern * own.noise(len(times_s))[0], (9, 11)),
    "mains": (_sine(3000, 50.02), None),
    "mains-60": (_sine(3000, 59.97), None),
    "sweat": (lambda own, eeg, times_s: eeg + 300 * own.noise(len(times_s)), (0.02, 0.15)),
    "gain": (lambda own, eeg, times_s: eeg * 3**own.size, None),
    "electrode-gain": (lambda own, eeg, times_s: own.with_electrode(eeg, eeg[own.row] * 3**own.size), None),
    "swapped-leads": (_swapped_leads, None),
    "inverted": (lambda own, eeg, times_s: -eeg, None),
    "cap-off": (lambda own, eeg, times_s: 15 * own.noise(len(times_s)), (0.5, 30)),
}
KINDS = tuple(_KINDS)


def check_kind(kind: str) -> None:
    if kind not in _KINDS:
        raise VolitionError(f"{kind!r} is not a disturbance. Use {', '.join(KINDS)}.")
