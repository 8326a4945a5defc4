"""Which trials a calibration leaves out, and when it stops."""

import numpy as np
import pytest

from volition.calibration.imagery.trials import Trials, without_artefacts
from volition.calibration.learning_curve import adds_little
from volition.signals.engine import Preprocessing
from volition.signals.filters import Band


@pytest.mark.parametrize(("peaks", "limit"), [([20, 20, 20, -300, -301], 300), ([900, 900, 1000, 3000, 3001], 3000)])
def test_the_limit_is_300_microvolts_or_three_times_the_median_peak(peaks, limit):
    epochs = np.array(peaks, float)[:, None, None] * [[0, 1]]
    kept = without_artefacts(Trials(Preprocessing(("C3",), 100, Band(7, 32)), epochs, np.arange(5), np.zeros(5)))
    assert (kept.labels.tolist(), kept.artefacts, kept.artefact_microvolts) == ([0, 1, 2, 3], 1, limit)


@pytest.mark.parametrize(
    ("whole", "count", "stops"), [(1.2**0.5, 8, True), (1.3**0.5, 8, False), (9, 37, False), (9, 39, True)]
)
def test_calibration_stops_when_two_more_rounds_would_save_under_five_percent(whole, count, stops):
    assert adds_little(whole, 1, count) == stops
