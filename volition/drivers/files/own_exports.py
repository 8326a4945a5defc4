"""Giving a file that Volition exported its events, its gaps and its length back."""

from dataclasses import replace

import numpy as np

from volition.drivers.files.annotations import FLASH_KINDS, GAP, IGNORED, PADDING, AnnotationReader, Legend
from volition.drivers.files.contents import Contents
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.mapped import GRAZ_CUES, parse_events, spelling

_GAP_S = 2.0  # Long enough for the engine to start its filter afresh.


def as_exported(contents: Contents, reading: Reading) -> Contents:
    """A file without a legend may still have been saved from ``read_raw``, or exported by an earlier release."""
    if contents.own is not None or not contents.markers:
        return contents
    mapping, legend, words = parse_events(reading.events), contents.legend, []
    if legend:
        contents = _without_padding(_on_samples(contents))
        contents = contents if reading.rate_hz else _with_gaps(contents)
        contents = _without_other_cues(contents, mapping)
        named = [cue for cue in legend.cues if spelling(cue) in mapping]  # Naming some classes leaves out the rest.
        words = [*(named or legend.cues), *(FLASH_KINDS if legend.has_flashes else ())]
    reader = AnnotationReader(legend or Legend(), words, mapping)
    return replace(contents, markers=tuple(filter(None, map(reader.read, contents.markers))))


def _on_samples(contents: Contents) -> Contents:
    """Each annotation was written at a sample, but FIF and EDF+ give its onset back slightly off."""
    rate_hz = contents.header.rate_hz
    markers = (replace(marker, time_s=round(marker.time_s * rate_hz) / rate_hz) for marker in contents.markers)
    return replace(contents, markers=tuple(markers))


def _without_other_cues(contents: Contents, mapping: dict[str, str]) -> Contents:
    """A Graz code that was exported as it is had been left out by ``--events``, and stays so unless it is named now."""
    cues = contents.legend.cues if contents.legend else ()
    texts = {marker.text for marker in contents.markers}.difference(cues)
    left_out = {text for text in texts if spelling(text) in GRAZ_CUES and spelling(text) not in mapping}
    markers = (replace(each, text=IGNORED + each.text) if each.text in left_out else each for each in contents.markers)
    return replace(contents, markers=tuple(markers))


def _without_padding(contents: Contents) -> Contents:
    last = contents.markers[-1]
    if not contents.legend or not contents.legend.is_padded or last.text != PADDING or contents.stamps_s is not None:
        return contents
    count = max(1, round(last.time_s * contents.header.rate_hz))
    return replace(contents, samples=contents.samples[:, :count], markers=contents.markers[:-1])


def _with_gaps(contents: Contents) -> Contents:
    gaps_s = np.unique([marker.time_s for marker in contents.markers if marker.text == GAP])
    if not len(gaps_s) or contents.stamps_s is not None:
        return contents
    times_s = np.arange(contents.samples.shape[1]) / contents.header.rate_hz
    markers = (
        replace(marker, time_s=marker.time_s + _GAP_S * int(np.searchsorted(gaps_s, marker.time_s, "right")))
        for marker in contents.markers
    )
    return replace(
        contents,
        stamps_s=times_s + _GAP_S * np.searchsorted(gaps_s, times_s, "right"),
        markers=tuple(markers),
        notes=(*contents.notes, f"The file does not tell how long a {GAP} was, so each is taken as {_GAP_S:g} s."),
    )
