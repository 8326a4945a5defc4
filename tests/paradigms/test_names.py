"""A person's names, from ``words`` to the offers and to what is spoken."""

import json

import pytest

from volition.paradigms.speller.options import SpellerOptions, goal_of
from volition.paradigms.speller.record import PARADIGM
from volition.paradigms.speller.setup import set_up_speller
from volition.paradigms.speller.words import forget, teach
from volition.speller.keyboard.localisation import localised
from volition.speller.language.prior import WordPredictor
from volition.store.home import Person
from volition.store.words import PersonalWords

PERSON, USUAL = Person(), SpellerOptions()
DEMO = PARADIGM.demo(USUAL).use


def set_up(options=USUAL, person=PERSON, simulated=False):
    return set_up_speller(options, None, person, simulated, own_window=True)


def offers(setup, text):
    predictor = WordPredictor(setup.settings.language, setup.layout.key_texts, setup.ngrams)
    return {offer for length in range(3) for offer in predictor(text[: len(text) - length]).offers}


def test_names_keep_their_case_until_they_are_forgotten(tmp_path):
    (letter := tmp_path / "letter.txt").write_text("We met Zybek there.")
    teach(PERSON, "en", ["McDonald", " Saint  Ives"], [letter])
    typed = "ASK MCDONALD AND ZYBEK IN SAINT IVES"
    assert set_up().sentence_case(typed) == "Ask McDonald and Zybek in Saint Ives"
    assert "McDonald" in set_up(SpellerOptions(language="none")).sentence_case(typed)
    forget(PERSON, "en", ["MCDONALD", "zybek", "ives"])
    assert not {"McDonald", "Zybek", "Saint"} & set(set_up().sentence_case(typed).split())


def test_a_name_is_offered_after_two_letters_however_much_else_is_known(tmp_path):
    (letter := tmp_path / "letter.txt").write_text("thank the. thank them. thank those. thank this. thank that. " * 500)
    teach(PERSON, "en", ["Thaxted", "Thomas", "Saint Ives"], [letter])
    assert {"THAXTED", "THOMAS"} <= offers(set_up(), "THANK TH")
    assert "SAINT IVES" in offers(set_up(), "SA")


def test_a_simulated_run_reads_the_real_words_and_writes_its_own():
    teach(PERSON, "en", ["Zybek"], [])
    setup = set_up(simulated=True)
    assert "ZYBEK" in offers(setup, "ZY")
    assert setup.words.path.name == "words-simulated.json"


def test_the_demo_offers_names_and_nothing_else_that_is_private(tmp_path):
    assert set_up(DEMO, Person("demo"), simulated=True).ngrams is None
    (letter := tmp_path / "letter.txt").write_text("my zygoma hurts. " * 9)
    teach(PERSON, "en", ["Zybek"], [letter])
    teach(Person("demo"), "en", ["Zyra"], [])
    setup = set_up(DEMO, Person("demo"), simulated=True)
    assert {"ZYBEK", "ZYRA", "ZYGOMA"} & offers(setup, "MY ZY") == {"ZYBEK", "ZYRA"}
    assert setup.words is None


def test_without_learning_nothing_is_read():
    teach(PERSON, "en", ["McZybek"], [])
    setup = set_up(SpellerOptions(learn_words=False), simulated=True)
    assert (setup.ngrams, setup.words, setup.sentence_case("HI MCZYBEK")) == (None, None, "Hi mczybek")


@pytest.mark.parametrize("names", [{}, {"names": {"en": {"zybek": 3}}}, {"names": []}])
def test_old_files_open_and_damaged_names_cost_no_words(names):
    path = PersonalWords(PERSON, "en").path
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps({"format_version": 1, "languages": {"en": {"zybek": 5}}, **names}))
    setup = set_up()
    assert ("ZYBEK" in offers(setup, "ZY"), setup.words is not None, not setup.warnings) == (True, True, not names)


def test_turkish_names_and_goals_have_their_dots():
    teach(PERSON, "tr", ["İlkay Işık"], [])
    setup = set_up(SpellerOptions(language="tur"))
    assert "İLKAY IŞIK" in offers(setup, "İL")
    assert setup.sentence_case("BU İLKAY IŞIK") == "Bu İlkay Işık"
    assert goal_of("iyi ışık", localised("talk", "tr")) == "İYİ IŞIK"
