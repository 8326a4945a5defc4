"""Signs that a speller's run went wrong as a whole."""

from collections import Counter
from collections.abc import Sequence

from volition.signals.events import Flash
from volition.speller.attempt import Selection
from volition.speller.evidence import ScoreModel

_FEWEST_LABELLED = 30


class Diagnosis:
    """The one part of decoding that looks at labels, and only in order to warn."""

    def __init__(self) -> None:
        self._counts: Counter[bool] = Counter()
        self._sums = {False: 0.0, True: 0.0}

    def add(self, flash: Flash, score: float) -> None:
        if flash.is_target is not None:
            self._counts[flash.is_target] += 1
            self._sums[flash.is_target] += score

    def warnings(self, selections: Sequence[Selection], model: ScoreModel) -> list[str]:
        found = []
        if selections and all(each.key is None for each in selections):
            found.append(
                "No key stood out, so nothing was typed. The person looked away, or the markers or model do not fit."
            )
        if min(self._counts[False], self._counts[True]) >= _FEWEST_LABELLED and model.lift > model.sd:
            others, targets = (self._sums[label] / self._counts[label] for label in (False, True))
            if targets - others < model.lift / 4:
                found.append(
                    "Targets scored little above other flashes. The markers may be misaligned, "
                    "or the model another person's."
                )
        return found
