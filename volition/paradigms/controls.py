"""The options that the console offers, described so that it need know no paradigm. ``name`` is the option's."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    entries: tuple[tuple[str, str | float | None], ...]  # What is shown, and its value.
    file: tuple[str, str] | None = None  # An entry that asks for a file, and the kinds of file.


@dataclass(frozen=True)
class Switch:
    name: str
    label: str


@dataclass(frozen=True)
class Text:
    name: str
    label: str
    hint: str


Control = Choice | Switch | Text
