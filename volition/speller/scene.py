"""How the speller looks."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from volition.basics.errors import VolitionError
from volition.basics.translation import Translate, english
from volition.signals.scenes import Scene
from volition.speller.keyboard.layout import RECENT, Rows, in_rows
from volition.speller.keyboard.state import Keyboard
from volition.speller.stimulation.orders import Group
from volition.speller.stimulation.stimulus import STYLES, Stimulus


@dataclass(frozen=True)
class SpellerScene(Scene):
    flickers: ClassVar[bool] = True

    labels: Rows
    text: str = ""
    prompt: str = ""
    style: str = "brighten"
    colours: str = "dark"
    text_size: float = 1.0
    is_small: bool = False  # Only two keys.
    is_dim: bool = False
    offers: tuple[int, ...] = ()  # The keys that offer words.
    lit: Group = ()
    cue: int | None = None
    chosen: int | None = None

    @property
    def caption(self) -> str:
        return self.text[-36:] or self.prompt

    @property
    def to_copy(self) -> str:
        return self.text

    def styled(self, stimulus: Stimulus) -> Self:
        return replace(self, style=stimulus.style, colours=stimulus.colours, text_size=stimulus.text_size)

    def unlit(self) -> Self:
        return replace(self, lit=())


def no_style(style: str) -> VolitionError:
    return VolitionError(f"{style} is no style or picture. Give --style {', '.join(STYLES)}, or a PNG or JPEG file.")


def scene_of(keyboard: Keyboard, prompt: str = "", tr: Translate = english) -> SpellerScene:
    if keyboard.is_confirming:
        prompt = tr("Call for help?")
    elif keyboard.paused:
        prompt = tr("Resting. Look at a word, and count its flashes.") if keyboard.shows_two_keys else tr("Paused")
    elif RECENT in keyboard.keys and not keyboard.offers:
        prompt = tr("Sentences that you have spoken will appear here.")
    labels, offers = in_rows(keyboard.labels_in(tr), len(keyboard.rows[0])), tuple(keyboard.offers)
    return SpellerScene(
        labels,
        keyboard.text,
        prompt,
        is_small=keyboard.shows_two_keys,
        is_dim=keyboard.shows_two_keys and not keyboard.is_confirming,
        offers=offers,
    )
