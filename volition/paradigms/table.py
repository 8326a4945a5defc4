"""Finding paradigms, and telling which one a recording is of."""

from collections.abc import Sequence
from dataclasses import replace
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


def named(name: str, stimulation: str | None = None) -> AnyParadigm:
    """A paradigm that has only one kind of stimulation ignores ``stimulation``."""
    if name in _NAMES:
        return _variant(name, stimulation)  # Without loading the others.
    raise VolitionError(f"{name!r} is not a paradigm. Use {', '.join(each.name for each in every_paradigm())}.")


def of_model(model: Model) -> AnyParadigm:
    try:
        return named(model.paradigm, model.options.stimulation)
    except VolitionError as error:
        what = (
            f"stimulation {model.options.stimulation!r}" if model.paradigm in _NAMES else f"paradigm {model.paradigm!r}"
        )
        raise VolitionError(f"This model is for the unknown {what}. Upgrade Volition.") from error


def of_run(run: Run) -> AnyParadigm | None:
    noted = [each for each in every_paradigm() if each.name == run.recording.settings.paradigm]
    return next(iter(_shown_in([run]) + noted), None)


def for_calibration(runs: Sequence[Run], request: Request) -> AnyParadigm:
    """The paradigm that the request names, or else the one that the recordings' stimuli and the flags imply."""
    shown, flags = _shown_in(runs), request.special_flags - {"--transfer"}
    fitting = [each for each in every_paradigm() if flags <= set(each.fitter.flags)]
    candidates = [named(request.paradigm)] if request.paradigm else fitting or list(every_paradigm())
    for paradigm in candidates:
        if found := [each for each in shown if each.name == paradigm.name]:
            return _one_stimulation(found, runs, request)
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
    """Where two stimulations send the same kind of event, a run is of the usual one unless its notes say otherwise."""
    found = []
    for paradigm in every_paradigm():
        variants = [named(paradigm.name, each.stimulation) for each in paradigm.variants] or [paradigm]
        for run in runs:
            kinds, noted = set(map(type, run.events)), (run.recording.settings.stimulus or {}).get("stimulation")
            fitting = [each for each in variants if each.stimulus in kinds]
            found += [each for each in fitting if each.stimulation == noted] or fitting[:1]
    return list({id(each): each for each in found}.values())


def _one_stimulation(found: Sequence[AnyParadigm], runs: Sequence[Run], request: Request) -> AnyParadigm:
    if len(found) > 1:
        kinds = " and ".join(str(each.stimulation) for each in found)
        raise VolitionError(f"The recordings are of {kinds}, and a model is for one stimulation. Leave one kind out.")
    if request.stimulation and named(found[0].name, request.stimulation) is not found[0]:
        raise VolitionError(
            f"{runs[0].name} is a run of the {found[0].stimulation} stimulation. Leave --stimulation out."
        )
    return found[0]


@cache
def _variant(name: str, stimulation: str | None) -> AnyParadigm:
    usual = _record(name)
    if not usual.variants or stimulation in (None, usual.stimulation):
        return usual
    for each in usual.variants:
        if each.stimulation == stimulation:
            return replace(
                usual,
                stimulation=stimulation,
                stimulus=each.stimulus,
                fitter=each.fitter,
                comparison=each.comparison,
                instructions=each.instructions,
                uncalibrated=usual.uncalibrated if each.starts_uncalibrated else None,
                calibration_controls=(),
            )
    known = ", ".join(each.stimulation for each in usual.variants)
    raise VolitionError(f"{stimulation!r} is not a kind of stimulation. Give --stimulation one of {known}.")


def _record(name: str) -> AnyParadigm:
    return import_module(f"{__package__}.{name}.record").PARADIGM
