"""Finding paradigms, and telling which one a recording is of."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from volition.basics.errors import VolitionError
from volition.calibration.runs import Request, Run, unknown_markers
from volition.paradigms.record import Paradigm
from volition.store.models import Model

AnyParadigm = Paradigm[Any, Any]
_NAMES = [each.name for each in iter_modules([str(Path(__file__).parent)]) if each.ispkg]


@cache
def every_paradigm() -> tuple[AnyParadigm, ...]:
    return tuple(sorted(map(_record, _NAMES), key=lambda paradigm: paradigm.place))


def named(name: str) -> AnyParadigm:
    if name in _NAMES:
        return _record(name)  # Without loading the others.
    raise VolitionError(f"{name!r} is not a paradigm. Use {', '.join(each.name for each in every_paradigm())}.")


def of_model(model: Model) -> AnyParadigm:
    try:
        return named(model.paradigm)
    except VolitionError as error:
        raise VolitionError(f"This model is for the unknown paradigm {model.paradigm!r}. Upgrade Volition.") from error


def of_run(run: Run) -> AnyParadigm | None:
    noted = [each for each in every_paradigm() if each.name == run.recording.settings.paradigm]
    return next(iter(_shown_in([run]) + noted), None)


def for_calibration(runs: Sequence[Run], request: Request) -> AnyParadigm:
    """The paradigm that the request names, or else the one that the recordings' stimuli and the flags imply."""
    shown, flags = _shown_in(runs), request.special_flags - {"--transfer"}
    fitting = [each for each in every_paradigm() if flags <= set(each.fitter.flags)]
    candidates = [named(request.paradigm)] if request.paradigm else fitting or list(every_paradigm())
    for paradigm in candidates:
        if paradigm in shown:
            return paradigm
    for paradigm in candidates:
        if not paradigm.fitter.needs_stimuli(request) and (paradigm.decodes_any_run or not shown):
            return paradigm
    if not shown:
        raise unknown_markers(runs[0], candidates[0].stimulus if request.paradigm else None)
    if request.paradigm:
        raise VolitionError(
            f"{runs[0].name} is a run of the {shown[0].name} paradigm. Leave it out, or change --paradigm."
        )
    return shown[0]


def _shown_in(runs: Sequence[Run]) -> list[AnyParadigm]:
    kinds = {type(event) for run in runs for event in run.events}
    return [each for each in every_paradigm() if each.stimulus in kinds]


def _record(name: str) -> AnyParadigm:
    return import_module(f"{__package__}.{name}.record").PARADIGM
