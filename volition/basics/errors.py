"""The one exception that is shown to users."""

from collections.abc import Iterable


class VolitionError(Exception):
    """A problem that the user can fix. The message is one line with the cause and the cure."""

    choices: tuple[str, ...] = ()  # Values that would correct the problem, for a window to offer.

    def among(self, choices: Iterable[str]) -> "VolitionError":
        self.choices = tuple(choices)
        return self


def abridge(items: list[str] | tuple[str, ...], most: int = 12) -> str:
    """Join names for a message, keeping it to a readable line."""
    shown = ", ".join(item if len(item) <= 40 else item[:39] + "…" for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
