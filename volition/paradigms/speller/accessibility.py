"""The speller's choices for a person's eyes and pace."""

from dataclasses import replace

from volition.basics.translation import translator
from volition.paradigms.record import Accessibility, Choice
from volition.paradigms.speller.options import SpellerOptions, layout_of, mismatch, simulated_goal, stimulus_of
from volition.signals.scenes import Scene
from volition.speller.keyboard.draft import Draft
from volition.speller.keyboard.layout import label_of, linked_page
from volition.speller.keyboard.state import INTER_SELECTION_STEPS_S, Keyboard
from volition.speller.scene import scene_of
from volition.store.models import Model
from volition.store.profiles import Profile

_AS_IT_IS = ("As calibrated", None)
_LAYOUTS = (
    ("One board for everything", None),
    ("Letters and digits", "compact"),
    ("Full keyboard", "keyboard"),
    ("Yes, no and needs", "needs"),
    ("Classic, with no backspace", "classic"),
)
_ISIS = (_AS_IT_IS, ("6 flashes a second", 1 / 15), ("4 a second", 0.15), ("3 a second", 0.233), ("2 a second", 0.4))
_INTER_SELECTION_INTERVALS = (
    ("The person's own pace", None),
    *((f"{seconds:g} seconds", seconds) for seconds in INTER_SELECTION_STEPS_S),
)
_CONFIDENCES = (("Usual (95%)", None), ("Quicker (90%)", 0.9), ("Fewer mistakes (99%)", 0.99))
_SIZES = (_AS_IT_IS, ("Small", 0.8), ("Usual", 1.0), ("Large", 1.25), ("Largest", 1.5))
_COLOURS = (_AS_IT_IS, ("Dark", "dark"), ("High contrast", "contrast"), ("Light", "light"))
_STYLES = (_AS_IT_IS, ("Brighten", "brighten"), ("Turn green", "colour"), ("Show a face", "face"))


def _previews(options: SpellerOptions, profile: Profile, model: Model | None) -> dict[str, Scene]:
    layout, stimulus, scenes = layout_of(options, profile.phrases)[0], stimulus_of(options, model), {}
    names = {linked_page(key): label_of(key) for key in layout.all_keys}
    keyboard = Keyboard(layout, has_screens=True, sends=options.send)
    keyboard.conversation.draft = Draft(simulated_goal(layout, replace(options, selections=None)))
    for page in range(len(layout.pages)):
        keyboard.page = page
        scene = scene_of(keyboard, "", translator(options.code)).styled(stimulus)
        scenes[names.get(keyboard.page, f"page {keyboard.page + 1}")] = replace(scene, lit=(keyboard.shown[0],))
    return dict(scenes)


ACCESSIBILITY = Accessibility(
    (
        Choice("layout", "&Keys", _LAYOUTS, ("From a file…", "Layouts (*.txt *.csv *.tsv)")),
        Choice("isi_s", "&Pace", _ISIS),
        Choice("inter_selection_s", "Time to l&ook", _INTER_SELECTION_INTERVALS),
        Choice("confidence", "Confi&dence", _CONFIDENCES),
        Choice("text_size", "Te&xt size", _SIZES),
        Choice("colours", "&Colours", _COLOURS),
        Choice("style", "&Flashing keys", _STYLES, ("Show a picture…", "Pictures (*.png *.jpg *.jpeg)")),
    ),
    _previews,
    mismatch,
)
