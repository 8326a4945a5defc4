"""What was decided about a file that the file does not state outright."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guess:
    """The ``subject``, such as "rate", is taken to be ``value``, such as "250 Hz".

    ``evidence`` is one or more whole sentences on what in the file bears that out. ``flag`` overrules it. ``rivals``
    are other values that the file would bear out as well, so that only custom speaks for this one.
    """

    subject: str
    value: str
    evidence: str
    flag: str
    rivals: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.title}: {self.value}. {self.evidence} {self.flag} overrules that."

    @property
    def title(self) -> str:
        return self.subject[:1].upper() + self.subject[1:]
