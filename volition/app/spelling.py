"""Wiring the speller's live runs."""

from dataclasses import asdict, dataclass, field

import numpy as np

from volition.app.decoders import fit_source, speller_decoder
from volition.app.rig import Live, Rig
from volition.calibration.model import Model
from volition.signals.errors import VolitionError
from volition.speller.layout import COMPACT, Layout
from volition.speller.task import Pace, SpellerTask

SIMULATED_TEXT = "HELLO WORLD"


@dataclass(frozen=True)
class SpellerOptions:
    pace: Pace = field(default_factory=Pace)
    repetitions: int | None = None
    confidence: float | None = None
    selections: int | None = None
    text: str | None = None
    characters: int = 8


def begin_calibration(rig: Rig, options: SpellerOptions) -> Live:
    layout = COMPACT
    seed = rig.setup.settings.seed
    if options.text:
        targets = _keys_of(options.text.upper(), layout)
    else:
        targets = np.resize(np.random.default_rng(seed).permutation(26), options.characters).tolist()
    note = {} if rig.setup.markers else {"decoding": {"layout": layout.rows}}
    session = rig.session("speller-calibration", {"paradigm": "speller", **note})
    return session, SpellerTask(layout, options.pace, session.hold, seed).calibrate(targets, options.repetitions or 10)


def begin_use(rig: Rig, model: Model, options: SpellerOptions) -> Live:
    rig.info = fit_source(rig.info, model)
    layout = COMPACT
    goal = options.text.upper() if options.text else None
    if goal:
        _keys_of(goal, layout)
    elif rig.setup.simulated:
        goal = SIMULATED_TEXT if options.selections is None else f"{SIMULATED_TEXT} " * options.selections
    settings = {**vars(options), "layout": None if rig.setup.markers else layout.rows}
    decoder = speller_decoder(model, rig.info, settings)
    note = {"paradigm": "speller", "decoding": asdict(decoder.settings)}
    session = rig.session("speller", note, decoder, model)
    return session, SpellerTask(layout, options.pace, session.hold, rig.setup.settings.seed).spell(decoder, goal)


def _keys_of(text: str, layout: Layout) -> list[int]:
    keys = [layout.next_key("", letter) for letter in text]
    if None in keys:
        raise VolitionError(f"The layout has no key for {text[keys.index(None)]!r}. Leave it out of --text.")
    return [key for key in keys if key is not None]
