"""What is remembered about this machine: who used it last, and each source's delay."""

import math
from dataclasses import asdict, dataclass, field

from volition.basics.errors import VolitionError
from volition.store.documents import from_document, load_document, save_document
from volition.store.home import home


@dataclass
class Settings:
    last_person: str = ""
    delays_s: dict[str, float] = field(default_factory=dict)  # By the stream's name.

    @classmethod
    def load(cls) -> "Settings":
        path = home() / "settings.json"
        settings = from_document(cls, load_document(path), path)
        if not all(type(each) in (int, float) and math.fabs(each) < 5 for each in settings.delays_s.values()):
            raise VolitionError(
                f"Each of delays_s in {path} must be a number of seconds below 5. Correct or delete the file."
            )
        return settings

    def save(self) -> None:
        save_document(home() / "settings.json", asdict(self))
