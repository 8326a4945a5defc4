"""Choosing a file's matrix from those that its codes fit, and saying so."""

from dataclasses import dataclass

from volition.basics.errors import abridge
from volition.drivers.guesses import Guess
from volition.drivers.markers.matrix import Matrix
from volition.drivers.markers.tally import Tally


@dataclass(frozen=True)
class MatrixChoice:
    """Without a ``matrix`` there is a ``question`` for the user, and with one a ``guess``."""

    matrix: Matrix | None
    fitting: tuple[Matrix, ...]
    guess: Guess | None = None
    question: str | None = None


def choose_matrix(tally: Tally, usual: Matrix, program: str) -> MatrixChoice:
    """The program's ``usual`` matrix if the codes fit it, or else the only one that they fit."""
    fitting = tuple(tally.fitting(usual))
    likeliest = sorted(fitting, key=lambda each: abs(len(each.rows) - len(each.columns)))
    if usual in fitting or len(fitting) == 1:
        matrix, evidence = fitting[0], tally.evidence()
        if rivals := tuple(str(each) for each in likeliest if each != matrix):
            evidence += f" {abridge(rivals, 4)} would fit too, but {matrix} is {program}'s own."
        guess = Guess("matrix", f"{matrix} ({matrix.as_events})", evidence, "--events", rivals)
        return MatrixChoice(matrix, fitting, guess)
    if fitting:
        cause = f"The speller's codes fit several matrices ({abridge([str(each) for each in likeliest], 5)})"
    else:
        cause = f"The speller's codes fit no matrix: {tally.misfit(usual)}"
    return MatrixChoice(None, fitting, question=ask_for_matrix(cause, (likeliest or [usual])[0]))


def ask_for_matrix(cause: str, example: Matrix) -> str:
    return (
        f'{cause}. Say which keys they light, like --events "{example.as_events}". '
        "Until then the flashes can be scored and calibrated from, but select no key."
    )
