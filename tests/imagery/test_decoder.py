"""The decoder's rules, with a scorer whose scores are fixed."""

import json

import numpy as np
import pytest
from scipy.special import expit

from tests.support import stream_info
from volition.imagery.command_rates import Change
from volition.imagery.decoder import ImageryDecoder, ImagerySettings, Trial, scored_trials
from volition.imagery.parameters import ControlParameters, ImageryParameters, trial_window
from volition.signals.channels import Chunk
from volition.signals.engine import Epoch, EpochWindow, Preprocessing
from volition.signals.events import Cue, Flash
from volition.signals.filters import Band
from volition.signals.rejections import Rejection

RATE_HZ, START_S = 128, 2.0


def sine(seconds, microvolts=10.0):
    """In the middle of the band, so that the filter keeps its amplitude."""
    times_s = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    return Chunk(np.tile(microvolts * np.sin(2 * np.pi * 15 * times_s), (2, 1)), START_S + times_s)


def decode(chunk, cues=(), score=1.0, limit=300.0, microvolts=None, window_s=1.5, **settings):
    """Every window scores ``score`` for left and its negative for right. The trial gain is 0.5."""
    control = ControlParameters(4.0, window_s, 0.5, 1.0, np.zeros(2), np.zeros(2), limit)
    parameters = ImageryParameters(("left", "right"), (lambda samples, rate_hz: np.array([score, -score]),), control)
    preprocessing = Preprocessing(("Ch1", "Ch2"), RATE_HZ, Band(7, 32), microvolts)
    settings = ImagerySettings(**{"smoothing_s": 0.0, "adapt": False, **settings})
    decoder = ImageryDecoder(stream_info(rate_hz=RATE_HZ), preprocessing, parameters, settings)
    assert decoder.feed(chunk, cues) + decoder.finish() == decoder.trials
    return decoder


def test_the_defaults_are_those_of_the_manual():
    assert ImagerySettings() == ImagerySettings(smoothing_s=0.4, threshold=None, adapt=True, false_commands=0.12)


def test_a_window_is_scored_16_times_a_second_and_only_changes_are_listed():
    decoder = decode(sine(2.5))
    assert [control.stop for control in decoder.new_controls] == list(range(192, 321, 8))
    assert decoder.decisions == [Change(pytest.approx(191 / RATE_HZ), "left")]


def test_the_smoothing_and_the_threshold_delay_the_command():
    # α is a half, so the log odds are 1, 1.5, 1.75: the third is the first above logit(0.83) = 1.59.
    decoder = decode(sine(2), smoothing_s=1 / 16, threshold=0.83)
    assert [control.decision for control in decoder.new_controls[:4]] == [None, None, 0, 0]


@pytest.mark.parametrize(("microvolts", "decision", "rejected"), [(250, 0, 0), (320, None, 9)])
def test_a_window_over_the_amplitude_limit_gives_rest(microvolts, decision, rejected):
    decoder = decode(sine(2, microvolts))
    assert decoder.latest.decision == decision
    assert decoder.rejection_counts()[0].rejected[Rejection.AMPLITUDE] == rejected
    assert len(decoder.warnings()) == (1 if rejected else 0)


@pytest.mark.parametrize(("ratio", "predicted"), [(20, "left"), (30, None), (1 / 80, "left"), (1 / 120, None)])
def test_eeg_far_from_the_calibrations_amplitude_is_rejected(ratio, predicted):
    decoder = decode(sine(5, ratio * np.sqrt(2)), [Cue(START_S + 0.5)], microvolts=1.0)
    assert decoder.name(decoder.latest.decision) == decoder.trials[0].predicted == predicted
    assert decoder.engine.rejections.rejected[Rejection.AMPLITUDE] == (0 if predicted else 1)


