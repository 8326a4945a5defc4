"""What is remembered about each person: their source, paradigm and choices."""

import math
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from volition.basics.values import Plain
from volition.store.documents import from_document, load_document, replace_document, salvage_document
from volition.store.home import Person, home

SPEECH_RATES = range(-100, 101)  # From the engine's slowest to its fastest; 0 is its normal rate.
SPEECH_VOLUMES = range(20, 101)  # In per cent. The lowest can still be heard.


@dataclass
class Profile:
    name: str = ""
    source: str = ""  # As for --source, or a recording's path after "file:".
    serial_port: str = ""
    serial_number: str = ""
    simulate_user: bool = False
    channels: dict[str, str] = field(default_factory=dict)  # As for --channels, by the stream's name.
    paradigm: str = ""  # Empty for the default paradigm.
    layout: str = ""
    language: str = "en"
    learn_words: bool = True
    choices: dict[str, Plain] = field(default_factory=dict)  # Each paradigm's options, which win over those above.
    phrases: list[str] = field(default_factory=list)
    screen: int | None = None  # The monitor of the last run; 0 is a window.
    pinned: dict[str, str] = field(default_factory=dict)  # The file name of each paradigm's default model.
    markers: str = ""  # This and the next four hold the values of the flags of the same names.
    events: str = ""
    board_options: list[str] = field(default_factory=list)
    rate_hz: float | None = None
    unit: str = ""
    voices: dict[str, str] = field(default_factory=dict)  # The name of the chosen voice, by language code.
    speech_rate: int = 0
    speech_volume: int = 100
    set_aside: list[str] = field(default_factory=list)  # The file names of models that are never the default.
    search_s: float | None = None  # The median time that the person takes to find a key, once it has been learnt.

    def __post_init__(self) -> None:
        if self.search_s is not None and not 0 < self.search_s < math.inf:
            raise ValueError("search_s must be a positive number of seconds")

    @classmethod
    def load(cls, person: Person) -> "Profile":
        path = profile_path(person)
        return _parse(path, {"name": person.name, **load_document(path)})

    @classmethod
    def salvage(cls, person: Person) -> tuple["Profile", list[str]]:
        """Like ``load``, but a damaged file gives what is left of it, and a warning."""
        path = profile_path(person)
        document, warnings = salvage_document(path, partial(_parse, path))
        profile = _parse(path, document)
        # With another name, the profile would be saved in somebody else's folder.
        return profile if _is_name_of(path.parent, profile.name) else replace(profile, name=person.name), warnings

    def save(self) -> None:
        path = profile_path(Person(self.name))
        replace_document(path, asdict(self), partial(_parse, path))


def profile_path(person: Person) -> Path:
    return person.folder / "profile.json"


def _parse(path: Path, document: Plain) -> Profile:
    return from_document(Profile, _without_damaged_speech(document), path)


def _is_name_of(folder: Path, name: str) -> bool:
    return bool(name.strip()) and Person(name).folder.name == folder.name


def _without_damaged_speech(document: Plain) -> Plain:
    """Leave out speech settings that cannot be used, so that the person speaks with the defaults."""
    kept = dict(document)
    for key, allowed in (("speech_rate", SPEECH_RATES), ("speech_volume", SPEECH_VOLUMES)):
        value = kept.pop(key, None)
        if type(value) in (int, float) and value in allowed:
            kept[key] = int(value)
    if isinstance(voices := kept.pop("voices", None), dict):
        kept["voices"] = {code: name for code, name in voices.items() if isinstance(name, str)}
    return kept


def known_people() -> list[str]:
    return sorted((_name_in(folder) or folder.name for folder in (home() / "people").glob("*/")), key=str.casefold)


def owner_of(path: Path) -> str | None:
    """The current name of the person in whose folder a file lies.

    The name inside the file is not updated by a rename.
    """
    folder = path.resolve().parent.parent
    return _name_in(folder) if folder.parent == (home() / "people").resolve() else None


def _name_in(folder: Path) -> str | None:
    path = folder / "profile.json"
    name = _parse(path, salvage_document(path, partial(_parse, path))[0]).name
    return name if _is_name_of(folder, name) else None
