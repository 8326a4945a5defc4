"""The kinds of stimulation, by name."""

from collections.abc import Callable

import numpy as np

from volition.speller.stimulation.matrix import MatrixStimulation
from volition.speller.stimulation.stimulus import Stimulation, Stimulus

STIMULATIONS: dict[str, Callable[[Stimulus, np.random.Generator], Stimulation]] = {
    "matrix": MatrixStimulation,
}
