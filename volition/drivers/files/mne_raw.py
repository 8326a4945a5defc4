"""A recording as MNE's ``Raw``, with its events and its other markers as annotations."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import mne

from volition.basics.errors import VolitionError, abridge
from volition.drivers.files.annotations import GAP, IGNORED, Legend, describe, describe_layout, describe_shown
from volition.drivers.files.anonymity import anonymous_channels, anonymous_events, anonymous_marker
from volition.drivers.files.other_markers import framing_texts, other_markers
from volition.drivers.files.placement import Placement
from volition.drivers.files.recording import Recording
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.mapped import GRAZ_CUES, parse_events, spelling
from volition.signals.events import CodeFrame, Cue, Event, Flash, SelectionStart, VigilanceLabel
from volition.signals.unit_detection import detect_unit

_NOT_IN_MNE = re.compile(r"[\x00\ud800-\udfff]|\{(?=COLON\})")


@dataclass(frozen=True)
class Converted:
    raw: mne.io.RawArray
    legend: Legend
    warnings: tuple[str, ...]  # Of what the recording has and ``raw`` lacks.


@dataclass(frozen=True)
class _Annotation:
    sample: int | None  # ``None`` is outside the EEG.
    text: str
    duration_s: float = 0.0


def as_raw(
    recording: Recording,
    events: Sequence[Event],
    unknown: Counter[str],
    mapping: str | None,
    anonymous: bool = False,
    keys: bool = False,
) -> Converted:
    """The EEG channels in volts, unfiltered. Each annotation is at the sample that the engine would give it.

    ``events`` and ``unknown`` are what the markers were translated to, and ``mapping`` is the user's ``--events``.
    """
    if not len(recording.eeg) or not recording.info.eeg_names:
        raise VolitionError(f"{recording.info.name} holds no EEG samples. Choose another recording.")
    others = other_markers(recording.markers, events, unknown, mapping or recording.settings.events)
    warnings = list(_differences(events, others, framing_texts(recording.markers, events, others), anonymous, keys))
    typed = [Marker(result.time_s, text) for result in recording.results if (text := _typed(result))]
    names, durations_s = list(recording.info.eeg_names), _durations(recording.markers, others)
    if not keys:
        events = [event for event in events if not isinstance(event, CodeFrame)]
    if anonymous:
        events, of_classes = anonymous_events(events, parse_events(mapping).values())
        names, of_channels = anonymous_channels(names)
        safe = [replace(each, text=text) for each in others if (text := anonymous_marker(each.text, each.duration_s))]
        warnings += of_classes + of_channels
        if len(safe) < len(others):
            warnings.append(
                f"{len(others) - len(safe)} markers mean nothing to Volition and could be typed text, so they are "
                "left out. Those that --events explains are kept."
            )
        others, typed = safe, []
    placement, legend = Placement(recording), _legend(events, recording.settings.simulated)
    of_events = list(_of_events(events, placement, {} if legend.has_timed_cues else durations_s, keys))
    gaps = [_Annotation(sample, GAP) for sample in sorted(placement.gaps)]
    placed = [*of_events, *_of_markers(others, placement), *_of_markers(typed, placement), *gaps]
    if outside := sum(each.sample is None for each in placed):
        warnings.append(f"{outside} events or markers lie outside the EEG or in its gaps, and are left out.")
    if gaps:
        warnings.append(f"The EEG is joined across {len(gaps)} gaps. Each is marked {GAP}, but its length is not kept.")
    raw = _samples_as_raw(recording, names)
    if recording.settings.subject and not anonymous:
        raw.info["subject_info"] = {"his_id": recording.settings.subject}
    rate_hz = recording.info.rate_hz
    rows = [(at / rate_hz, each.duration_s, each.text) for each in _once(placed) if (at := each.sample) is not None]
    if odd := sorted({text for _, _, text in rows if _NOT_IN_MNE.search(text)}):
        warnings.append(f"MNE cannot hold some characters of {abridge(list(map(repr, odd)), 4)}, so they are replaced.")
        rows = [(onset_s, duration_s, _NOT_IN_MNE.sub("_", text)) for onset_s, duration_s, text in rows]
    if rows:
        raw.set_annotations(mne.Annotations(*zip(*rows, strict=True)), emit_warning=False)
    return Converted(raw, legend, tuple(warnings))


def _samples_as_raw(recording: Recording, names: list[str]) -> mne.io.RawArray:
    info = detect_unit(recording.info, recording.eeg).info
    rows = info.rows(recording.info.eeg_names)
    described = mne.create_info(names, info.rate_hz, "eeg")
    described["description"] = "Simulated by Volition" if recording.settings.simulated else None
    return mne.io.RawArray(recording.eeg.samples[rows] * (1e-6 * info.gains(rows)), described, verbose="error")


def _legend(events: Sequence[Event], simulated: bool) -> Legend:
    cues = [event for event in events if isinstance(event, Cue)]
    return Legend(
        cues=tuple(dict.fromkeys(map(describe, cues))),
        has_timed_cues=any(cue.duration_s for cue in cues),
        has_flashes=any(isinstance(event, Flash) for event in events),
        has_levels=any(isinstance(event, VigilanceLabel) for event in events),
        key_count=max((event.key_count for event in events if isinstance(event, SelectionStart)), default=None),
        simulated=simulated,
    )


def _differences(
    events: Sequence[Event], others: Sequence[Marker], framing: list[str], anonymous: bool, keys: bool
) -> Iterator[str]:
    """Warnings of where the annotations will not mean what the markers did."""
    if framing:
        listed = "" if anonymous else f": {abridge(framing)}"
        yield f"{len(framing)} kinds of marker only frame the events, and are left out{listed}."
    if not keys and (frames := sum(isinstance(event, CodeFrame) for event in events)):
        cure = "They would give the typed text away." if anonymous else "--keys keeps them."
        yield f"The {frames} frames of the flicker are left out, so this file cannot be spelt from. {cure}"
    if anonymous:
        return
    if not keys and any(isinstance(event, Flash) and event.keys for event in events):
        yield "The keys that each flash lit are left out, so this file cannot be spelt from. --keys keeps them."
    if alike := sorted({marker.text for marker in others} & set(map(describe, events))):
        yield f"Some markers are no events, but are named like them, and cannot be told apart: {abridge(alike)}."


def _durations(markers: Sequence[Marker], others: Sequence[Marker]) -> dict[float, float]:
    """Of the annotations that became events, by their time."""
    kept = set(others)
    return {marker.time_s: marker.duration_s for marker in markers if marker.duration_s and marker not in kept}


def _of_events(
    events: Sequence[Event], placement: Placement, durations_s: dict[float, float], keys: bool
) -> Iterator[_Annotation]:
    key_count = None
    for event, sample in zip(events, placement.of_events(events), strict=True):
        if keys and isinstance(event, SelectionStart) and sample is not None and event.key_count != key_count:
            key_count = event.key_count
            yield _Annotation(sample, describe_layout(key_count))
        if keys and isinstance(event, SelectionStart) and event.shown_s is not None:
            yield _Annotation(sample, describe_shown(event.shown_s))
        duration_s = durations_s.get(event.time_s, 0.0) if isinstance(event, Cue | Flash) else 0.0
        if isinstance(event, Cue) and event.duration_s:
            duration_s = event.duration_s
        yield _Annotation(sample, describe(event, keys), duration_s)


def _of_markers(markers: Sequence[Marker], placement: Placement) -> list[_Annotation]:
    samples = placement.nearest([Cue(marker.time_s, sample=marker.sample) for marker in markers])
    return [_Annotation(at, _as_sent(each.text), each.duration_s) for at, each in zip(samples, markers, strict=True)]


def _as_sent(text: str) -> str:
    code = text.removeprefix(IGNORED)
    return code if code != text and spelling(code) in GRAZ_CUES else text.strip()


def _once(annotations: Sequence[_Annotation]) -> list[_Annotation]:
    """MNE refuses to cut epochs at an annotation that comes twice at one sample. The longer of the two stays."""
    longest: dict[tuple[int | None, str], _Annotation] = {}
    for each in annotations:
        if each.duration_s > longest.setdefault((each.sample, each.text), each).duration_s:
            longest[each.sample, each.text] = each
    return list(longest.values())


def _typed(result: Marker) -> str | None:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        return "typed/" + json.loads(result.text)["symbol"]
    return None
