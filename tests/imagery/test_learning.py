"""Learning from judged trials, on noise in which each class weakens one channel."""

import numpy as np
import pytest

from tests.support import stream_info
from volition.imagery import learning
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.learning import Learner, fit_stack
from volition.imagery.parameters import ControlParameters, ImageryParameters, LearntTrials
from volition.signals.channels import Chunk
from volition.signals.engine import Preprocessing
from volition.signals.events import Cue
from volition.signals.filters import Band

RATE_HZ, SIDES = 80, np.array([1.0, -1.0])
CONTROL = ControlParameters(2.0, 1.0, 1.0, 1.0, np.zeros(2), np.zeros(2), 300.0)


def epoch(rng, weakened, seconds=1.5):
    samples = rng.normal(0, 10, (2, round(seconds * RATE_HZ)))
    if weakened is not None:
        samples[weakened] *= 0.4
    return samples


def judged(learner, count, eeg=lambda label: label, calibrated=lambda label: 0, cue=lambda label: label):
    """Whether each trial was judged rightly. The functions say what the EEG, the old model and the cue give."""
    rng, right = np.random.default_rng(learner.added), []
    for label in rng.integers(2, size=count).tolist():
        scores = (calibrated(label) + rng.normal(0, 0.3)) * SIDES
        log_odds = learner.judge(epoch(rng, eeg(label)), scores, 0, True, cue(label))
        right.append((scores if log_odds is None else log_odds).argmax() == label)
    return np.array(right)


@pytest.fixture
def learner():
    return Learner(None, CONTROL, 2, RATE_HZ, 0.5)


def test_it_learns_what_the_calibration_missed_and_follows_a_change(learner, monkeypatch):
    monkeypatch.setattr(learning, "HALF_LIFE_TRIALS", 15)
    assert judged(learner, 60)[20:].mean() > 0.9
    assert judged(learner, 60, eeg=lambda label: 1 - label)[35:].mean() > 0.9  # The later trials count for more.


def test_a_good_calibration_stays_in_charge_when_there_is_nothing_to_learn(learner):
    assert judged(learner, 100, eeg=lambda label: None, calibrated=lambda label: SIDES[label]).mean() > 0.95


def test_it_recovers_from_trials_in_which_the_person_did_not_follow_the_cues(learner):
    rng = np.random.default_rng(9)
    judged(learner, 60, calibrated=lambda label: SIDES[label], cue=lambda label: int(rng.integers(2)))
    assert judged(learner, 30, calibrated=lambda label: SIDES[label])[10:].mean() >= 0.95


def test_only_the_newest_trials_are_kept(learner, monkeypatch):
    monkeypatch.setattr(learning, "MOST_TRIALS", 20)
    judged(learner, 30)
    assert (len(learner.trials.features), len(learner.trials.labels), learner.added) == (20, 20, 30)


def test_the_ridge_is_credited_only_with_what_it_predicts_unseen():
    rng, labels = np.random.default_rng(0), np.arange(60) % 2
    unused = [np.zeros(0)] * 4
    noise = LearntTrials(*unused, rng.normal(size=(60, 400)), np.zeros((60, 2)), labels, np.zeros(60, bool))
    assert np.abs(rng.normal(size=(100, 400)) @ fit_stack(noise).weights).mean() < 0.2


def decode(labels, piece=10_000, learn=True, artefact_at=None):
    rng = np.random.default_rng(0)
    samples = np.hstack([epoch(rng, number % 2, 2) for number in range(len(labels) + 1)])
    if artefact_at is not None:
        samples[0, (2 * artefact_at + 1) * RATE_HZ] = 2000
    chunk = Chunk(samples, np.arange(samples.shape[1]) / RATE_HZ)
    parameters = ImageryParameters(
        ("left", "right"), (lambda samples, rate_hz: samples[0, -1] / 1000 * SIDES,), CONTROL
    )
    preprocessing = Preprocessing(("Ch1", "Ch2"), RATE_HZ, Band(7, 32))
    decoder = ImageryDecoder(stream_info(rate_hz=RATE_HZ), preprocessing, parameters, ImagerySettings(learn=learn))
    decoder.feed(chunk[:0], [Cue(2.0 * number, label) for number, label in enumerate(labels)][:4])
    cues = [Cue(2.0 * number, label) for number, label in enumerate(labels)][4:]
    for start in range(0, len(chunk), piece):
        decoder.feed(part := chunk[start : start + piece], [each for each in cues if each.time_s in part.stamps_s])
    decoder.finish()
    return decoder


CUED = ["left", "right"] * 7


def test_a_label_is_used_only_after_its_trial_and_chunking_changes_nothing():
    whole, other = decode(CUED), decode([*CUED[:-1], "left"], piece=7)
    assert whole.trials[-1].predicted == other.trials[-1].predicted == "right"
    assert [each.probability for each in other.trials] == pytest.approx([each.probability for each in whole.trials])
    before_s = 2 * len(CUED)
    changes = [[each.decision for each in run.decisions if each.time < before_s] for run in (whole, other)]
    assert changes[0] == changes[1]
    assert {"left", "right"} <= set(changes[0])  # The sliding windows gain from what is learnt too.


@pytest.mark.parametrize(
    ("labels", "how", "learnt"),
    [
        (CUED[:8], {"learn": False}, 0),
        (CUED[:8], {"artefact_at": 7}, 7),
        ([*CUED[:6], None, "feet"], {}, 6),
        (CUED[:5], {}, 0),
    ],
)
def test_only_sound_trials_of_known_classes_are_learnt(labels, how, learnt):
    decoder = decode(labels, **how)
    assert decoder.learner.added == learnt
    assert any("Nothing was learnt" in each for each in decoder.warnings()) == (len(labels) == 5)
