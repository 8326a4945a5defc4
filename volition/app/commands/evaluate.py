import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups
from volition.app.commands.shared import options as o
from volition.app.commands.shared import output as out
from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from volition.drivers.intake.reading import Reading


@groups.with_options(reading=groups.reading)
def evaluate(
    folder: Annotated[Path, Argument(help="One subfolder of recordings for each person.")],
    method: Annotated[
        list[str] | None, Option(help="Methods, repeated or with commas. NAME+transfer uses the other people.")
    ] = None,
    assignments: o.Set = None,
    paradigm: Annotated[str | None, Option(help="speller, imagery or vigilance. Recognised when it can be.")] = None,
    sizes: Annotated[
        str | None, Option(help='Calibration lengths in flashes or trials, like "180,360", or none.')
    ] = None,
    by_character: Annotated[bool, Option("--by-character", help="Hold out characters or trials, not runs.")] = False,
    output: Annotated[Path | None, Option(help="The folder for the results. Default: in the data folder.")] = None,
    jobs: Annotated[int | None, Option(help="Cores to use. Default: all.", min=1, max=1024)] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler whose workers see FOLDER.")] = None,
    band: o.Band = None,
    force: o.Force = False,
    as_json: o.Json = False,
    *,
    reading: "Reading",
) -> None:
    """Compare methods over people. An interrupted evaluation resumes when it is run again."""
    from volition.calibration.methods import parse_assignments
    from volition.calibration.runs import Request
    from volition.drivers.files.readers import people_in
    from volition.paradigms.comparing import compare, plan
    from volition.store.home import home, safe_name

    if sizes is not None and not re.fullmatch(r"none|[1-9][0-9]{0,6}(, ?[1-9][0-9]{0,6})*", sizes):
        raise VolitionError(f'--sizes {sizes!r} is not a list of lengths. Write it like "180,360", or write none.')
    lengths = None if sizes is None else sorted({int(size) for size in re.findall("[0-9]+", sizes)})
    names = [name.strip() for entry in method or () for name in entry.split(",")]
    request = Request(paradigm, reading=reading, band=band, parameters=parse_assignments(assignments or ()))
    tasks = plan(people_in(folder.resolve()), request, names, lengths, by_character)
    place = output or home() / "evaluations" / safe_name(str(folder.resolve()).casefold())
    with out.progress_bar("Evaluating") as progress:
        compared = compare(tasks, place, force, jobs or -1, scheduler, progress)
    out.warn(compared.problems)
    resumed = f" ({compared.resumed} of {len(tasks)} parts were there already)" if compared.resumed else ""
    out.tell(f"Results are in {place}{resumed}")
    out.result(as_json, compared.to_plain(), compared.table)
