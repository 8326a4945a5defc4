import textwrap
from dataclasses import asdict

from volition.app import output
from volition.app.commands import options as o


def doctor(as_json: o.Json = False) -> None:
    """Check the installation, and say how to cure each fault."""
    from volition.app.doctor import run_checks

    checks = run_checks()
    lines = [
        textwrap.fill(
            f"{'ok' if each.ok else 'FAULT':6}{each.name:13}{each.detail}",
            110,
            subsequent_indent=" " * 19,
            break_on_hyphens=False,
        )
        for each in checks
    ]
    output.result(as_json, {"checks": [asdict(each) for each in checks]}, "\n".join(lines))
