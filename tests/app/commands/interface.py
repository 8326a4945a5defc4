"""A program's flags and public functions as plain data.

To store a release's, run this file from that release's checkout, with ``PYTHONPATH=.``, and save what it prints.
"""

import inspect
import json
from types import NoneType
from typing import get_args

import typer.main

import volition
from volition.app import cli


def _kind(annotation):
    """The type of one value: ``Path`` for ``list[Path] | None``."""
    inner = [each for each in get_args(annotation) if each is not NoneType]
    return _kind(inner[0]) if inner else annotation.__name__


def _describe(parameter):
    facts = {
        "kind": _kind(parameter.type_descriptor.annotation),
        "required": parameter.required or None,
        "many": parameter.multiple or parameter.nargs == -1 or None,
        "min": parameter.min,
        "max": parameter.max,
        "default": parameter.default,
    }
    return {name: value for name, value in facts.items() if value is not None}


def interface():
    """Every flag and argument, by a name such as ``replay --speed``, ``replay #1`` or ``volition.replay(model)``."""
    program, found = typer.main.get_command(cli.app), {}
    for name, command in {"volition": program, **program.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for parameter in command.params:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            if parameter in arguments:
                spellings = [f"#{arguments.index(parameter) + 1}"]
            for spelling in spellings:
                found[f"{name} {spelling}"] = _describe(parameter)
    for name in set(volition.__all__) - {"VolitionError", "__version__"}:
        for index, parameter in enumerate(inspect.signature(getattr(volition, name)).parameters.values()):
            facts = {"kind": "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {index + 1}"}
            facts |= {"required": True} if parameter.default is parameter.empty else {"default": parameter.default}
            found[f"volition.{name}({parameter.name})"] = facts
    return found


if __name__ == "__main__":
    lines = [f" {json.dumps(name)}: {json.dumps(facts)}" for name, facts in sorted(interface().items())]
    print("{\n" + ",\n".join(lines) + "\n}")
