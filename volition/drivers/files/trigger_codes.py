"""Trigger channels as the codes that were sent, whatever scale the file or MNE has put on them."""

from pathlib import Path

import mne
import numpy as np

from volition.drivers.files.edf_records import EdfRecords
from volition.drivers.intake.labels import role_of
from volition.signals.arrays import Floats
from volition.signals.channels import Role

_BIOSEMI_TRIGGER_BITS = 0xFFFF  # The rest of its status channel is about the amplifier.
_PER_VOLT = 1e6
_TOLERANCE = 0.1


def restore_codes(samples: Floats, raw: mne.io.BaseRaw, path: Path, edf: EdfRecords | None) -> None:
    """Make each trigger channel of ``samples`` whole numbers, in place. One that holds none is left as it is."""
    for row, kind in enumerate(raw.get_channel_types()):
        if kind != "stim" and role_of(raw.ch_names[row]) is not Role.TRIGGER:
            continue
        if edf and (codes := edf.codes(row, samples.shape[1])) is not None:
            samples[row] = codes
        elif path.suffix.lower() == ".vhdr":  # The numbers in the file's own unit, be it µV, mV or none.
            samples[row] = raw.get_data([row])[0] / raw.info["chs"][row]["range"]
        samples[row] = _as_codes(samples[row])
        if kind == "stim" and path.suffix.lower() == ".bdf":
            bits = np.nan_to_num(samples[row]).round().astype(np.int64) & _BIOSEMI_TRIGGER_BITS
            samples[row] = bits & ~(np.bitwise_and.reduce(bits) & 0xFF00)  # Inputs that are not wired stay high.


def _as_codes(values: Floats) -> Floats:
    """A program that takes the codes for a voltage makes them a million times larger or smaller."""
    known = values[np.isfinite(values)]
    millions = (known / _PER_VOLT).round()
    if millions.any() and np.allclose(known, millions * _PER_VOLT, rtol=1e-6, atol=0.5):
        return (values / _PER_VOLT).round()
    for factor in (1, _PER_VOLT):
        codes = (known * factor).round()
        if codes.any() and np.abs(known * factor - codes).max() < _TOLERANCE:
            return (values * factor).round()
    return values
