"""Comparing methods over people, from their recordings to the files of results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, write_atomically
from volition.basics.values import Plain
from volition.calibration.methods import Method, as_text
from volition.calibration.runs import Progress, Request, read_run
from volition.evaluation import summary
from volition.evaluation.comparison import TRANSFER, Task
from volition.evaluation.measures import Row
from volition.evaluation.scheduling import run_tasks
from volition.paradigms.table import AnyParadigm, every_paradigm, for_calibration, named
from volition.store.models import ParameterValue

FILES = {"table": "table.txt", "csv": "results.csv", "plot": "curves.png", "plot_svg": "curves.svg"}


@dataclass(frozen=True)
class Compared:
    paradigm: str
    means: list[summary.Mean]
    rows: list[Row]
    problems: list[str]
    resumed: int
    table: str
    cells: list[list[str]]  # The table as rows of cells, with the titles in the first row.
    written: dict[str, Path]
    parameters: dict[str, dict[str, ParameterValue]]  # By method, those that differ from the defaults.
    notes: list[str]  # The sentences below the table.

    def to_plain(self) -> Plain:
        means, rows = [summary.flattened(each) for each in self.means], [summary.flattened(each) for each in self.rows]
        progress_notes = {"problems": self.problems, "resumed": self.resumed}
        compared = {"paradigm": self.paradigm, "parameters": self.parameters}
        return {**compared, "summary": means, "people": rows, **progress_notes, **self.written}


def plan(
    people: Mapping[str, Sequence[Path]],
    request: Request,
    methods: Sequence[str],
    sizes: Sequence[int] | None,
    by_character: bool,
) -> list[Task]:
    paradigm = _paradigm([path for paths in people.values() for path in paths], request, methods)
    comparison = paradigm.comparison
    assert comparison
    methods = list(dict.fromkeys(methods)) or comparison.usual_methods
    for method in methods:
        plain = method.removesuffix(TRANSFER)
        paradigm.fitter.check(replace(request, paradigm=paradigm.name, method=plain, parameters={}))
        if plain != method and plain not in comparison.transfer_methods:
            supported = " and ".join(comparison.transfer_methods) or "none"
            raise VolitionError(
                f"Of the {paradigm.name} methods, {TRANSFER} goes with {supported}. Leave it off {plain}."
            )
    chosen = {method: paradigm.fitter.table[method.removesuffix(TRANSFER)] for method in methods}
    parameters = _parameters_by_method(chosen, request.parameters)
    lengths = tuple(comparison.usual_sizes if sizes is None else sizes)
    common = Task("", (), paradigm.name, comparison, "", request.reading, lengths, by_character, request.band)
    common = replace(common, stimulation=paradigm.stimulation)
    return [
        replace(
            common,
            person=name,
            paths=tuple(paths),
            method=method,
            parameters=tuple(parameters[method].items()),
            others=tuple(tuple(theirs) for theirs in people.values() if theirs != paths and method.endswith(TRANSFER)),
        )
        for method in methods
        for name, paths in people.items()
    ]


def _parameters_by_method(
    methods: Mapping[str, Method[object]], given: Mapping[str, object]
) -> dict[str, dict[str, ParameterValue]]:
    """Give each parameter to the methods that take it."""
    for name in given:
        if not any(method.parameter(name) for method in methods.values()):
            usages = " ".join(dict.fromkeys(method.usage for method in methods.values()))
            raise VolitionError(f"There is no parameter {name!r} to set: {usages}")
    return {
        key: method.changed({name: value for name, value in given.items() if method.parameter(name)})
        for key, method in methods.items()
    }


def compare(
    tasks: Sequence[Task], place: Path, overwrite: bool, jobs: int, scheduler: str | None, progress: Progress
) -> Compared:
    written, comparison = {key: place / name for key, name in FILES.items()}, tasks[0].comparison
    for path in written.values():
        check_writable(path, overwrite or (place / "parts").is_dir())
    results, resumed = run_tasks(tasks, place / "parts", jobs, scheduler, progress)
    problems = list(dict.fromkeys(problem for result in results for problem in result.problems))
    rows = [row for result in results for row in result.rows]
    means = summary.summarise(rows, list(dict.fromkeys(task.method for task in tasks)), comparison.main_figure)
    if not means:
        raise VolitionError(f"Nobody could be evaluated. {''.join(problems[:1])}")
    parameters = {task.method: dict(task.parameters) for task in tasks if task.parameters}
    notes = [f"{method} was fitted with {as_text(values)}." for method, values in parameters.items()]
    notes.append(summary.remark_on_noise(results, comparison))
    table = "\n".join([summary.as_table(means, comparison), *notes])
    contents = {"table": f"{table}\n".encode(), "csv": summary.as_csv(rows)}
    contents |= {
        "plot": summary.as_plot(means, comparison, "png"),
        "plot_svg": summary.as_plot(means, comparison, "svg"),
    }
    for key, content in contents.items():
        write_atomically(written[key], content, overwrite=True)
    cells = summary.as_cells(means, comparison)
    return Compared(tasks[0].paradigm, means, rows, problems, resumed, table, cells, written, parameters, notes)


def _paradigm(paths: list[Path], request: Request, methods: Sequence[str]) -> AnyParadigm:
    """The paradigm of the first recording to which the ``methods`` apply, or else of the first recording."""
    supported = " or ".join(each.name for each in every_paradigm() if each.comparison)
    if request.paradigm and not named(request.paradigm).comparison:
        raise VolitionError(f"evaluate compares methods for {supported}, not {request.paradigm}.")
    wanted = {method.removesuffix(TRANSFER) for method in methods}
    has_methods = [each for each in every_paradigm() if wanted <= set(each.fitter.methods)]
    errors, others = [], []
    for path in paths:
        try:
            paradigm = for_calibration([read_run(path, request.reading)], request)
        except VolitionError as error:
            errors.append(error)
            continue
        if paradigm.comparison:
            if named(paradigm.name) in has_methods or not has_methods or request.paradigm:
                return paradigm
            others.append(paradigm)
    if others:
        return others[0]
    raise errors[0] if errors else VolitionError(f"There are no {supported} recordings. Choose another folder.")
