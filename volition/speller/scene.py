"""How the speller looks."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from volition.basics.errors import VolitionError
from volition.basics.translation import Translate, english
from volition.signals.scenes import Scene
from volition.speller.keyboard.layout import BACKSPACE, DRAFT_WORD, RECENT, Rows, in_rows, shape_of
from volition.speller.keyboard.state import Keyboard
from volition.speller.stimulation.orders import Group
from volition.speller.stimulation.stimulus import MATRIX, STYLES, Stimulus
from volition.speller.stimulation.table import STIMULATIONS


@dataclass(frozen=True)
class PinnedKey:
    """A key of the bottom row that is drawn where the first page has it, although this page has another shape."""

    column: int
    first_column: int
    first_shape: tuple[int, int]


@dataclass(frozen=True)
class SpellerScene(Scene):
    flickers: ClassVar[bool] = True
    labels: Rows
    text: str = ""  # The draft, up to the cursor.
    after_cursor: str = ""
    said: str = ""  # The last utterance, for the partner to read.
    repeats: int = 0  # Of that utterance.
    is_withdrawn: bool = False  # The person has taken that utterance back.
    question: str = ""  # The partner's. It is newer than that utterance, and takes its place.
    prompt: str = ""
    stimulation: str = MATRIX
    style: str = "brighten"
    colours: str = "dark"
    text_size: float = 1.0
    is_small: bool = False  # Only two keys.
    is_resting: bool = False
    is_paused_by_carer: bool = False
    offers: tuple[int, ...] = ()  # The keys that offer words or sentences.
    backspace: PinnedKey | None = None
    lit: Group = ()
    dark: Group = ()  # The keys that flicker, and are not lit.
    cue: int | None = None
    chosen: int | None = None

    @property
    def caption(self) -> str:
        return self.text[-36:] or self._standing[-36:] or self.prompt

    @property
    def to_copy(self) -> str:
        return self.text + self.after_cursor or self._standing

    @property
    def _standing(self) -> str:
        return "" if self.is_withdrawn else self.said

    def styled(self, stimulus: Stimulus) -> Self:
        styled = replace(self, stimulation=stimulus.stimulation)
        return replace(styled, style=stimulus.style, colours=stimulus.colours, text_size=stimulus.text_size)

    def with_text_of(self, keyboard: Keyboard) -> Self:
        draft, last = keyboard.draft, keyboard.conversation.last_heard
        return replace(
            self,
            text=draft.before,
            after_cursor=draft.after,
            said=last.text if last else "",
            repeats=keyboard.conversation.repeats,
            is_withdrawn=last is not None and last.is_withdrawn,
            question=keyboard.conversation.question,
        )

    def unlit(self) -> Self:
        return replace(self, lit=(), dark=())


def no_style(style: str) -> VolitionError:
    return VolitionError(f"{style} is no style or picture. Give --style {', '.join(STYLES)}, or a PNG or JPEG file.")


def scene_of(keyboard: Keyboard, prompt: str = "", tr: Translate = english, stimulation: str = MATRIX) -> SpellerScene:
    """``prompt`` is shown unless the keyboard has something of its own to say."""
    return SpellerScene(
        in_rows(keyboard.labels_in(tr), len(keyboard.rows[0])),
        prompt=_own_prompt(keyboard, tr, stimulation) or prompt,
        is_small=keyboard.shows_two_keys,
        is_resting=keyboard.shows_two_keys and not keyboard.is_confirming,
        offers=tuple(keyboard.offers),
        backspace=_pinned_backspace(keyboard.rows, keyboard.layout.pages[0]),
    ).with_text_of(keyboard)


def _pinned_backspace(rows: Rows, first: Rows) -> PinnedKey | None:
    """Backspace mends a wrong page turn, so the person must find it without reading the page."""
    is_between_keys = all(BACKSPACE in page[-1][1:-1] for page in (rows, first))
    if not is_between_keys or shape_of(rows) == shape_of(first) or len(first) == 1:
        return None
    return PinnedKey(rows[-1].index(BACKSPACE), first[-1].index(BACKSPACE), shape_of(first))


def _own_prompt(keyboard: Keyboard, tr: Translate, stimulation: str) -> str:
    if keyboard.is_confirming:
        return tr("Call for help?")
    if keyboard.paused:
        return tr(STIMULATIONS[stimulation].resting) if keyboard.shows_two_keys else tr("Paused")
    if keyboard.notice:
        return tr(keyboard.notice).format(seconds=f"{keyboard.interval_s:g}")
    if RECENT in keyboard.keys and not keyboard.offers:
        return tr("Sentences that you have spoken will appear here.")
    if DRAFT_WORD in keyboard.keys:
        return tr("Choose the word to change.") if keyboard.draft.words else tr("You have typed no words yet.")
    if keyboard.draft.after:
        return tr("Type the new word and a space. Then choose “{key}”.").format(key=tr("to end"))
    return ""
