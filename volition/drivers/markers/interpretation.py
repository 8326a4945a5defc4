"""Reading a file's markers as a whole, so that each guess at their meaning can be checked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from volition.basics.errors import abridge
from volition.drivers.guesses import Guess
from volition.drivers.markers.checks import contradicted_cues, unexplained_flashes, with_targets
from volition.drivers.markers.choice import choose_matrix
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.mapped import FLASH_WORDS, parse_events, spelling
from volition.drivers.markers.matrix import Matrix, is_matrix_entry, matrix_in
from volition.drivers.markers.openvibe import USUAL_MATRIX, SpellerCodes
from volition.drivers.markers.translator import Translator
from volition.signals.events import Cue, Event, Flash, SelectionEnd, SelectionStart

_SLOWEST_FLASHES_S = 2.0


@dataclass(frozen=True)
class Interpretation:
    """``matrix`` is None unless the markers are row and column codes. ``unused`` are entries of ``--events``."""

    events: tuple[Event, ...]
    unknown: Counter[str]
    matrix: Matrix | None = None
    fitting: tuple[Matrix, ...] = ()
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()


def interpret(markers: Sequence[Marker], mapping: str | None, was_decoded: bool = False) -> Interpretation:
    """If the run ``was_decoded`` live, it is read just as it was then, so that replay gives the same decisions."""
    translator, events = _translate(markers, mapping)
    if not events and translator.unknown:
        translator, events = _translate(markers, mapping, guess=True)
    speller, told = translator.speller, matrix_in(parse_events(mapping))
    if not (speller.flashes and any(isinstance(event, Flash) for event in events)):
        found = _checked(markers, mapping, translator, events)
    elif was_decoded or told:
        found = _checked(markers, mapping, translator, events, fills_targets=not was_decoded)
        warnings = (*found.warnings, *filter(None, [speller.misfit()]))
        found = replace(found, matrix=told, guesses=() if told else found.guesses, warnings=warnings)
    elif _are_too_slow(events):
        found = _checked(markers, mapping, *_translate(markers, mapping, codes=SpellerCodes.NOTHING))
    else:
        found = _with_own_matrix(markers, mapping, translator, events)
    return found if was_decoded else _without_other_flashes(found, markers, mapping, translator)


def with_matrix(mapping: str | None, matrix: Matrix | None) -> str | None:
    """An ``--events`` with ``matrix`` in place of any that it names."""
    entries = [each for each in (mapping or "").split(",") if not is_matrix_entry(*_halves(each)) and each.strip()]
    return ",".join([*entries, *([matrix.as_events] if matrix else [])]) or None


def _halves(entry: str) -> tuple[str, str]:
    marker, _, meaning = entry.rpartition("=")
    return spelling(marker), meaning.strip()


def _translate(
    markers: Sequence[Marker], mapping: str | None, guess: bool = False, codes: SpellerCodes = SpellerCodes.KEYS
) -> tuple[Translator, list[Event]]:
    translator = Translator(mapping, guess, codes)
    return translator, translator.push(markers) + translator.finish()


def _are_too_slow(events: Sequence[Event]) -> bool:
    """Whether flashes without labels never come at a speller's pace. OpenViBE's SSVEP scenario sends such codes."""
    flashes = [event for event in events if isinstance(event, Flash)]
    spans_s = [later.time_s - each.time_s for each, later in zip(flashes, flashes[2:], strict=False)]
    return all(flash.is_target is None for flash in flashes) and min(spans_s, default=0) > 2 * _SLOWEST_FLASHES_S


def _with_own_matrix(
    markers: Sequence[Marker], mapping: str | None, translator: Translator, events: list[Event]
) -> Interpretation:
    if not translator.speller.tally.lit:
        return _checked(markers, mapping, translator, events)
    choice = choose_matrix(translator.speller.tally, USUAL_MATRIX, "OpenViBE")
    if choice.matrix is None:
        translator, events = _translate(markers, mapping, codes=SpellerCodes.FLASHES)
    elif choice.matrix != USUAL_MATRIX:
        translator, events = _translate(markers, with_matrix(mapping, choice.matrix))
    found = _checked(markers, mapping, translator, events, fills_targets=True)
    return replace(
        found,
        matrix=choice.matrix,
        fitting=choice.fitting,
        guesses=(*found.guesses, *filter(None, [choice.guess])),
        warnings=(*filter(None, [choice.question]), *found.warnings),
    )


def _without_other_flashes(
    found: Interpretation, markers: Sequence[Marker], mapping: str | None, translator: Translator
) -> Interpretation:
    """Where ``--events`` says which markers are the flashes, another dialect's would count each flash twice."""
    meanings = parse_events(mapping)
    named = {
        each for each in translator.explained - translator.speller.explained if meanings[each].lower() in FLASH_WORDS
    }
    if not named:
        return found
    _, own = _translate([each for each in translator.qualified(markers) if spelling(each.text) in named], mapping)
    labels = Counter(event.is_target for event in found.events if isinstance(event, Flash))
    own_labels = Counter(event.is_target for event in own if isinstance(event, Flash))
    others = labels - own_labels
    if None not in others and others.keys().isdisjoint(own_labels):
        return found  # The user's markers are the targets and the others the non-targets, or the reverse.
    kept = [event for event in found.events if not isinstance(event, Flash | SelectionStart | SelectionEnd)]
    events = tuple(sorted([*own, *kept], key=lambda event: event.time_s))
    warning = f"--events says which markers are the flashes, so the {others.total()} of other markers are left out."
    return Interpretation(events, found.unknown, warnings=(*translator.warnings(), warning), unused=found.unused)


