import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss

from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.no_control import NoControlTracker

MODEL = ScoreModel(non_target_mean=1, target_effect=4, refractory_effect=2, sd=2)


def by_the_equation(flashes, prior, no_control_prior):
    """The module's equation for ``MODEL``, one term at a time. The last hypothesis is the no-control state."""
    nodes = list(zip(*hermegauss(3), strict=True))
    totals = np.zeros(len(prior) + 1)
    for key, gain, offset, weight in (
        (key, 1 + 0.12 * a, 0.2 * b, wa * wb) for key in range(len(totals)) for a, wa in nodes for b, wb in nodes
    ):
        for number, (keys, score) in enumerate(flashes):
            if score is None:
                continue
            is_refractory = key in keys and any(key in each for each, _ in flashes[max(0, number - 3) : number])
            rate = 0.06 if key == len(prior) else 0.99 if key in keys else 0.005
            z, sd = (np.clip(score, -7, 13) - 1) / 2 - offset, 1
            if number == 0:
                z, sd, rate = z - 0.35, 1.3, max(rate, 0.4)
            effect = 2 if key == len(prior) else gain * (1 if is_refractory else 2)
            with_erp, without = np.exp(-0.5 * ((z - np.array([effect, 0])) / sd) ** 2)
            weight *= rate * with_erp + (1 - rate) * without + 1e-5
        totals[key] += weight
    totals *= [*(prior * (1 - no_control_prior)), no_control_prior]
    return totals / totals.sum()


def test_the_posterior_follows_its_equation():
    flashes = [((0,), 4), ((1, 2), 0), ((0,), 5), ((2,), None), ((1,), 99), ((2,), -99), ((0,), 6), ((1,), 3)]
    prior = np.array([0.2, 0.3, 0.5])
    evidence = MODEL.begin(prior, 0.1)
    for count, flash in enumerate(flashes, 1):
        evidence.add(*flash)
        assert np.append(*evidence.posterior()) == pytest.approx(by_the_equation(flashes[:count], prior, 0.1))


def test_a_fit_finds_the_distributions_in_spite_of_artefacts():
    rng = np.random.default_rng(0)
    is_target = rng.random(30_000) < 1 / 6
    is_refractory = np.array([is_target[max(0, at - 3) : at].any() for at in range(len(is_target))])
    scores = rng.normal(1 + is_target * np.where(is_refractory, 2, 4), 2)
    scores[5] = 500
    assert vars(ScoreModel.fit(scores, is_target)) == pytest.approx(vars(MODEL), abs=0.1)


def test_targets_that_score_lower_give_no_effect():
    is_target = np.arange(600) % 6 == 0
    model = ScoreModel.fit(np.random.default_rng(0).normal(-2.0 * is_target), is_target)
    assert (model.target_effect, model.refractory_effect) == (0, 0)


def test_the_prior_of_no_control_is_carried_over():
    tracker, priors = NoControlTracker(), []
    for posterior in (0.5, 1, 0.5, 0):
        tracker.carry_over(posterior)
        priors.append(tracker.prior(is_paused=False))
    assert priors == pytest.approx([0.1 + 0.5 * 0.5, 0.6, 0.1 + 0.88 * 0.5, 0.1])


def test_the_time_away_adds_up_to_ninety_seconds():
    tracker = NoControlTracker()
    for _ in range(2):
        tracker.add_time_away(179, 0.5)
        assert not tracker.is_time_to_rest
        tracker.add_time_away(0.5, 1)
        assert tracker.is_time_to_rest
        tracker.reset_time_away()


def test_with_few_targets_the_two_effects_are_drawn_together():
    scores, is_target = np.tile([1.0, -1.0], 50), np.isin(np.arange(100), (10, 11))
    scores[is_target] = 4, 2
    model = ScoreModel.fit(scores, is_target)
    assert (model.target_effect, model.refractory_effect) == pytest.approx(((4 + 5 * 3) / 6, (2 + 5 * 3) / 6))
