import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from volition.classifiers import Reconvolution

PATTERN = np.array([0.2, 1.0, 0.5])
WAVE = np.sin(np.linspace(0, 2 * np.pi, 10))


def random_codes(count, seed, frames=120):
    return np.random.default_rng(seed).integers(2, size=(count, frames)).repeat(2, axis=1).astype(float)


def eeg_for(codes, delay=10, seed=0, size=1.0):
    """An onset evokes ``WAVE``, and an offset a smaller one of the other sign, in noise that is far from white."""
    changes = np.diff(codes, prepend=0)
    events = np.maximum(changes, 0) - 0.4 * np.maximum(-changes, 0)
    source = size * signal.lfilter(np.append(np.zeros(delay), WAVE), 1, events)
    noise = np.random.default_rng(seed).normal(size=(len(codes), 3, codes.shape[1]))
    return PATTERN[:, None] * source[:, None] + signal.lfilter([1], [1, -0.8], noise)


def test_it_learns_the_response_to_an_onset_and_an_offset_and_their_pattern():
    codes = random_codes(20, 0)
    model = Reconvolution(codes, order=0, response_seconds=0.3).fit(eeg_for(codes, size=3), np.arange(20))
    onset, offset, _ = model.responses_[0]
    assert np.corrcoef(onset[10:20], WAVE)[0, 1] > 0.98
    assert offset[10:20] @ onset[10:20] / (onset @ onset) == pytest.approx(-0.4, abs=0.1)
    assert_allclose(model.patterns_[0] / model.patterns_[0].max(), PATTERN, atol=0.15)


@pytest.mark.parametrize("delay", [5, 50])
def test_one_fit_serves_other_codes_whatever_the_delay(delay):
    codes, others = random_codes(8, 0), random_codes(40, 1)
    model = Reconvolution(codes, n_components=1).fit(eeg_for(codes, delay), np.arange(8))
    assert delay <= np.abs(model.responses_[0, 0]).argmax() < delay + 12
    assert model.set_params(codes=others).score(eeg_for(others, delay, seed=1), np.arange(40)) > 0.95
