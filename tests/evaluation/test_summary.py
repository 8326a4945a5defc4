"""The remark on noise comes from the number of examples."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from volition.evaluation.comparison import Figures
from volition.evaluation.imagery import COMPARISON
from volition.evaluation.measures import Measured, Row
from volition.evaluation.summary import remark_on_noise, standard_error


@pytest.mark.parametrize(("people", "trials", "margin"), [(1, 100, "0.098"), (1, 400, "0.049"), (4, 100, "0.049")])
def test_four_times_the_trials_halve_the_margin(people, trials, margin):
    results = [
        Measured([Row(str(person), method, None, Figures(accuracy=0.5))], [], [trials // 2] * 2)
        for method in ("auto", "csp")
        for person in range(people)
    ]
    assert f"{people * trials} held-out trials, so it is uncertain by about ±{margin}" in remark_on_noise(
        results, COMPARISON
    )


def test_the_error_of_an_auc_is_that_of_repeated_experiments():
    rng, labels = np.random.default_rng(0), np.arange(360) % 6 == 0
    aucs = [roc_auc_score(labels, rng.normal(labels * 1.0)) for _ in range(200)]
    assert standard_error("auc", np.mean(aucs), [300, 60]) == pytest.approx(np.std(aucs), rel=0.25)  # It errs high.


def test_a_perfect_score_on_a_few_trials_is_not_certain():
    assert standard_error("accuracy", 1.0, [5, 5]) > 0.08
