"""Keeping what a run with no calibration has learnt, as an ordinary model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable
from volition.calibration.runs import Progress, Request, Run
from volition.paradigms.calibrating import Destination, Fitted, save_fitted
from volition.paradigms.table import AnyParadigm
from volition.signals.decoding import Decoder


@dataclass(frozen=True)
class Keeping:
    """How to fit the model, and where to put it."""

    request: Request
    destination: Destination

    def check(self, paradigm: AnyParadigm) -> None:
        """Fail now, rather than after the run."""
        if paradigm.without_calibration().self_labelled:
            paradigm.fitter.check(replace(self.request, paradigm=paradigm.name))
        elif self.request.method != Request.method or self.destination.path:
            raise VolitionError(
                f"The {paradigm.name} paradigm saves no model with --no-calibration. Leave --method and --output out, "
                "and calibrate from the run's recording afterwards."
            )
        if self.destination.path:
            check_writable(self.destination.path, self.destination.overwrite)

    def keep(
        self, paradigm: AnyParadigm, decoder: Decoder, read: Callable[[], Run], progress: Progress
    ) -> tuple[Fitted | None, list[str]]:
        """The list says why nothing was saved, or what to know of the model."""
        if not (label := paradigm.without_calibration().self_labelled):
            return None, []
        if not (run := label(decoder, read)):
            return None, ["No model was saved, because too little is certain of this person's response yet."]
        try:
            model = paradigm.fitter.calibrate([run], replace(self.request, paradigm=paradigm.name), progress)
            if not model.findings.better_than_chance:
                return None, ["No model was saved, because what was learnt is no better than chance."]
            model = replace(model, findings=replace(model.findings, self_taught=True))
            fitted = save_fitted(paradigm.fitter, model, [run], self.destination)
        except VolitionError as error:  # The text that was typed matters more.
            return None, [f"No model was saved. {error}"]
        return fitted, fitted.warnings
