"""c-VEP: every key flickers with its own code of short and long flashes (Thielen et al. 2015).

A bit is a bright frame and a dark one, in either order, so a flash lasts one frame or two. In each frame half of the
keys are bright, which keeps the screen's mean brightness steady. The codes are made as they are shown. Each bit is the
best of some random ones s ∈ {−1, 1}ᴷ, by the least

    Σᵢⱼ aᵢⱼ (exp(Lᵢⱼ) sᵢ sⱼ + exp(Cᵢⱼ) cᵢ cⱼ),    aᵢⱼ = √(pᵢ pⱼ) + a share for neighbours

where p is the posterior, c says whether a key's bit has changed, and L and C are the recent likeness of two keys' bits
and of their changes. Together those fix the onsets and the offsets, so likely keys and neighbours get unlike ones.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from volition.basics.translation import N_
from volition.signals.arrays import Array, Floats
from volition.signals.events import CodeFrame
from volition.speller.decoding.code_steps import STEP_S, STEPS_PER_REPETITION
from volition.speller.decoding.likelihood import Posterior
from volition.speller.stimulation.stimulus import Frame, Presentations, Stimulus

FRAME_S = 1 / 60  # With vsync, it is the nearest whole number of the monitor's frames.

_BITS_PER_STEP = round(STEP_S / (2 * FRAME_S))
_CANDIDATES = 48
_LIKENESS_PER_BIT, _LIKENESS_MEMORY = 0.1, 0.95
_NEIGHBOUR_SHARE = 2.0  # Of the weight that two keys have when all are equally likely.
_BURST_STEPS, _PAUSE_STEPS = 6, 19  # At rest.


class CodeStimulation:
    cue = N_("Look at {key}")
    resting = N_("Resting. Keep looking at a word to choose it.")
    flashes_per_repetition: int | None = STEPS_PER_REPETITION

    def __init__(self, stimulus: Stimulus, rng: np.random.Generator) -> None:
        self._rng = rng

    def repeated(self, shape: tuple[int, int], repetitions: int, target: int | None) -> Presentations:
        return self.adaptive(shape, range(shape[0] * shape[1]), repetitions, lambda: None, target)

    def adaptive(
        self,
        shape: tuple[int, int],
        shown: Sequence[int],
        repetitions: int,
        posterior_now: Callable[[], Posterior | None],
        target: int | None,
    ) -> Presentations:
        keys = np.array(shown, int)
        bits = self._unlike_bits(shape, keys, posterior_now)
        for _ in range(repetitions * STEPS_PER_REPETITION):
            yield tuple(frame for bit in islice(bits, _BITS_PER_STEP) for frame in _frames(keys, bit))

    def two_keys(self, seconds: float, may_be_attending: Callable[[], bool], target: int | None) -> Presentations:
        """Short bursts, with the keys steady in between, until the person seems to attend."""
        keys = np.arange(2)
        for step in range(round(seconds / STEP_S)):
            if step % (_BURST_STEPS + _PAUSE_STEPS) < _BURST_STEPS or may_be_attending():
                bits = self._rng.choice([-1.0, 1.0], (_BITS_PER_STEP, len(keys)))
                yield tuple(frame for bit in bits for frame in _frames(keys, bit))
            else:
                yield (Frame((), STEP_S, (CodeFrame(0, ()),)),)

    def _unlike_bits(
        self, shape: tuple[int, int], keys: Array, posterior_now: Callable[[], Posterior | None]
    ) -> Iterator[Floats]:
        rows, columns = np.divmod(keys, shape[1])
        are_neighbours = np.maximum(np.abs(rows - rows[:, None]), np.abs(columns - columns[:, None])) == 1
        halves = np.tile(np.resize([1.0, -1.0], len(keys)), (_CANDIDATES, 1))
        halves[1::2] *= -1  # Of an odd number of keys, either half may be the larger.
        likeness, last = np.zeros((2, len(keys), len(keys))), np.ones(len(keys))
        while True:
            posterior = posterior_now()
            is_known = posterior is not None and len(posterior.probabilities) == shape[0] * shape[1]
            sizes = np.sqrt(posterior.probabilities[keys] + 1e-6) if posterior and is_known else np.ones(len(keys))
            weights = np.outer(sizes, sizes) + _NEIGHBOUR_SHARE * sizes.mean() ** 2 * are_neighbours
            np.fill_diagonal(weights, 0)
            for _ in range(_BITS_PER_STEP):
                of_bits, of_changes = np.exp(likeness)
                costs = weights * (of_bits + of_changes * np.outer(last, last))
                candidates = self._rng.permuted(halves, axis=1)
                bit = candidates[np.vecdot(candidates @ costs, candidates).argmin()]
                both, last = np.array([bit, bit * last]), bit
                likeness = _LIKENESS_MEMORY * likeness + _LIKENESS_PER_BIT * both[:, :, None] * both[:, None]
                yield bit


def _frames(keys: Array, bit: Floats) -> tuple[Frame, Frame]:
    first, second = tuple(keys[bit > 0].tolist()), tuple(keys[bit < 0].tolist())
    return Frame(first, FRAME_S, (CodeFrame(0, first),), second), Frame(second, FRAME_S, (CodeFrame(0, second),), first)
