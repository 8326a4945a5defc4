"""Adding a simulated disturbance to a real recording."""

from dataclasses import replace

import numpy as np

from volition.calibration.runs import Run
from volition.drivers.simulator.disturbances import USUAL_PLACE, Disturbance
from volition.signals.engine import Preprocessing
from volition.signals.unit_detection import detect_unit

_USUAL_UV, _LEAST_UV, _MOST_UV = 10.0, 2.0, 50.0


def disturbed(run: Run, preprocessing: Preprocessing, kind: str, size: float = 1.0, place: int = USUAL_PLACE) -> Run:
    """Some recordings are in converter units. To those it is added as if each channel's EEG were of the usual size."""
    info, eeg = detect_unit(run.recording.info, run.recording.eeg).info, run.recording.eeg
    if (covariance := preprocessing.usual_covariance) is not None:
        sds = dict(zip(preprocessing.channels, np.sqrt(np.diag(covariance)), strict=True))
        if not _LEAST_UV < min(sds.values()) <= max(sds.values()) < _MOST_UV:
            scales = [_USUAL_UV / sds.get(channel.name, _USUAL_UV) for channel in info.channels]
            channels = (
                replace(each, microvolts_per_unit=each.microvolts_per_unit * scale)
                for each, scale in zip(info.channels, scales, strict=True)
            )
            info = replace(info, channels=tuple(channels))
    eeg = Disturbance(kind, info, size, place).add_to(replace(eeg, samples=eeg.samples.astype(float)))
    return replace(run, recording=replace(run.recording, eeg=eeg))
