"""Where the speller's keys and texts are drawn."""

from itertools import combinations

import pytest
from PyQt5.QtCore import QRectF

from volition.app.stage.painters.speller import key_box
from volition.speller.keyboard.layout import BACKSPACE
from volition.speller.keyboard.localisation import localised
from volition.speller.keyboard.phrases import MOST_PHRASES, with_phrases
from volition.speller.keyboard.state import Keyboard
from volition.speller.scene import scene_of

AREA = QRectF(0, 0, 1000, 720)


@pytest.mark.parametrize("phrases", [0, 3, MOST_PHRASES])
@pytest.mark.parametrize("code", ["en", "de", "es", "fr", "ru"])
def test_backspace_is_in_one_place_on_every_page(code, phrases):
    layout = with_phrases(localised("talk", code), [f"Phrase {number}" for number in range(phrases)])
    keyboard, places = Keyboard(layout, has_screens=True), []
    for page in range(len(layout.pages)):
        keyboard.page = page
        scene = scene_of(keyboard)
        boxes = [key_box(AREA, scene, key) for key in range(len(keyboard.keys))]
        places.append(boxes[keyboard.keys.index(BACKSPACE)].getRect())
        assert not any(a.adjusted(1, 1, -1, -1).intersects(b) for a, b in combinations(boxes, 2))
        assert min(box.width() for box in boxes) > 100
    assert places == [pytest.approx(places[0])] * len(layout.pages)
