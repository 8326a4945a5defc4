import textwrap
from dataclasses import asdict

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output


def doctor(as_json: o.Json = False) -> None:
    """Check the installation, and say how to cure each fault."""
    from volition.app.commands.shared.checks import run_checks

    checks = run_checks()
    lines = []
    for each in checks:
        prose, *to_copy = each.detail.split("\n")
        row = f"{'ok' if each.ok else 'FAULT':6}{each.name:13}{prose}"
        lines += textwrap.wrap(row, 110, subsequent_indent=" " * 19, break_on_hyphens=False)
        lines += to_copy  # Not indented, since liblsl ignores a file with an indented section.
    output.result(as_json, {"checks": [asdict(each) for each in checks]}, "\n".join(lines))
