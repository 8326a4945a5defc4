"""From what a file holds to a recording."""

from collections import Counter
from dataclasses import replace

from volition.basics.errors import VolitionError, abridge
from volition.drivers.files.contents import Contents
from volition.drivers.files.recording import Recording
from volition.drivers.guesses import Guess
from volition.drivers.intake.column_roles import channel_guesses, with_checked_roles
from volition.drivers.intake.file_device import checked_device, with_bare_table_recognised
from volition.drivers.intake.file_markers import gather_markers, with_guessed_triggers
from volition.drivers.intake.file_rate import another_rate, with_rate
from volition.drivers.intake.file_streams import marker_source_guesses, stream_guesses
from volition.drivers.intake.file_unit import checked_unit
from volition.drivers.intake.labels import names_a_measure
from volition.drivers.intake.reading import Reading
from volition.drivers.intake.recognition import recognise
from volition.drivers.markers.mapped import channels_named_in
from volition.signals.channels import Chunk, Device, StreamInfo
from volition.signals.stalls import dejittered
from volition.signals.unit_detection import detect_unit


def to_recording(contents: Contents, reading: Reading) -> Recording:
    """Apply all of ``reading`` but its choice of channels."""
    is_rate_stated = bool(reading.rate_hz or contents.header.rate_hz)
    contents = with_rate(with_bare_table_recognised(contents, reading.rate_hz), reading.rate_hz)
    assert contents.stamps_s is not None
    own, eeg, raw_stamps_s = contents.own, Chunk(contents.samples, contents.stamps_s), contents.stamps_s
    if own is None:
        contents, info = _with_channels(contents, eeg, reading)
        settled = detect_unit(info, eeg).info
        contents = _with_timing(contents, settled, eeg, is_rate_stated)
        assert contents.stamps_s is not None
        eeg = Chunk(contents.samples, contents.stamps_s)
    else:  # The live run has decided, and its recording must replay as it went.
        info = recognise(contents.header, reading, is_own=True)
        info = info if reading.unit else replace(info, unit=own.unit)
        detector = detect_unit(info, eeg)
        settled = detector.info
        contents = replace(contents, warnings=(*contents.warnings, *filter(None, [detector.note])))
    warnings, notes = [*contents.warnings, *_unused_flags(contents, reading)], list(contents.notes)
    settings = contents.settings
    events = reading.events or settings.events
    markers, sources = gather_markers(contents, settled, eeg, events, own is None or own.triggers)
    guesses = [*stream_guesses(contents, reading.stream), *contents.guesses, *marker_source_guesses(contents, markers)]
    counts = Counter(marker.text for marker in markers if marker.sample is not None)
    is_oddball = set(counts) == {"1", "2"} and counts["1"] > 2 * counts["2"]
    if info.has(("TP9", "AF7")) and is_oddball and own is None and not reading.events:
        settings = replace(settings, events="1=nontarget,2=target")
        notes.append(
            "Markers 1 and 2 are taken as non-target and target, as in Muse oddball runs. --events changes that."
        )
        evidence = f"The electrodes are a Muse's, and only {counts['2']} of {counts.total()} markers are 2."
        guesses.append(Guess("marker meanings", "1 is non-target and 2 is target", evidence, "--events"))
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
        tuple(guesses),
        None if eeg.stamps_s is raw_stamps_s else raw_stamps_s,
    )


def _with_channels(contents: Contents, eeg: Chunk, reading: Reading) -> tuple[Contents, StreamInfo]:
    """Decide the device, each channel's role and the unit, and check each against the samples."""
    known = checked_device(contents)
    stated = recognise(contents.header, reading, known=known.header)
    info, evidence = with_checked_roles(stated, contents.header, eeg.samples)
    info = with_guessed_triggers(info, eeg.samples)
    # Most streams and tables declare no unit, but a format that has a field for it should.
    unit = checked_unit(info, eeg, reading.unit, contents.has_unit_field and info.device is not Device.UNICORN)
    guesses = [*known.guesses, *contents.guesses, *unit.guesses, *channel_guesses(info, stated, evidence)]
    asked = channels_named_in(reading.events, contents.words)
    measures = [title for title in contents.words if title not in asked and names_a_measure(title, ())]
    if measures:
        guesses.append(Guess("not markers", abridge(measures), "The title names a derived measure.", "--events"))
    words = {title: cells for title, cells in contents.words.items() if title not in measures}
    warnings = (*contents.warnings, *unit.warnings)
    return replace(contents, words=words, warnings=warnings, guesses=tuple(guesses)), unit.info


def _with_timing(contents: Contents, info: StreamInfo, eeg: Chunk, is_rate_stated: bool) -> Contents:
    """Correct the stamps of late samples, and check that one rate then explains the whole recording."""
    if corrected := dejittered(info, eeg):
        late = "Samples came late in bursts, and the stream caught up each time."
        if stalls_s := corrected.stalls_s:
            late = f"Stalls that it caught up after: {len(stalls_s)}, the longest {max(stalls_s):.1f} s."
        guesses = tuple(
            replace(guess, evidence=f"{guess.evidence} {late}") if guess.subject == "rate" else guess
            for guess in contents.guesses
        )
        contents = replace(contents, stamps_s=corrected.stamps_s, guesses=guesses)
    if other_hz := another_rate(corrected.stamps_s if corrected else eeg.stamps_s, info.rate_hz):
        problem = f"Part of {info.name} is at {info.rate_hz:g} Hz, and part at {other_hz:.4g} Hz."
        if not is_rate_stated:
            raise VolitionError(f"{problem} Split the file, or say which part to use with --rate.")
        contents = replace(
            contents, warnings=(*contents.warnings, f"{problem} Epochs at the second rate are rejected.")
        )
    return contents


def _unused_flags(contents: Contents, reading: Reading) -> list[str]:
    name, flags = contents.header.name, {guess.flag for guess in contents.guesses}
    unused = []
    # Other formats may have streams or parts to choose from, and their readers refuse a name that is not there.
    has_one_stream = "--separator" in flags or contents.has_unit_field or name.lower().endswith(".dat")
    if reading.stream and has_one_stream and "--stream" not in flags:
        unused.append(f"--stream has no effect, since {name} has only one stream.")
    if reading.separator and "--separator" not in flags:
        unused.append(f"--separator has no effect, since {name} is not a table of text.")
    return unused
