"""Wiring the speller's live runs."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from volition.app.decoders import extra_delay, speller_decoder
from volition.app.typed_text import OwnWords, Transcript
from volition.basics.errors import VolitionError
from volition.calibration.runs import Run
from volition.drivers.files.recording import Recording
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.live.rig import Live, Rig, VirtualClock
from volition.live.session import Session
from volition.signals.channels import Chunk
from volition.signals.events import Event
from volition.speller import language
from volition.speller.decoder import SpellerDecoder
from volition.speller.layout import Layout, is_phrase, text_of, with_letters
from volition.speller.layout_file import built_in, load_layout
from volition.speller.orders import ORDERS
from volition.speller.task import STYLES, SpellerTask, Stimulus
from volition.speller.typist import Typist
from volition.store.models import Model, save_model

SIMULATED_TEXT = "HELLO WORLD"


@dataclass(frozen=True)
class SpellerOptions:
    """``None`` means the default, or for the stimulus, as the model was calibrated."""

    layout: str | None = None
    language: str | None = None
    order: str | None = None
    style: str | None = None
    flash_s: float | None = None
    gap_s: float | None = None
    look_s: float = 2.0
    repetitions: int | None = None
    text: str | None = None
    characters: int | None = None
    confidence: float | None = None
    selections: int | None = None
    adapt: bool | None = None
    learn_words: bool = True
    transcript: Path | None = None
    publish: str | None = None


def begin_calibration(rig: Rig, options: SpellerOptions) -> Live:
    from volition.calibration.speller.learning_curve import MOST_CHARACTERS

    layout, warnings = _layout(options)
    stimulus = _stimulus(options, {})
    seed = rig.setup.settings.seed
    keys = layout.page()
    if options.text:
        typed = [text_of(key) for key in keys]
        targets = [typed.index(letter) for letter in _goal(options.text, layout, typed)]
    else:
        usable = [index for index, key in enumerate(keys) if text_of(key).strip()] or list(range(len(keys)))
        targets = np.resize(
            np.random.default_rng(seed).permutation(usable), options.characters or MOST_CHARACTERS
        ).tolist()
    note = {} if rig.setup.markers else {"decoding": {"layout": layout.pages}, "stimulus": asdict(stimulus)}
    session = rig.session("speller-calibration", {"paradigm": "speller", **note})
    session.warnings += warnings
    enough = None if options.text or options.characters or rig.setup.markers else _progress_check(rig, session)
    task = SpellerTask(layout, stimulus, options.look_s, session.hold, seed)
    return session, task.calibrate(targets, options.repetitions or 10, enough)


def begin_use(rig: Rig, model: Model, options: SpellerOptions) -> Live:
    setup, own_window = rig.setup, not rig.setup.markers
    rig.fit(model)
    layout, warnings = _layout(options)
    stimulus = _stimulus(options, model.options.get("stimulus") or {})
    goal = (
        _goal(options.text, layout) if options.text else _simulated_goal(layout, options) if setup.simulated else None
    )
    code = language.language_code(options.language or ("en" if own_window else "none"))
    words = OwnWords(setup.subject, code, setup.simulated) if options.learn_words and code != "none" else None
    settings = {
        **vars(options),
        "layout": layout.pages if own_window or options.layout else None,
        "language": code,
        "own_words": words.load(warnings) if words else None,
        "adapt": own_window if options.adapt is None else options.adapt,
        "own_window": own_window,
        "shift_s": extra_delay(model, rig.info.name),
    }
    decoder = speller_decoder(model, rig.info, settings)
    transcript = Transcript(
        options.transcript or setup.subject.new_path("transcripts", "typed", ".txt"), setup.overwrite
    )
    outlet = Outlet.for_markers(options.publish) if options.publish else None
    note = {"paradigm": "speller", "decoding": asdict(decoder.settings), "stimulus": asdict(stimulus)}
    session = rig.session("speller", note, decoder, model)
    session.warnings += warnings + decoder.notes
    decoder.notes.clear()
    session.on_decision.append(lambda _: transcript.save(decoder.text, session))
    if outlet:
        session.on_decision.append(lambda _: outlet.push_markers([Marker(0.0, decoder.text)]))
    if words:
        session.on_close.append(lambda: words.learn(decoder.text))
    session.on_close.append(lambda: _save_adapted(rig, model, decoder, session))
    return session, SpellerTask(layout, stimulus, options.look_s, session.hold, setup.settings.seed).spell(
        decoder, goal
    )


def describe_selection(selection: dict[str, Any]) -> str:
    return f"{selection['symbol'] or '(nothing)'}  after {selection['flashes']} flashes"


def _layout(options: SpellerOptions) -> tuple[Layout, list[str]]:
    if options.layout:
        return load_layout(options.layout)
    compact, code = built_in("compact"), language.language_code(options.language or "en")
    try:
        letters = (
            "" if code in ("en", "none") else "".join(dict.fromkeys(language.upper(language.alphabet(code), code)))
        )
    except VolitionError:  # The decoder warns of it.
        letters = ""
    if set(letters) <= set(compact.letters):
        return compact, []
    return with_letters(letters, compact.page(1)), []


def _stimulus(options: SpellerOptions, calibrated: dict[str, Any]) -> Stimulus:
    chosen = {name: getattr(options, name) or calibrated.get(name, usual) for name, usual in asdict(Stimulus()).items()}
    stimulus = Stimulus(**chosen)
    if stimulus.order not in ORDERS:
        raise VolitionError(f"{stimulus.order!r} is not a flash order. Use {', '.join(ORDERS)}.")
    if stimulus.style in STYLES:
        return stimulus
    from PyQt5.QtGui import QImageReader

    if not QImageReader(stimulus.style).canRead():
        raise VolitionError(
            f"{stimulus.style} is no style or picture. Give --style {', '.join(STYLES)}, or a PNG or JPEG file."
        )
    return replace(stimulus, style=str(Path(stimulus.style).resolve()))


def _goal(text: str, layout: Layout, typed: list[str] | None = None) -> str:
    whole_keys = typed is not None or bool(layout.letters)
    typed = typed or [
        text_of(key) + " " * is_phrase(key) for page in range(len(layout.pages)) for key in layout.page(page)
    ]
    goal = text.upper() if layout.letters.isupper() else text
    if missing := [letter for letter in goal if letter not in (typed if whole_keys else "".join(typed))]:
        raise VolitionError(
            f"The layout has no key for {missing[0]!r}. Leave it out of --text, or choose another --layout."
        )
    return goal


def _simulated_goal(layout: Layout, options: SpellerOptions) -> str:
    typist = Typist(layout)
    usable = [text_of(key) + " " * is_phrase(key) for key in typist.keys if text_of(key).strip()]
    goal = SIMULATED_TEXT + " " if set(SIMULATED_TEXT) <= {" ", *usable} else "".join(usable[:5])
    return goal * (options.selections or 1)


def _progress_check(rig: Rig, session: Session) -> Callable[[], Future[bool]]:
    from volition.calibration.speller.learning_curve import FEWEST_CHARACTERS, has_levelled_off

    chunks: list[Chunk] = []
    events: list[Event] = []
    session.on_chunk.append(chunks.append)
    session.on_event.append(events.append)
    pool = ThreadPoolExecutor(1)
    session.on_close.append(lambda: pool.shutdown(wait=False))
    asked = 0

    def judge(heard: list[Chunk], seen: tuple[Event, ...], characters: int) -> bool:
        if characters < FEWEST_CHARACTERS:
            return False
        return has_levelled_off(Run("the run", Recording(rig.info, Chunk.joined(heard), ()), seen))

    def enough() -> Future[bool]:
        nonlocal asked
        answer = pool.submit(judge, chunks.copy(), tuple(events), asked := asked + 1)
        if isinstance(rig.clock, VirtualClock):
            answer.result()  # Simulated time must not depend on how long fitting takes.
        return answer

    return enough


def _save_adapted(rig: Rig, model: Model, decoder: SpellerDecoder, session: Session) -> None:
    pretending = rig.setup.simulated and not model.findings.get("simulated")
    if decoder.adapter and decoder.adapter.updates and not pretending:
        path = rig.setup.subject.new_model_path("speller", bool(model.findings.get("simulated")), adapted=True)
        findings = {**model.findings, "adapted_from": model.identity}
        save_model(replace(model, arrays=decoder.parameters.to_arrays(), findings=findings), path)
        session.written["model"] = path
