import re
from pathlib import Path

import pytest

from volition.basics.errors import VolitionError
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.table import every_paradigm, named
from volition.store.profiles import Profile

SOURCE = Path(__file__).parent.parent.parent / "volition"


@pytest.mark.parametrize("paradigm", every_paradigm(), ids=lambda paradigm: paradigm.name)
def test_a_paradigms_name_is_a_value_only_in_its_own_places(paradigm):
    files = (path for path in SOURCE.rglob("*.py") if re.search(f'"{paradigm.name}"', path.read_text("utf-8")))
    assert [path for path in files if paradigm.name not in path.parts and "commands" not in path.parts] == []


@pytest.mark.parametrize("paradigm", every_paradigm(), ids=lambda paradigm: paradigm.name)
def test_its_controls_name_its_options(paradigm):
    controls = (
        *paradigm.calibration_controls,
        *paradigm.use_controls,
        *(paradigm.accessibility.controls if paradigm.accessibility else ()),
    )
    assert {each.name for each in controls} <= set(vars(paradigm.options()))


def test_colours_and_text_size_are_chosen_once_for_a_person():
    imagery, looks = named("imagery"), {"colours": "light", "text_size": 1.5}
    profile = Profile(choices={"speller": {**looks, "confidence": 0.9}})
    for options in (imagery.chosen_in(profile, imagery.options()), imagery.only_own([SpellerOptions(**looks)])):
        with open_rig(Setup("synthetic", headless=True)) as rig:
            session, steps = imagery.begin_calibration(rig, options)
            assert vars(next(steps).scene).items() >= looks.items()
            session.close()
    assert named("vigilance").only_own([SpellerOptions(**looks)]) == named("vigilance").options()
    with pytest.raises(VolitionError, match="not a choice of colours"):
        imagery.only_own([SpellerOptions(colours="pink")])
