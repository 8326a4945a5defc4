"""Learning with no labels, from simulated features: white noise, and a template's ERP on targets."""

import numpy as np
import pytest

from volition.speller.decoding.em import TARGET_EFFECTS, Background, SelectionEpochs
from volition.speller.decoding.erp_templates import BIN_COUNT, BIN_S, delayed_templates
from volition.speller.decoding.likelihood import ScoreModel
from volition.speller.decoding.unsupervised import CrossValidatedDistance, UnsupervisedEvidence, UnsupervisedLearner

TEMPLATES = delayed_templates(("Pz", "PO7"), is_delay_measured=False)
ERP = TEMPLATES.erps[1] / np.linalg.norm(TEMPLATES.erps[1])
UNIFORM = np.full(6, 1 / 6)


@pytest.fixture
def learner():
    yield (made := UnsupervisedLearner(TEMPLATES))
    made.close()


def select(learner, rng, target, d_prime=2.5, repetitions=10, start_s=0, erp=ERP):
    evidence = UnsupervisedEvidence(learner).begin(UNIFORM, 0.2)
    for number, key in enumerate(np.concatenate([rng.permutation(6) for _ in range(repetitions)]).tolist()):
        features = rng.normal(size=(2, BIN_COUNT)) + (d_prime * erp if key == target else 0)
        evidence.set_epoch(start_s + number, features)
        evidence.add((key,), learner.score(features))
    posterior = np.append(*evidence.posterior())
    learner.learn(evidence.selection)
    return evidence.selection, posterior


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_never_taken_for_an_erp(learner, seed):
    rng = np.random.default_rng(seed)
    posteriors = [select(learner, rng, None)[1] for _ in range(6)]
    assert not learner.has_found_erp
    assert UnsupervisedEvidence(learner).known_scores() is None
    assert np.mean(posteriors, axis=0)[-1] > 0.5


def test_an_erp_is_found_at_a_bayes_factor_of_about_a_thousand(learner, monkeypatch):
    rng, found = np.random.default_rng(0), []
    log_joint = np.log(np.full((len(TEMPLATES.priors), 7, 7), 1 / (len(TEMPLATES.priors) * 49)))
    for log_bayes_factor in (4, -1, 3.9, 0.2, -20):
        monkeypatch.setattr(learner, "log_joint", lambda *_, added=log_bayes_factor: log_joint + added)
        select(learner, rng, None, repetitions=2)
        found.append(learner.has_found_erp)
    assert found == [False, False, False, True, True]


def test_attended_keys_are_found_and_label_their_flashes(learner):
    rng, targets, wanted = np.random.default_rng(0), (2, 5, None, 0), {}
    for number, target in enumerate(targets):
        selection, posterior = select(learner, rng, target, start_s=100 * number)
        assert posterior.argmax() == (6 if target is None else target)
        assert selection.times_s[0] == 100 * number + 1  # The first flash startles, and is left out.
        if target is not None:
            wanted |= {at: keys == (target,) for at, keys in zip(selection.times_s, selection.groups, strict=True)}
    assert learner.has_found_erp
    assert learner.labels() == wanted


def test_an_inverted_erp_is_found_in_the_first_selection(learner):
    assert select(learner, np.random.default_rng(0), 2, repetitions=15, erp=-ERP)[1][2] > 0.95


def test_an_erp_that_is_like_no_template_is_found_in_the_first_selection(learner):
    erp = np.outer([1, -1], (-1) ** np.arange(BIN_COUNT)) / np.sqrt(2 * BIN_COUNT)
    assert select(learner, np.random.default_rng(0), 2, d_prime=3, repetitions=20, erp=erp)[1][2] > 0.95


def test_a_response_to_every_flash_and_overlapping_epochs_are_no_evidence_for_a_key():
    rng, log_ratios = np.random.default_rng(0), []
    for _ in range(20):
        keys = np.concatenate([rng.permutation(6) for _ in range(20)])
        eeg = rng.normal(size=(2, 4 * len(keys) + BIN_COUNT))
        epochs = np.array([eeg[:, 4 * each : 4 * each + BIN_COUNT] + 10 * ERP for each in range(len(keys))])
        times_s = list(4 * BIN_S * np.arange(len(keys)))
        selection = SelectionEpochs(np.ones(7), times_s, list(epochs), [(key,) for key in keys])
        log_ratios.append(CrossValidatedDistance(Background.of(epochs), np.ones(BIN_COUNT), 6).log_ratios(selection))
    assert np.mean(np.exp(log_ratios)) < 1


def test_until_an_erp_is_found_looking_away_is_as_likely_as_not(learner):
    assert UnsupervisedEvidence(learner).begin(UNIFORM, 0.2).selection.prior[-1] == 0.5
    learner.has_found_erp = True
    assert UnsupervisedEvidence(learner).begin(UNIFORM, 0.2).selection.prior == pytest.approx([0.8 / 6] * 6 + [0.2])


def test_a_few_flashes_are_no_evidence_and_teach_nothing(learner):
    _, posterior = select(learner, np.random.default_rng(0), 2, d_prime=30, repetitions=1)
    assert posterior == pytest.approx([0.5 / 6] * 6 + [0.5])
    assert learner.labels() == {}


def test_a_deleted_key_becomes_400_times_less_likely(learner):
    selection, _ = select(learner, np.random.default_rng(0), 2, repetitions=2)
    learner.note_deletion(selection, 2)
    assert (selection.prior[1] / selection.prior[2], selection.prior.sum()) == pytest.approx((400, 1))


def test_the_expected_target_effect_starts_at_its_prior_and_creeps_up_between_selections(learner, monkeypatch):
    priors, effects = np.array([0.2, 0.25, 0.25, 0.17, 0.08, 0.04, 0.01]), TARGET_EFFECTS
    effect = priors @ effects
    assert vars(learner.score_model) == pytest.approx(vars(ScoreModel(-effect / 6, effect, 0.85 * effect, 1)))
    only_the_third = np.full((len(TEMPLATES.priors), 7, 7), -1e3)
    only_the_third[:, 2] = 0
    monkeypatch.setattr(learner, "log_joint", lambda *_: only_the_third)
    select(learner, np.random.default_rng(0), None, repetitions=2)
    moved = 0.05 * effects[1] + 0.75 * effects[2] + 0.2 * effects[3]
    assert learner.score_model.target_effect == pytest.approx(0.997 * moved + 0.003 * effect)
