"""What is remembered about each person: their source, paradigm and choices."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.values import Plain
from volition.store.documents import from_document, load_document, save_document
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

    @classmethod
    def load(cls, person: Person) -> "Profile":
        path = person.folder / "profile.json"
        return from_document(cls, {"name": person.name, **_without_damaged_speech(load_document(path))}, path)

    def save(self) -> None:
        save_document(Person(self.name).folder / "profile.json", asdict(self))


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
    try:
        name = load_document(folder / "profile.json").get("name")
    except VolitionError:  # Choosing this person will show why.
        return None
    return name if isinstance(name, str) and name.strip() else None
