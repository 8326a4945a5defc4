import re
from pathlib import Path

import pytest

from volition.paradigms.table import every_paradigm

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
        *(paradigm.comfort.controls if paradigm.comfort else ()),
    )
    assert {each.name for each in controls} <= set(vars(paradigm.options()))
