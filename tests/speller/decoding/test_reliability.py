import numpy as np
import pytest

from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.reliability import PolarityTest, SpreadMonitor

MODEL = ScoreModel(non_target_mean=0.0, target_effect=2.0, refractory_effect=1.0, sd=1.0)
GROUPS = [(key,) for key in range(6)] * 10


@pytest.mark.parametrize(("spread", "tempered"), [(1.0, 5.0), (1.5, 5.0), (2.0, 2.0), (3.1, None)])
def test_evidence_is_divided_by_the_square_of_the_spread(spread, tempered):
    monitor = SpreadMonitor()
    for _ in range(10):
        monitor.tempered(-0.6745 * spread, MODEL)
    assert monitor.tempered(5.0, MODEL) == pytest.approx(tempered)


def test_large_responses_are_not_taken_for_noise():
    monitor = SpreadMonitor()
    assert [monitor.tempered(score, MODEL) for score in [6.0, -0.5] * 20][-2] == 6.0


def selections_until_inverted(effect, sd=1.0):
    test, rng = PolarityTest(), np.random.default_rng(0)
    for count in range(1, 200):
        scores = rng.normal(0, sd, len(GROUPS)) + effect * np.array([group == (count % 6,) for group in GROUPS])
        if test.add(GROUPS, scores, -scores, MODEL):
            return count
    return None


def test_only_an_inverted_response_inverts_the_eeg():
    assert selections_until_inverted(-2) <= 3
    assert [selections_until_inverted(*each) for each in ((2,), (0,), (0, 5))] == [None] * 3
