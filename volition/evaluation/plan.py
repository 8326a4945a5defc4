"""From a folder of people and a list of methods to the tasks that compare them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.calibration.fitting import check_request, recognise_paradigm
from volition.calibration.imagery.methods import USE_TRANSFER
from volition.calibration.runs import Request, read_run
from volition.drivers.files.readers import people_in
from volition.evaluation.measures import TRANSFER, Task

_USUAL_METHODS = {
    "speller": ("auto", "gsda", "shrinkage-lda", "swlda"),
    "imagery": ("auto", "sparse-csp", "csp", "opti"),
}
_USUAL_SIZES = {"speller": (180, 360, 720, 1440), "imagery": (10, 20, 40, 80)}


def plan(
    folder: Path, request: Request, methods: Sequence[str], sizes: Sequence[int] | None, by_character: bool
) -> list[Task]:
    people = {name: tuple(paths) for name, paths in people_in(folder.resolve()).items()}
    paradigm = _paradigm([path for paths in people.values() for path in paths], request)
    methods = list(dict.fromkeys(methods)) or _USUAL_METHODS[paradigm]
    for method in methods:
        plain = method.removesuffix(TRANSFER)
        check_request(replace(request, paradigm=paradigm, method=plain))
        if plain != method and (paradigm != "imagery" or plain not in USE_TRANSFER):
            raise VolitionError(
                f"{TRANSFER} goes only with the imagery methods {' and '.join(USE_TRANSFER)}. Leave it off {plain}."
            )
    common = Task(
        "",
        (),
        paradigm,
        "",
        request.reading,
        tuple(_USUAL_SIZES[paradigm] if sizes is None else sizes),
        by_character,
        request.band,
    )
    return [
        replace(
            common,
            person=name,
            paths=paths,
            method=method,
            others=tuple(theirs for theirs in people.values() if theirs != paths and method.endswith(TRANSFER)),
        )
        for method in methods
        for name, paths in people.items()
    ]


def _paradigm(paths: list[Path], request: Request) -> str:
    if request.paradigm not in (None, *_USUAL_METHODS):
        raise VolitionError(f"evaluate compares methods for {' or '.join(_USUAL_METHODS)}, not {request.paradigm}.")
    errors = []
    for path in paths:
        try:
            if (paradigm := recognise_paradigm([read_run(path, request.reading)], request)) in _USUAL_METHODS:
                return paradigm
        except VolitionError as error:
            errors.append(error)
    raise errors[0] if errors else VolitionError("There are no speller or imagery recordings. Choose another folder.")
