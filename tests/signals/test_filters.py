import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from volition.signals import filters

PRIVATE_PARTS = {
    "gone": None,
    "renamed": SimpleNamespace(),
    "other arguments": SimpleNamespace(_sosfilt=lambda sections, samples: None),
    "no longer in place": SimpleNamespace(_sosfilt=lambda sections, samples, state: samples),
}


@pytest.mark.parametrize("change", PRIVATE_PARTS)
def test_filtering_survives_a_change_in_scipys_private_core(monkeypatch, change):
    monkeypatch.setitem(sys.modules, "scipy.signal._sosfilt", PRIVATE_PARTS[change])
    monkeypatch.setattr(filters, "_filter_in_place", filters.quickest_filter())
    noise, band = np.random.default_rng(0).normal(size=(3, 500)), filters.Band(1, 12)
    causal = filters.CausalFilter(band, 250, 3)
    filtered = np.hstack([causal(piece) for piece in np.split(noise, [1, 40], axis=1)])
    np.testing.assert_allclose(filtered, signal.sosfilt(band.sections(250), noise - noise[:, :1]), atol=1e-12)
