"""Telling which of a file's streams or columns gave the EEG, and which the markers."""

from collections import Counter
from collections.abc import Sequence

from volition.basics.errors import abridge
from volition.drivers.files.contents import Contents
from volition.drivers.guesses import Guess
from volition.drivers.intake.labels import role_of
from volition.drivers.markers.dialect import Marker
from volition.signals.channels import Role


def stream_guesses(contents: Contents, given: str | None) -> list[Guess]:
    """Nothing, unless the file has another stream of samples that could have been meant."""
    header = contents.header
    if sum(not each.carries_markers and count > 0 for each, count in contents.streams) < 2:
        return []
    if given:
        evidence = "It was given."
    elif header.type.lower() == "eeg" or header.name.upper().endswith("_EEG"):
        evidence = "Its type or its name says EEG."
    else:
        evidence = f"No stream is declared as EEG, and of them all, only its type, {header.type!r}, could be."
    return [Guess("EEG stream", header.name, evidence, "--stream")]


def marker_source_guesses(contents: Contents, markers: Sequence[Marker]) -> list[Guess]:
    guesses = []
    if streams := [each.header.name for each in contents.marker_streams]:
        evidence = "Such a stream holds text, has no rate, or is named or typed as markers."
        guesses.append(Guess("marker streams", abridge(streams), evidence, "--events"))
    counts = Counter(marker.channel for marker in markers if marker.sample is not None and marker.channel)
    for name, count in counts.items():
        if role_of(name) is Role.TRIGGER:
            why = "Its title says so"
        else:
            why = "It holds words" if name in contents.words else "It holds a few codes, and seldom changes"
        guesses.append(Guess("marker column", name, f"{why}. Markers in it: {count}.", "--events"))
    return guesses
