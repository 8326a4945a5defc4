"""Keeping the screen on, and the computer awake."""

from collections.abc import Iterator
from contextlib import contextmanager

_CANNOT = (
    "This system cannot be kept awake from here, so the screen may blank during a run. "
    "Switch the screen saver and sleep off in its settings."
)


@contextmanager
def staying_awake() -> Iterator[str | None]:
    """Keep the computer awake inside the block. Yields a warning if that is not possible, or else ``None``."""
    from wakepy import keep

    with keep.presenting(on_fail="pass") as mode:
        yield None if mode.active else _CANNOT
