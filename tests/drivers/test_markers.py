from itertools import permutations

import pytest

from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.drivers.markers.translator import Translator
from volition.signals.events import Cue, Flash, SelectionEnd, SelectionStart


def translate(*markers):
    translator = Translator()
    return translator.push(Marker(time_s, str(text)) for time_s, text in markers) + translator.finish()


def test_our_own_markers_come_back_as_they_were():
    events = [
        SelectionStart(1, 36, 0),
        Flash(2, (0, 1), True),
        Flash(3, (), False),
        Flash(4, (5,)),
        SelectionEnd(5, True),
    ]
    assert Translator().push(map(encode, events)) == events


@pytest.mark.parametrize("codes", list(permutations([33026, 33285, 32779])))
def test_openvibe_codes_of_one_flash_come_in_any_order(codes):
    rest = [(1, 32777), (1.1, 33026), (1.1, 33036), (1.2, 32778), (2, 32773)]
    events = translate(*rest, *((3, code) for code in codes), (3.1, 32780), (4, 32774))
    assert events == [SelectionStart(2, 36, 11), Flash(3, (6, 7, 8, 9, 10, 11), True), SelectionEnd(4)]


def test_openvibe_without_labels_or_without_keys():
    assert translate((1, 32773), (2, 33031), (2, 32779)) == [SelectionStart(1, 36), Flash(2, (0, 6, 12, 18, 24, 30))]
    assert translate((1, "33286.0"), (1, 32779), (2, 33285)) == [Flash(1, (), False), Flash(2, (), True)]


@pytest.mark.parametrize("first", [0, 1])
def test_essentials_keys_count_from_zero_or_one(first):
    flashes = [(time_s, f"p300,s,3,{1 + first},{key + first}") for time_s, key in enumerate((1, 2, 0), 1)]
    assert translate((0, "Trial Started"), *flashes, (9, "Trial Ends")) == [
        SelectionStart(1, 3, 1),
        Flash(1, (1,), True),
        Flash(2, (2,), False),
        Flash(3, (0,), False),
        SelectionEnd(9),
    ]


def test_essentials_groups_without_a_target():
    assert translate((1, "p300,m,4,-1,1,4")) == [SelectionStart(1, 4), Flash(1, (0, 3))]


def test_other_markers_are_counted():
    translator = Translator()
    texts = ["ping", "ping", '{"event":"flash","keys":[-1]}', "{", "p300,s,3,1,9"]
    assert translator.push(Marker(*each) for each in enumerate(texts)) == []
    assert (translator.unknown["ping"], translator.unknown.total()) == (2, 5)


def test_imagery_markers():
    assert translate((1, 768), (2, 769), (3, 781), (4, "772.0")) == [Cue(2, "left"), Cue(4, "tongue")]
    assert translate((1, "mi,2,1,2.00"), (3, "mi,2,-1,1.5")) == [Cue(1, "1", 2), Cue(3, None, 1.5)]


def test_events_explain_any_marker():
    translator = Translator(" t1 = left, 2=right, S3=feet, 769=up, 9=Target")
    texts = ["T1", "2.000000", "Stimulus/S  3", "769", "770", "mi,2,2,1", "9"]
    events = translator.push(Marker(0, text) for text in texts)
    assert events == [
        Cue(0, "left"),
        Cue(0, "right"),
        Cue(0, "feet"),
        Cue(0, "up"),
        Cue(0, "right", 1),
        Flash(0, (), True),
    ]
