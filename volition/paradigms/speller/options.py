"""The speller's options, and the layout, stimulus and text that follow from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.translation import N_, translator
from volition.basics.values import STORED_AS, updated
from volition.calibration.speller.measures import stimulus_in
from volition.paradigms.record import RunOptions
from volition.signals.scenes import check_appearance
from volition.speller.keyboard.copy_spelling import parts_of
from volition.speller.keyboard.layout import Layout, is_phrase, text_of
from volition.speller.keyboard.layout_file import BUILT_IN, DEFAULT_LAYOUT, load_layout
from volition.speller.keyboard.localisation import localised
from volition.speller.keyboard.phrases import with_phrases
from volition.speller.keyboard.state import Keyboard
from volition.speller.language.text import is_capitals, upper
from volition.speller.scene import no_style
from volition.speller.stimulation.orders import ORDERS
from volition.speller.stimulation.stimulus import CVEP, STYLES, Stimulus
from volition.speller.stimulation.table import STIMULATIONS
from volition.store.models import Model

SIMULATED_TEXT = N_("HELLO WORLD")


@dataclass(frozen=True)
class SpellerOptions(RunOptions):
    """``None`` means the default, or for the stimulus, as the model was calibrated.

    Unless ``inter_selection_s`` is given, it follows the person's search time.
    """

    layout: str | None = None
    order: str | None = None
    style: str | None = None
    flash_s: float | None = None
    isi_s: float | None = field(default=None, metadata={STORED_AS: "gap_s"})
    inter_selection_s: float | None = field(default=None, metadata={STORED_AS: "look_s"})
    repetitions: int | None = None
    text: str | None = None
    characters: int | None = None
    confidence: float | None = None
    selections: int | None = None
    adapt: bool | None = None
    learn_words: bool = True
    names_only: bool = False  # For the demo, which offers names, but nothing else of anybody's, and learns nothing.
    transcript: Path | None = None
    colours: str | None = None
    text_size: float | None = None
    send: bool = False
    restore: bool | None = None
    language_model: str | None = None  # A name on the Hugging Face hub, or a folder.

    @property
    def outputs(self) -> tuple[Path | None, ...]:
        return (self.transcript,)


def layout_of(options: SpellerOptions, phrases: Sequence[str] = ()) -> tuple[Layout, list[str]]:
    name = options.layout or DEFAULT_LAYOUT
    layout, warnings = load_layout(name)
    if name in BUILT_IN:
        translated = localised(name, options.code)
        if options.layout and options.text and _can_type(layout, options) and not _can_type(translated, options):
            warnings.append(f"--text cannot be typed on {name} in {options.code!r}, so its English keys are shown.")
        else:
            layout = translated
    return with_phrases(layout, phrases), warnings


def stimulus_of(options: SpellerOptions, model: Model | None = None) -> Stimulus:
    """A model's stimulation holds, whatever the options say."""
    stimulus = updated(stimulus_in(model.options) if model else Stimulus(), options)
    if model:
        stimulus = replace(stimulus, stimulation=stimulus_in(model.options).stimulation)
    if stimulus.stimulation not in STIMULATIONS:
        raise VolitionError(f"{stimulus.stimulation!r} is not a kind of stimulation. Use {', '.join(STIMULATIONS)}.")
    if stimulus.stimulation == CVEP:
        stimulus = Stimulus(colours=stimulus.colours, text_size=stimulus.text_size, stimulation=CVEP)
    if stimulus.order not in ORDERS:
        raise VolitionError(f"{stimulus.order!r} is not a flash order. Use {', '.join(ORDERS)}.")
    check_appearance(stimulus.colours, stimulus.text_size)
    if stimulus.style in STYLES:
        return stimulus
    if not Path(stimulus.style).is_file():
        raise no_style(stimulus.style)
    return replace(stimulus, style=str(Path(stimulus.style).resolve()))


def without_effect(options: SpellerOptions, stimulus: Stimulus) -> list[str]:
    """A warning of any choices that this stimulation has no use for."""
    if stimulus.stimulation != CVEP:
        return []
    given = {"order": options.order, "style": options.style, "pace": options.flash_s or options.isi_s}
    found = [f"The {name} of flashes has no effect on c-VEP, and is ignored." for name, value in given.items() if value]
    return [*found, "A c-VEP model does not adapt, except to a changed delay."] if options.adapt else found


def mismatch(options: SpellerOptions, model: Model) -> str | None:
    changed = stimulus_of(options, model).differences(stimulus_in(model.options)) if model.options.stimulus else []
    if changed:
        what = " and ".join(changed)
        return f"The model was calibrated with another choice of {what}. Calibrate again, or expect mistakes."
    return None


def goal_of(text: str, layout: Layout, typed: list[str] | None = None) -> str:
    """In the layout's case. With ``typed``, only those keys may be used, and no commands."""
    code = "tr" if "İ" in layout.letters else "en"  # The keys decide whether the capital of i has a dot.
    parts = parts_of(text, layout) if typed is None else [(text, False)]
    whole_keys = typed is not None or bool(layout.letters)
    typed = typed or [_as_typed(key) for key in layout.all_keys]
    for plain in (part for part, is_key in parts if not is_key):
        cased = upper(plain, code) if is_capitals(layout.letters) else plain
        if missing := [letter for letter in cased if letter not in (typed if whole_keys else "".join(typed))]:
            wanted = plain[plain.index("{") :].partition("}")[0] + "}" if missing[0] == "{" else missing[0]
            raise VolitionError(f"The layout has no key for {wanted!r}. Leave it out, or choose another --layout.")
    if not is_capitals(layout.letters):
        return text
    # The name of a key, in braces, must still match its label.
    return "".join(upper(part, "en" if part.startswith("{") else code) for part in re.split(r"(\{[^{}]*\})", text))


def simulated_goal(layout: Layout, options: SpellerOptions) -> str:
    keyboard = Keyboard(layout)
    usable = [_as_typed(key) for key in keyboard.keys if text_of(key).strip()]
    greeting = translator(options.code)(SIMULATED_TEXT)
    goal = greeting + " " if set(greeting) <= {" ", *usable} else "".join(usable[:5])
    return goal * (options.selections or 1)


def _can_type(layout: Layout, options: SpellerOptions) -> bool:
    try:
        goal_of(options.text or "", layout)
    except VolitionError:
        return False
    return True


def _as_typed(key: str) -> str:
    return f"{key} " if is_phrase(key) else text_of(key)
