"""Noting in a recording what its markers were found to mean."""

from dataclasses import replace

from volition.basics.errors import abridge
from volition.drivers.files.recording import Recording
from volition.drivers.markers.interpretation import Interpretation, with_matrix
from volition.drivers.markers.mapped import parse_events
from volition.drivers.markers.openvibe import USUAL_MATRIX


def with_interpretation(recording: Recording, found: Interpretation, asked: str | None) -> Recording:
    """Add the guesses, and the matrix for models and replays. ``asked`` is the user's ``--events``."""
    settings, warnings, notes = recording.settings, recording.warnings, recording.notes
    if found.matrix and found.matrix != USUAL_MATRIX:
        settings = replace(settings, events=with_matrix(asked or settings.events, found.matrix))
        if not (settings.decoding or settings.model or settings.uncalibrated):
            settings = replace(settings, decoding=found.matrix.as_settings())
    if asked and found.unused and found.events:
        missing = f"{recording.info.name} has none of the markers {abridge(found.unused)}"
        if len(found.unused) == len(parse_events(asked)):
            warnings = (*warnings, f"--events has no effect, since {missing}. It is read by its own markers.")
        else:
            notes = (*notes, f"{missing}, which --events names.")
    guesses = (*recording.guesses, *found.guesses)
    return replace(recording, settings=settings, warnings=warnings, notes=notes, guesses=guesses)
