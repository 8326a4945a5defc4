"""Running an evaluation's tasks on cores or on a cluster, keeping each result so that it can resume."""

import hashlib
import json
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from joblib import Parallel, delayed

from volition.basics.errors import VolitionError
from volition.basics.files import write_atomically
from volition.basics.values import from_plain, to_plain
from volition.calibration.runs import Progress
from volition.evaluation.comparison import Task
from volition.evaluation.measures import Measured, run_task
from volition.version import __version__


def run_tasks(
    tasks: Sequence[Task], folder: Path, jobs: int, scheduler: str | None, progress: Progress
) -> tuple[list[Measured], int]:
    """Each task's result, and how many of them were found in ``folder``."""
    paths = [folder / f"{_digest(task)}.json" for task in tasks]
    results: dict[int, Measured] = {}
    for index, path in enumerate(paths):
        with suppress(OSError, ValueError):
            results[index] = from_plain(Measured, json.loads(path.read_bytes()))
    resumed = len(results)
    waiting = {index: task for index, task in enumerate(tasks) if index not in results}
    with closing(_on_cluster(waiting, scheduler) if scheduler else _on_cores(waiting, jobs)) as finished:
        for index, result in finished if waiting else ():
            results[index] = result
            if result.rows:
                write_atomically(paths[index], json.dumps(to_plain(result)).encode(), overwrite=True)
            progress(len(results) / len(tasks))
    return [results[index] for index in range(len(tasks))], resumed


def _digest(task: Task) -> str:
    files = [path for paths in (task.paths, *task.others) for path in paths if path.exists()]
    state = [(path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    return hashlib.sha256(ascii((__version__, task, state)).encode()).hexdigest()[:24]


def _numbered(index: int, task: Task) -> tuple[int, Measured]:
    return index, run_task(task)


def _on_cores(tasks: dict[int, Task], jobs: int) -> Generator[tuple[int, Measured], None, None]:
    yield from Parallel(jobs, return_as="generator_unordered", batch_size=1)(
        delayed(_numbered)(*each) for each in tasks.items()
    )


def _on_cluster(tasks: dict[int, Task], address: str) -> Generator[tuple[int, Measured], None, None]:
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise VolitionError('--scheduler needs Dask. Run: pip install "dask[distributed]"') from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise VolitionError(f"No Dask scheduler answers at {address}. Start it, or check the address.") from error
    with client:
        for future in as_completed(
            [client.submit(_numbered, *each, pure=False) for each in tasks.items()], loop=client.loop
        ):
            yield future.result()
