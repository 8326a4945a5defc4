"""Removing single quotes and expanding wildcards, which sh does for a command line but Windows' cmd does not."""

import glob
import os
from collections import deque
from collections.abc import Sequence
from typing import Any

from typer.core import TyperArgument, TyperOption

_PATH_ARGUMENTS = {"recording", "recordings", "folder", "source", "files"}


def as_meant(words: Sequence[str], program: Any) -> list[str]:
    """The arguments as sh would have passed them.

    ``program`` is Typer's group, which knows the flags that take a value.
    """
    start = next((index for index, word in enumerate(words) if not word.startswith("-")), None)
    if start is None or words[start] not in program.commands:
        return list(words)
    parameters = program.commands[words[start]].params
    options = [each for each in parameters if isinstance(each, TyperOption)]
    flags = {flag for each in options for flag in (*each.opts, *each.secondary_opts)}
    with_value = {flag for each in options if not each.is_flag for flag in each.opts}
    takes_paths = any(isinstance(each, TyperArgument) and each.name in _PATH_ARGUMENTS for each in parameters)

    meant, rest = list(words[: start + 1]), deque(words[start + 1 :])
    flags_ended = False
    while rest:
        word = rest.popleft()
        flag, equals, value = word.partition("=")
        if flags_ended or not word.startswith("-"):
            argument = _unquoted(word, rest, flags)
            meant += _expanded(argument) if takes_paths else [argument]
        elif flag in with_value and (equals or rest):
            meant += [flag, _unquoted(value if equals else rest.popleft(), rest, flags)]
        else:
            meant.append(word)
            flags_ended = word == "--"
    return meant


def _unquoted(first: str, rest: deque[str], flags: set[str]) -> str:
    """The value that begins with ``first``. Its other pieces, if cmd split it, are taken off ``rest``."""
    if not first.startswith("'") or os.path.lexists(first):
        return first
    pieces: list[str] = []
    for piece in (first[1:], *rest):
        # A word with a space in it was quoted in a way that the shell understood, so its single quotes are text.
        if " " in piece or piece.partition("=")[0] in flags:
            break
        pieces.append(piece)
        if piece.endswith("'"):
            for _ in pieces[1:]:
                rest.popleft()
            return " ".join(pieces)[:-1]
    return first


def _expanded(name: str) -> list[str]:
    """The paths that match a wildcard. With no match the name is kept, so that the command reports the missing file."""
    if os.path.lexists(name):
        return [name]
    # Brackets are more often part of a folder's name than a wildcard.
    for pattern in (name.replace("[", "[[]"), name):
        if matches := sorted(glob.glob(pattern)):  # noqa: PTH207 (Path.glob takes no absolute pattern)
            return [f".{os.sep}{match}" if match.startswith("-") else match for match in matches]
    return [name]