def _checked(
    markers: Sequence[Marker],
    mapping: str | None,
    translator: Translator,
    events: list[Event],
    fills_targets: bool = False,
) -> Interpretation:
    warnings, counts = translator.warnings(), translator.speller.flashes
    if contradicted := contradicted_cues(events):
        warnings.append(
            f"In {contradicted} selections the target flashes are not those that hold the cued key. "
            "The flashes' own labels are used; if they are swapped, --events can say so."
        )
    has_both = any(line for line, _ in counts) and any(onset for _, onset in counts)
    if has_both and (unpaired := counts[True, False] + counts[False, True]):
        warnings.append(
            f"{unpaired} flashes lack their row or column, or their onset 32779. Markers are lost, or out of step."
        )
    unexplained = unexplained_flashes(events, markers, translator.unknown.keys() - translator.guessed)
    if unexplained:
        listed = abridge([f"{text} (×{count})" for text, count in sorted(unexplained.items())])
        warnings.append(
            f"The markers {listed} come in step with the flashes, but are left out. If they are flashes too, "
            "give them to --events as target or nontarget."
        )
    return Interpretation(
        tuple(with_targets(events) if fills_targets else events),
        translator.unknown,
        guesses=_guesses(translator) if events else (),
        warnings=tuple(warnings),
        unused=_unused(mapping, translator, events),
    )


def _guesses(translator: Translator) -> tuple[Guess, ...]:
    if translator.guessed:
        words = abridge(sorted(translator.guessed))
        return (Guess("markers", "taken at their word", f"They say {words}, and are of no dialect.", "--events"),)
    return tuple(
        Guess("markers", name, f"{count} markers are of that dialect.", "--events")
        for name, count in translator.counts.items()
        if name
    )


def _unused(mapping: str | None, translator: Translator, events: Sequence[Event]) -> tuple[str, ...]:
    """The markers of ``--events`` that explained nothing. It can also name the classes of BCI Essentials."""
    meanings = parse_events(mapping)
    matrix, labels = matrix_in(meanings), {event.label for event in events if isinstance(event, Cue)}
    key_counts = {event.key_count for event in events if isinstance(event, SelectionStart)}
    has_flashes = any(isinstance(event, Flash) for event in events)

    def is_used(marker: str, meaning: str) -> bool:
        if matrix and is_matrix_entry(marker, meaning):
            return matrix.key_count in key_counts
        says_the_same = marker in FLASH_WORDS and FLASH_WORDS[marker] == FLASH_WORDS.get(meaning.lower())
        return marker in translator.explained or meaning in labels or (says_the_same and has_flashes)

    return tuple(marker for marker, meaning in meanings.items() if not is_used(marker, meaning))
