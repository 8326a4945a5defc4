"""Opening a source by the name that the user gave."""

from collections.abc import Callable
from importlib import import_module

from volition.basics.errors import VolitionError
from volition.drivers.source import Source, SourceSettings

# Each module has ``open_source(argument, settings)``, and is imported only when it is wanted.
KINDS = {
    "synthetic": "volition.drivers.simulator.eeg",
    "lsl": "volition.drivers.lsl.inlets",
    "brainflow": "volition.drivers.boards",
}


def open_source(name: str, settings: SourceSettings) -> Source:
    kind, _, argument = name.partition(":")
    if kind.lower() not in KINDS:
        raise VolitionError(
            f"{name!r} is not a source. Use synthetic, lsl, lsl:NAME or brainflow:BOARD; `volition sources` lists them."
        )
    opener: Callable[[str, SourceSettings], Source] = import_module(KINDS[kind.lower()]).open_source
    return opener(argument, settings)
