"""Reading EDF, BDF, GDF, BrainVision and FIF through MNE."""

import warnings
from pathlib import Path

import mne
import numpy as np

from volition.drivers.files.recording import MOST_FILE_BYTES, Recording, from_arrays, trigger_markers
from volition.drivers.headers import Header, recognise
from volition.drivers.markers.dialect import Marker
from volition.signals.errors import VolitionError

_BIOSEMI_TRIGGER_BITS = 0xFFFF  # The rest of its status channel is about the amplifier.


def read(path: Path, stream: str | None) -> Recording:
    try:
        with warnings.catch_warnings(record=True, action="always") as caught, mne.utils.use_log_level("WARNING"):
            mne.utils.logger.disabled = True  # It would print its warnings to standard output too.
            raw = mne.io.read_raw(path, preload=False)
            recognise(Header(path.name, "EEG", raw.info["sfreq"], len(raw.ch_names)))
            if 8 * len(raw.ch_names) * int(raw.n_times) > 2 * MOST_FILE_BYTES:
                raise ValueError("it unpacks to more than Volition takes")
            samples = raw.get_data()
    except VolitionError:
        raise
    except Exception as error:  # MNE lets through whatever a damaged file provokes.
        reason = str(error).partition("\n")[0][:150] or type(error).__name__
        raise VolitionError(
            f"{path} is not a recording that MNE can read ({reason}). Use another copy of it."
        ) from error
    finally:
        mne.utils.logger.disabled = False
    rate_hz, kinds = float(raw.info["sfreq"]), raw.get_channel_types()
    times_s = np.arange(samples.shape[1]) / rate_hz
    notes = raw.annotations
    markers = [
        Marker(float(onset_s - raw.first_time), str(text))
        for onset_s, text in zip(notes.onset, notes.description, strict=True)
    ]
    for row, kind in enumerate(kinds):
        if kind == "stim":
            codes = np.nan_to_num(samples[row]).round().astype(np.int64)
            markers += trigger_markers(
                codes & _BIOSEMI_TRIGGER_BITS if path.suffix.lower() == ".bdf" else codes, times_s
            )
        else:
            samples[row] *= 1e6
    cut_short = any("does not match the file size" in str(each.message) for each in caught or ())
    return from_arrays(
        path,
        samples,
        rate_hz,
        list(dict.fromkeys(markers)),
        labels=raw.ch_names,
        types=["bad" if name in raw.info["bads"] else kind for name, kind in zip(raw.ch_names, kinds, strict=True)],
        warnings=["The file's length does not match its header; it was read as far as it goes."] * cut_short,
    )
