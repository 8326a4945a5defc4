"""The kinds of stimulation, by name."""

from volition.speller.stimulation.codes import CodeStimulation
from volition.speller.stimulation.matrix import MatrixStimulation
from volition.speller.stimulation.stimulus import CVEP, MATRIX, Stimulation

STIMULATIONS: dict[str, type[Stimulation]] = {
    MATRIX: MatrixStimulation,
    CVEP: CodeStimulation,
}
