"""From a speller's coded flashes to markers, by the reading that the user gives or that the file bears out."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from volition.basics.errors import abridge
from volition.drivers.files.coded_flashes import CodedFlash, CodedRun
from volition.drivers.files.contents import Contents
from volition.drivers.guesses import Guess
from volition.drivers.markers.checks import attended_key, fits_no_key
from volition.drivers.markers.choice import MatrixChoice, ask_for_matrix, choose_matrix
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.mapped import FLASH_WORDS, parse_events
from volition.drivers.markers.matrix import Matrix, matrix_in
from volition.drivers.markers.native import encode
from volition.drivers.markers.tally import Tally
from volition.signals.events import Flash, SelectionEnd, SelectionStart

_SLOWEST_FLASHES_S = 2.0
_FEWEST_TO_JUDGE = 8


def with_flashes(contents: Contents, events: str | None) -> Contents:
    """Put flashes in place of the file's bare codes, except where ``events`` says what those mean."""
    if (run := contents.coded) is None or not run.flashes:
        return contents
    mapping = parse_events(events)
    named = {flash.code for flash in run.flashes if str(flash.code) in mapping}
    if run.matrix is None:
        are_flashes = all(mapping[str(code)].lower() in FLASH_WORDS for code in named)
        return _with_labels(contents, run, named) if are_flashes else contents
    if named:
        return contents
    tally = _tally(run)
    if told := matrix_in(mapping):
        reason = tally.objection(told)
        doubt = f"The speller is read as {told}, as --events says, but {reason}." if reason else None
        return _with_matrix(contents, run, MatrixChoice(told, (), question=doubt))
    if _lists_its_keys(run, run.matrix.key_count):
        evidence = "The file lists each flash's keys, and the targets do not contradict them."
        guess = Guess("flashes", "scattered groups of keys", evidence, "--events")
        markers = _markers(run, run.matrix.key_count, lambda flash: flash.keys)
        return replace(contents, markers=markers, guesses=(*contents.guesses, guess))
    choice = _stated_matrix(tally, run.matrix) if run.is_stated else choose_matrix(tally, run.matrix, run.program)
    return _with_matrix(contents, run, choice)


def selection_markers(flashes: Sequence[Flash], key_count: int, target: int | None) -> list[Marker]:
    start, end = SelectionStart(flashes[0].time_s, key_count, target), SelectionEnd(flashes[-1].time_s)
    return [encode(start), *map(encode, flashes), encode(end)]


def _with_labels(contents: Contents, run: CodedRun, named: set[int]) -> Contents:
    """Take a code's sign for its label, if the codes come as an oddball's do. The ``named`` are left as codes."""
    flashes, counts = run.flashes, Counter(flash.code for flash in run.flashes)
    if named == counts.keys():
        return contents
    listed = abridge([f"{code} (×{count})" for code, count in sorted(counts.items())])
    if doubt := _doubt_of_labels(flashes, counts):
        warning = f"The triggers are {listed}, which {doubt}. Say what each means with --events."
        return contents if named else replace(contents, warnings=(*contents.warnings, warning))
    markers = tuple(
        Marker(each.time_s, str(each.code)) if each.code in named else encode(Flash(each.time_s, (), each.is_target))
        for each in flashes
    )
    evidence = f"The triggers are {listed}, as in {run.program}'s P300 runs."
    guess = () if named else (Guess("markers", "the positive trigger is a target", evidence, "--events"),)
    return replace(contents, markers=markers, guesses=(*contents.guesses, *guess))


def _doubt_of_labels(flashes: Sequence[CodedFlash], counts: Counter[int]) -> str | None:
    if len(counts) > len({code > 0 for code in counts}):
        return "are not just one positive code for a target and one negative for a non-target"
    if len(flashes) < _FEWEST_TO_JUDGE:
        return None
    share = sum(flash.is_target for flash in flashes) / len(flashes)
    if share > 0.4 and median(b.time_s - a.time_s for a, b in pairwise(flashes)) > _SLOWEST_FLASHES_S:
        return "come too slowly and evenly for flashes, and may be cues for imagery"
    return "would make most flashes targets" if share > 0.6 else None


def _tally(run: CodedRun) -> Tally:
    tally = Tally()
    for selection in run.selections:
        for flash in selection:
            tally.add(flash.code, flash.is_target)
        tally.begin_selection()
    return tally


def _flashes(selection: Sequence[CodedFlash], keys_of: Callable[[CodedFlash], tuple[int, ...]]) -> list[Flash]:
    """If no flash is a target it was free spelling, and the flashes get no labels."""
    is_labelled = any(flash.is_target for flash in selection)
    return [Flash(each.time_s, keys_of(each), each.is_target if is_labelled else None) for each in selection]


def _markers(run: CodedRun, key_count: int, keys_of: Callable[[CodedFlash], tuple[int, ...]]) -> tuple[Marker, ...]:
    selections = [_flashes(selection, keys_of) for selection in run.selections]
    return tuple(marker for each in selections for marker in selection_markers(each, key_count, attended_key(each)))


def _lists_its_keys(run: CodedRun, key_count: int) -> bool:
    groups = {flash.keys for flash in run.flashes}
    lit = {key for group in groups for key in group}
    if len(groups) < 2 or max(lit) >= key_count or 10 * sum(not each.keys for each in run.flashes) > len(run.flashes):
        return False
    return 4 * sum(fits_no_key(_flashes(each, lambda flash: flash.keys)) for each in run.selections) <= len(
        run.selections
    )


def _stated_matrix(tally: Tally, stated: Matrix) -> MatrixChoice:
    """The file's header gives the matrix, but not whether its lines flashed, or its keys, or other groups."""
    single = Matrix(range(1, stated.key_count + 1))
    if tally.allows(stated):
        return MatrixChoice(stated, (), Guess("flashes", f"rows and columns of {stated}", tally.evidence(), "--events"))
    if set(tally.codes) == single.codes and tally.allows(single):
        return MatrixChoice(single, (), Guess("flashes", str(single), tally.evidence(), "--events"))
    reason = tally.objection(stated) or "there are too many codes"
    cause = f"The speller's codes are not the rows and columns of its {stated} matrix, since {reason}"
    return MatrixChoice(None, (), question=ask_for_matrix(cause, stated))


def _with_matrix(contents: Contents, run: CodedRun, choice: MatrixChoice) -> Contents:
    matrix, settings, warnings = choice.matrix, contents.settings, [choice.question] if choice.question else []
    if matrix is None:
        markers = tuple(encode(flash) for each in run.selections for flash in _flashes(each, lambda flash: ()))
        return replace(contents, markers=markers, warnings=(*contents.warnings, *warnings))

    def keys_of(flash: CodedFlash) -> tuple[int, ...]:
        return matrix.keys(flash.code)

    if strays := sorted({flash.code for flash in run.flashes} - matrix.codes):
        warnings.append(
            f"The codes {abridge([str(code) for code in strays])} are no part of the matrix, and light no key."
        )
    if unfit := sum(fits_no_key(_flashes(selection, keys_of)) for selection in run.selections):
        warnings.append(f"In {unfit} selections the target flashes are not those that hold one key.")
    return replace(
        contents,
        markers=_markers(run, matrix.key_count, keys_of),
        settings=settings if run.is_stated else replace(settings, decoding=matrix.as_settings()),
        warnings=(*contents.warnings, *warnings),
        guesses=(*contents.guesses, *filter(None, [choice.guess])),
    )
