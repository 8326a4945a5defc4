from dataclasses import replace
from pathlib import Path

import pytest

from volition.calibration.matching import match_source
from volition.drivers.boards import board_descriptions, board_header
from volition.drivers.intake.choice import choose_channels
from volition.drivers.intake.recognition import recognise
from volition.store.models import CalibrationSetup, load_model

STORED = Path(__file__).parent.parent / "stored"
CYTON = recognise(board_header("cyton", board_descriptions()["cyton"])[0])


@pytest.mark.parametrize(("choice", "rows"), [("C3,C4", [0, 1]), ("C4,-,C3", [2, 0]), ("3-4", [2, 3])])
def test_names_go_to_an_openbci_boards_pins_in_order(choice, rows):
    assert choose_channels(CYTON, choice).rows(["C3", "C4"]) == rows


@pytest.mark.parametrize("choice", [None, "C3,C4"])
def test_a_model_from_when_names_chose_among_the_suggestions_keeps_its_pins(choice):
    model = load_model(STORED / "1/cyton.npz")
    assert model.options.channels == "C3,C4"
    assert match_source(CYTON, choice, model)[0].rows(["C3", "C4"]) == [2, 3]


def test_a_model_remembers_its_pins_and_notices_others():
    model = replace(load_model(STORED / "1/cyton.npz"), options=CalibrationSetup(pins="C3,C4"))
    info, warnings = match_source(CYTON, None, model)
    assert (info.rows(["C3", "C4"]), warnings) == ([0, 1], [])
    assert "leads were moved" in match_source(CYTON, "C4,C3", model)[1][0]
