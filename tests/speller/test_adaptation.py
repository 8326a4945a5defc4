import numpy as np

from volition.speller.decoding.adaptation import overlap


def test_an_epoch_without_its_neighbours_holds_only_its_own_response():
    response = np.random.default_rng(0).normal(size=(2, 36))
    onsets, is_target = 7 * np.arange(12), np.isin(np.arange(12), (1, 3, 5, 10))
    eeg = np.zeros((2, 120))
    for onset in onsets[is_target]:
        eeg[:, onset : onset + 36] += response
    epochs = np.array([eeg[:, onset : onset + 36] for onset in onsets])
    own = epochs - overlap(response, onsets.astype(float), is_target)
    np.testing.assert_allclose(own, is_target[:, None, None] * response, atol=1e-12)
