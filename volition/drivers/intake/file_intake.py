"""From what a file holds to a recording."""

from collections import Counter
from dataclasses import replace

import numpy as np

from volition.drivers.files.contents import Contents
from volition.drivers.files.recording import Recording
from volition.drivers.headers import Header
from volition.drivers.intake.devices import UNICORN_RATE_HZ, UNICORN_WIDTHS, has_unicorn_labels
from volition.drivers.intake.file_markers import gather_markers, with_guessed_triggers
from volition.drivers.intake.file_rate import fits, measured_rate, usual_rate
from volition.drivers.intake.reading import Reading
from volition.drivers.intake.recognition import recognise
from volition.drivers.markers.dialect import Marker
from volition.signals.arrays import Array
from volition.signals.channels import Chunk, Device, Role, StreamInfo, Unit
from volition.signals.loss_detection import CounterPattern
from volition.signals.unit_detection import detect_unit, detection_length, no_unit_note

_MOST_AFTER_COUNTER = 4  # Battery, validity, DT and trigger.


def to_recording(contents: Contents, reading: Reading) -> Recording:
    """Apply all of ``reading`` but its choice of channels."""
    contents = _with_rate(contents, reading.rate_hz)
    assert contents.stamps_s is not None
    own, eeg = contents.own, Chunk(contents.samples, contents.stamps_s)
    info = recognise(contents.header, reading, is_own=own is not None)
    if own is None:
        info = with_guessed_triggers(_with_unicorn_extras(info, eeg.samples), eeg.samples)
    elif reading.unit is None:
        info = replace(info, unit=own.unit)
    detector = detect_unit(info, eeg)
    warnings, notes = list(contents.warnings), list(contents.notes)
    if detector.note:
        warnings.append(detector.note)
    if info.unit is Unit.UNKNOWN and detector.settled and not detector.note:
        # Most streams and tables declare none, but a format that has a field for it should.
        is_expected = contents.has_unit_field and info.device is not Device.UNICORN
        (warnings if is_expected else notes).append(no_unit_note("microvolts"))
    settings = contents.settings
    events = reading.events or settings.events
    markers, sources = gather_markers(contents, detector.info, eeg, events, own is None or own.triggers)
    counts = Counter(marker.text for marker in markers if marker.sample is not None)
    if info.has(("TP9", "AF7")) and set(counts) == {"1", "2"} and counts["1"] > 2 * counts["2"] and own is None:
        settings = replace(settings, events="1=nontarget,2=target")
        notes.append(
            "Markers 1 and 2 are taken as non-target and target, as in Muse oddball runs. --events changes that."
        )
    streams = contents.streams or ((contents.header, len(eeg)),)
    return Recording(
        info,
        eeg,
        markers,
        streams,
        settings,
        tuple(warnings),
        contents.traces,
        (*notes, *sources),
        contents.journal,
        contents.results,
        contents.guesses,
    )


def _with_rate(contents: Contents, given_hz: float | None) -> Contents:
    """Give the contents their rate, and stamps that fit it."""
    header, count = contents.header, contents.samples.shape[1]
    measured, warning = measured_rate(contents), None
    is_bare = not (header.rate_hz or given_hz) and contents.stamps_s is None
    if is_bare and (header.device is Device.UNICORN or has_unicorn_labels(header.labels)):
        if not any(header.labels):
            warning = f"{header.name} has no header or times, and is taken to be Unicorn Recorder's, at 250 Hz."
        header = replace(header, rate_hz=UNICORN_RATE_HZ, device=Device.UNICORN)
    has_decoded = contents.settings.model is not None  # Such a run must replay as it went.
    if given_hz:
        rate_hz = given_hz
    elif header.rate_hz and (has_decoded or fits(header.rate_hz, measured, count)):
        rate_hz = header.rate_hz
    else:
        rate_hz = usual_rate(measured, header.name)
        if measured and not measured.even and 0.002 < measured.hz / rate_hz - 1 < 0.02:
            warning = f"{header.name} is taken to be at {rate_hz:g} Hz. If it is faster and lost samples, give --rate."
        if header.rate_hz:
            warning = (
                f"{header.name} declares {header.rate_hz:g} Hz, but by its stamps the rate is {rate_hz:g} Hz, "
                "which is used. --rate changes that."
            )
    stamps_s, markers = contents.stamps_s, contents.markers
    if stamps_s is None:
        stamps_s = np.arange(count) / rate_hz
        markers = _rescaled(contents, header, rate_hz)
    elif _can_replace_stamps(contents) and (measured is None or not fits(rate_hz, measured, count)):
        stamps_s = np.arange(count) / rate_hz
        warning = f"The times in {header.name} do not fit {rate_hz:g} Hz, so its rows are taken as evenly spaced."
    warnings = (*contents.warnings, warning) if warning and count > 1 else contents.warnings
    return replace(
        contents, header=replace(header, rate_hz=rate_hz), stamps_s=stamps_s, markers=markers, warnings=warnings
    )


def _can_replace_stamps(contents: Contents) -> bool:
    return not contents.marker_streams and contents.own is None and all(m.sample is not None for m in contents.markers)


def _rescaled(contents: Contents, header: Header, rate_hz: float) -> tuple[Marker, ...]:
    """The markers' times at ``rate_hz``. In a file without timestamps, they were computed from the declared rate."""
    if header.rate_hz in (0, rate_hz):
        return contents.markers
    return tuple(replace(marker, time_s=marker.time_s * header.rate_hz / rate_hz) for marker in contents.markers)


def _with_unicorn_extras(info: StreamInfo, samples: Array) -> StreamInfo:
    """Recognise a renamed Unicorn Recorder stream's auxiliary channels by the counter among them."""
    count = len(info.channels)
    if info.rate_hz != UNICORN_RATE_HZ or count not in UNICORN_WIDTHS or not info.unlabelled:
        return info
    rows = [row for row in info.rows_of(Role.EEG) if row >= max(8, count - 1 - _MOST_AFTER_COUNTER)]
    if not any(CounterPattern.of(samples[row, : detection_length(info.rate_hz)]) for row in rows):
        return info
    extras = tuple(replace(channel, role=Role.EXTRA) for channel in info.channels[8:])
    return replace(info, channels=info.channels[:8] + extras)