def test_the_command_stops_while_samples_are_missing():
    chunk = sine(6)
    chunk.samples[:, 3 * RATE_HZ : 4 * RATE_HZ] = np.nan
    decoder = decode(chunk, [Cue(START_S + 1, "left")])
    assert [change.decision for change in decoder.decisions] == ["left", None, "left"]
    assert [change.time for change in decoder.decisions[1:]] == pytest.approx([3 + 7 / RATE_HZ, 5.5 - 1 / RATE_HZ])
    assert decoder.trials == [Trial(None, "left", None, None)]


def test_a_trial_has_its_own_gain_and_the_target_that_the_cursor_reached():
    (trial,) = decode(sine(6), [Cue(START_S + 1, "left")], score=-2).trials
    assert trial == Trial("right", "left", pytest.approx(expit(2)), "right")


def test_the_cursor_reaches_no_target_after_the_trials_end():
    # At a probability of 0.88 the cursor needs 1.36 s, after the reaction time of 1 s.
    cues = [Cue(START_S + 1, "left", 2.3), Cue(START_S + 4, "left", 2.5)]
    assert [trial.reached for trial in decode(sine(8), cues).trials] == [None, "left"]


@pytest.mark.parametrize("trials_only", [False, True])
def test_a_trial_is_corrected_by_the_drift_known_at_its_start(trials_only):
    # The epoch starts at 6 s. The windows that end at 1.5, 2, ... 6 s add 5 s to the calibration's 30 s.
    (trial,) = decode(sine(10), [Cue(START_S + 5.5)], adapt=True, trials_only=trials_only).trials
    assert trial.probability == pytest.approx(expit(1 - 5 / 35))


def test_the_drift_is_updated_by_the_first_window_and_then_every_eighth():
    drifts = [control.drift[0] for control in decode(sine(2.5), adapt=True, window_s=1.25).new_controls]
    assert np.flatnonzero(np.diff(drifts, prepend=0)).tolist() == [0, 8, 16]


def test_a_trial_waits_until_every_window_within_it_has_been_scored():
    decoder = decode(sine(2))
    decoder._pending_epochs.extend([Epoch(Cue(0, "left"), None, 400), Epoch(Cue(1, "right"), None, 800)])
    assert [len(decoder._classify_ready_trials(next_stop)) for next_stop in (399, 400, 401, 801)] == [0, 0, 1, 1]


def test_no_drift_is_subtracted_before_the_first_window():
    (trial,) = decode(sine(5), [Cue(START_S)], adapt=True).trials
    assert trial.probability == pytest.approx(expit(1))


def test_accuracy_counts_only_finished_trials_of_known_classes():
    labels = json.loads('["left", "left", "right", "feet", null, "left"]')  # New strings, as markers give.
    decoder = decode(sine(17), [Cue(START_S + 1 + 3 * index, label, 3) for index, label in enumerate(labels)])
    result = decoder.result()
    assert (result.accuracy, result.hits, len(scored_trials(result.trials))) == (pytest.approx(2 / 3), 2, 4)


def test_the_run_ends_after_the_wanted_number_of_trials():
    cues = [Cue(START_S + index, "left", 1) for index in range(3)]
    assert [(len(each.trials), each.done) for each in (decode(sine(5), cues, trials=n) for n in (2, 4))] == [
        (2, True),
        (3, False),
    ]


@pytest.mark.parametrize(
    ("event", "window"),
    [
        (Cue(0), EpochWindow(0.5, 350)),
        (Cue(0, duration_s=9), EpochWindow(0.5, 350)),
        (Cue(0, duration_s=2), EpochWindow(0.5, 150)),
        (Cue(0, duration_s=1.25), EpochWindow(0.25, 100)),
        (Cue(0, duration_s=0.3), EpochWindow(0, 100)),
        (Flash(0), None),
    ],
)
def test_a_trials_epoch_starts_half_a_second_after_its_cue_and_lasts_at_least_one(event, window):
    assert trial_window(event, 100, 4.0) == window
