"""The text of one run, saved as it grows."""

from pathlib import Path

from volition.basics.files import write_atomically


class Transcript:
    def __init__(self, path: Path) -> None:
        self.path = path

    def save(self, text: str) -> None:
        write_atomically(self.path, (text + "\n").encode("utf-8", "replace"), overwrite=True)
