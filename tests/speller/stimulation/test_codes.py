from itertools import chain, groupby

import numpy as np
import pytest

from volition.speller.decoding.code_likelihood import SWITCH_SCORES
from volition.speller.decoding.code_model import flash_edges
from volition.speller.decoding.likelihood import Posterior
from volition.speller.stimulation.codes import CodeStimulation
from volition.speller.stimulation.stimulus import Stimulus


def stimulation():
    return CodeStimulation(Stimulus(), np.random.default_rng(0))


def brightness(presentations, count):
    """Keys x frames."""
    return np.array([np.isin(range(count), frame.lit) for frame in chain.from_iterable(presentations)], float).T


@pytest.mark.parametrize("shown", [range(36), range(2, 35)])
def test_half_of_the_shown_keys_are_bright_and_every_frame_is_marked(shown):
    frames = list(chain.from_iterable(stimulation().adaptive((6, 6), shown, 2, lambda: None, 3)))
    assert sum(frame.duration_s for frame in frames) == pytest.approx(2)
    for frame in frames:
        assert sorted(frame.lit + frame.dark) == list(shown)
        assert abs(len(frame.lit) - len(frame.dark)) <= 1
        assert [event.keys for event in frame.events] == [frame.lit]
    assert {len(list(run)) for key in shown for _, run in groupby(key in frame.lit for frame in frames)} == {1, 2}


def test_the_likeliest_keys_and_neighbours_get_the_most_unlike_codes():
    probabilities = np.full(36, 0.1 / 34)
    probabilities[[0, 35]] = 0.45

    def distances(presentations):
        edges = flash_edges(brightness(presentations, 36)).reshape(36, -1)
        return np.abs(edges[:, None] - edges).sum(axis=2)

    posterior = Posterior(probabilities, 0, 0, SWITCH_SCORES)
    with_prior = distances(stimulation().adaptive((6, 6), range(36), 5, lambda: posterior, None))
    assert with_prior[0, 35] == with_prior.max() > 1.2 * np.median(with_prior)
    plain, (rows, columns) = distances(stimulation().repeated((6, 6), 5, None)), np.divmod(range(36), 6)
    apart = np.maximum(np.abs(rows - rows[:, None]), np.abs(columns - columns[:, None]))
    assert plain[apart == 1].mean() > 1.04 * plain[apart > 1].mean()


@pytest.mark.parametrize(("is_attending", "share"), [(False, 0.24), (True, 1)])
def test_a_rest_flickers_in_short_bursts_until_the_person_seems_to_look(is_attending, share):
    frames = list(chain.from_iterable(stimulation().two_keys(10, lambda: is_attending, None)))
    assert sum(frame.duration_s for frame in frames if frame.lit or frame.dark) == pytest.approx(10 * share)
