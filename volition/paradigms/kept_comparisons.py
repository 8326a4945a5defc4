"""The comparisons that are made from the console, which stay in a person's folder to be looked at again."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.values import to_plain
from volition.calibration.pictures.picture import Picture
from volition.calibration.runs import Progress, Request
from volition.drivers.files.readers import people_in
from volition.drivers.intake.reading import Reading
from volition.evaluation.comparison import TRANSFER, Task
from volition.evaluation.measures import read_labelled
from volition.paradigms.comparing import compare, plan
from volition.paradigms.table import named
from volition.store.documents import from_document, load_document, save_document
from volition.store.file_management import describe_file
from volition.store.home import Person
from volition.store.models import ParameterValue

_KIND, _DOCUMENT, _FORMAT_VERSION = "comparisons", "comparison.json", 1


@dataclass(frozen=True)
class KeptComparison:
    """A comparison's results, and all that is needed to fit any of its methods again."""

    paradigm: str
    people: dict[str, list[str]]  # The paths of each person's recordings.
    methods: dict[str, dict[str, ParameterValue]]  # With the parameters that differ from the defaults.
    reading: Reading
    band: str | None
    transfer: str | None
    cells: list[list[str]]
    notes: list[str]
    problems: list[str]
    stimulation: str | None = None

    def title(self, method: str) -> str:
        known = named(self.paradigm, self.stimulation).fitter.table.get(method.removesuffix(TRANSFER))
        return (known.title if known else method) + (", with other people" if method.endswith(TRANSFER) else "")

    def pictures(self, person: str, method: str, progress: Progress) -> list[Picture]:
        """Those of the method, fitted to all of the person's recordings as a calibration would fit it."""
        transfer = Path(self.transfer) if self.transfer and method.endswith(TRANSFER) else None
        key, parameters = method.removesuffix(TRANSFER), self.methods[method]
        request = Request(self.paradigm, key, self.reading, transfer, self.band, parameters=parameters)
        paradigm = named(self.paradigm, self.stimulation)
        assert paradigm.comparison
        runs, problems = read_labelled([Path(path) for path in self.people[person]], self.reading, paradigm.comparison)
        if not runs:
            raise VolitionError(" ".join(problems))
        return paradigm.fitter.pictures(paradigm.fitter.calibrate(runs, request, progress))


def compare_and_keep(
    keeper: Person,
    people: Mapping[str, Sequence[Path]],
    request: Request,
    methods: Mapping[str, Mapping[str, object]],
    progress: Progress,
) -> Path:
    """Compare ``methods``, each with parameters of its own, and return the folder of the results.

    With ``request.transfer``, each method that supports transfer learning is also tried with it.
    """
    if request.labels:
        raise VolitionError("A comparison takes its labels from the recordings themselves. Leave --labels empty.")
    tasks = plan(people, replace(request, transfer=None), list(methods), None, False)
    table = named(tasks[0].paradigm, tasks[0].stimulation).fitter.table
    tasks = [
        replace(each, parameters=tuple(table[each.method].changed(methods[each.method]).items())) for each in tasks
    ]
    if request.transfer:
        tasks += _with_transfer(tasks, request.transfer)
    folder = keeper.new_path(_KIND, tasks[0].paradigm, "")
    try:
        compared = compare(tasks, folder, True, 1, None, progress)
    finally:  # Each comparison has a new folder, so it could never be resumed from these.
        shutil.rmtree(folder / "parts", ignore_errors=True)
    measured = {(row.person, row.method) for row in compared.rows}
    done = [task for task in tasks if (task.person, task.method) in measured]
    kept = KeptComparison(
        compared.paradigm,
        {task.person: [str(path.resolve()) for path in task.paths] for task in done},
        {task.method: dict(task.parameters) for task in done},
        request.reading,
        request.band,
        str(request.transfer.resolve()) if request.transfer else None,
        compared.cells,
        compared.notes,
        compared.problems,
        tasks[0].stimulation,
    )
    save_document(folder / _DOCUMENT, to_plain(kept), _FORMAT_VERSION)
    return folder


def load_comparison(folder: Path) -> KeptComparison:
    return from_document(KeptComparison, load_document(folder / _DOCUMENT, _FORMAT_VERSION), folder / _DOCUMENT)


def past_comparisons(keeper: Person) -> dict[Path, str]:
    """Each kept comparison's folder, newest first, with a line that describes it."""
    found = {}
    for folder in keeper.files(_KIND, "*"):
        if (folder / _DOCUMENT).exists():
            try:
                kept = load_comparison(folder)
                whom = f"{len(kept.people)} people" if len(kept.people) > 1 else abridge(list(kept.people))
                about = f"{whom}: {abridge(list(kept.methods))}"
            except VolitionError:  # Opening it says why.
                about = "cannot be read"
            found[folder] = "  ".join([*describe_file(folder), about])
    return found


def _with_transfer(tasks: Sequence[Task], folder: Path) -> list[Task]:
    everyone = [tuple(paths) for paths in people_in(folder).values()]
    return [
        replace(
            task,
            method=task.method + TRANSFER,
            others=tuple(theirs for theirs in everyone if set(theirs).isdisjoint(task.paths)),
        )
        for task in tasks
        if task.method in task.comparison.transfer_methods
    ]
