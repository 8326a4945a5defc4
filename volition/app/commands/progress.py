from volition.app.commands.shared import options as o
from volition.app.commands.shared import output


def progress(subject: o.Subject = "default", as_json: o.Json = False) -> None:
    """Show a person's imagery over days: accuracy, false commands and ERD."""
    from volition.basics.values import to_plain
    from volition.paradigms.imagery.progress import LEGEND, TITLES, days_of
    from volition.store.home import Person
    from volition.store.progress import load_progress

    runs, warnings = load_progress(Person(subject))
    output.warn(warnings)
    days = days_of(runs)
    rows = [list(TITLES), *(day.cells() for day in days)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    nothing = f"{subject!r} has no cued imagery runs yet. Start with `volition imagery --task training`."
    text = "\n".join([*lines, "", LEGEND]) if days else nothing
    output.result(as_json, {"days": [to_plain(day) for day in days], "warnings": warnings}, text)
