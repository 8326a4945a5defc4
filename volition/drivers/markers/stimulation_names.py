"""OpenViBE's names for its stimulation codes, which converted files hold in place of the numbers."""

import re

_GDF = {"start_of_trial": 768, "left": 769, "right": 770, "foot": 771, "tongue": 772, "feedback_continuous": 781}
_GDF |= {"cue_unknown_undefined": 783, "cross_on_screen": 786, "end_of_trial": 800}
_SPANS = ("experiment", "segment", "trial", "baseline", "rest", "visualstimulation")
_CODES = {f"ovtk_gdf_{name}": code for name, code in _GDF.items()} | {
    f"ovtk_stimulationid_{span}{edge}": 32769 + 2 * index + offset
    for index, span in enumerate(_SPANS)
    for offset, edge in enumerate(("start", "stop"))
}
_CODES |= {"ovtk_stimulationid_target": 33285, "ovtk_stimulationid_nontarget": 33286}
_FIRST_LABEL = 33024


def as_code(text: str) -> str:
    """The number for such a name, and any other text as it is."""
    name = text.lower()
    if label := re.fullmatch(r"ovtk_stimulationid_label_([0-9a-f]{2})", name):
        return str(_FIRST_LABEL + int(label[1], 16))
    return str(_CODES.get(name, text))
