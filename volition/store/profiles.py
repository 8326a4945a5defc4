"""What is remembered about each person, so that the next day is one click."""

from dataclasses import asdict, dataclass, field

from volition.basics.errors import VolitionError
from volition.store.documents import from_document, load_document, save_document
from volition.store.home import Person, home


@dataclass
class Profile:
    name: str = ""
    source: str = ""  # As for --source, or a recording's path after "file:".
    serial_port: str = ""
    serial_number: str = ""
    simulate_user: bool = False
    channels: dict[str, str] = field(default_factory=dict)  # As for --channels, by the stream's name.
    paradigm: str = ""  # Empty for the first.
    layout: str = ""
    language: str = "en"
    learn_words: bool = True

    @classmethod
    def load(cls, person: Person) -> "Profile":
        path = person.folder / "profile.json"
        return from_document(cls, {"name": person.name, **load_document(path)}, path)

    def save(self) -> None:
        save_document(Person(self.name).folder / "profile.json", asdict(self))


def known_people() -> list[str]:
    names = []
    for folder in (home() / "people").glob("*/"):
        try:
            name = load_document(folder / "profile.json").get("name")
        except VolitionError:  # Choosing this person will show why.
            name = None
        names.append(name if isinstance(name, str) and name.strip() else folder.name)
    return sorted(names, key=str.casefold)
