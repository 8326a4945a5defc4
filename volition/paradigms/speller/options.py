"""The speller's options, and the layout, stimulus and text that follow from them."""

from dataclasses import dataclass, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.values import updated
from volition.calibration.speller.expectation import stimulus_in
from volition.paradigms.record import RunOptions
from volition.speller import language
from volition.speller.layout import Layout, is_phrase, text_of, with_letters
from volition.speller.layout_file import built_in, load_layout
from volition.speller.orders import ORDERS
from volition.speller.task import LOOK_S, STYLES, Stimulus, no_style
from volition.speller.typist import Typist
from volition.store.models import Model

SIMULATED_TEXT = "HELLO WORLD"


@dataclass(frozen=True)
class SpellerOptions(RunOptions):
    """``None`` means the default, or for the stimulus, as the model was calibrated."""

    layout: str | None = None
    language: str | None = None
    order: str | None = None
    style: str | None = None
    flash_s: float | None = None
    gap_s: float | None = None
    look_s: float = LOOK_S
    repetitions: int | None = None
    text: str | None = None
    characters: int | None = None
    confidence: float | None = None
    selections: int | None = None
    adapt: bool | None = None
    learn_words: bool = True
    transcript: Path | None = None

    @property
    def outputs(self) -> tuple[Path | None, ...]:
        return (self.transcript,)


def layout_of(options: SpellerOptions) -> tuple[Layout, list[str]]:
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


def stimulus_of(options: SpellerOptions, model: Model | None = None) -> Stimulus:
    stimulus = updated(stimulus_in(model.options) if model else Stimulus(), options)
    if stimulus.order not in ORDERS:
        raise VolitionError(f"{stimulus.order!r} is not a flash order. Use {', '.join(ORDERS)}.")
    if stimulus.style in STYLES:
        return stimulus
    if not Path(stimulus.style).is_file():
        raise no_style(stimulus.style)
    return replace(stimulus, style=str(Path(stimulus.style).resolve()))


def goal_of(text: str, layout: Layout, typed: list[str] | None = None) -> str:
    whole_keys = typed is not None or bool(layout.letters)
    typed = typed or [
        text_of(key) + " " * is_phrase(key) for page in range(len(layout.pages)) for key in layout.page(page)
    ]
    goal = text.upper() if layout.letters.isupper() else text
    if missing := [letter for letter in goal if letter not in (typed if whole_keys else "".join(typed))]:
        raise VolitionError(f"The layout has no key for {missing[0]!r}. Leave it out, or choose another --layout.")
    return goal


def simulated_goal(layout: Layout, options: SpellerOptions) -> str:
    typist = Typist(layout)
    usable = [text_of(key) + " " * is_phrase(key) for key in typist.keys if text_of(key).strip()]
    goal = SIMULATED_TEXT + " " if set(SIMULATED_TEXT) <= {" ", *usable} else "".join(usable[:5])
    return goal * (options.selections or 1)
