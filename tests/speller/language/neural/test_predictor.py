from dataclasses import replace

import numpy as np
import pytest

from tests.language_models import write_model
from volition.basics.errors import VolitionError
from volition.speller.keyboard.localisation import localised
from volition.speller.language.lexicon import lexicon_of
from volition.speller.language.neural import hub
from volition.speller.language.neural.offers import best_offers
from volition.speller.language.neural.predictor import NeuralPredictor, NeuralSetup
from volition.speller.language.neural.prompt import conversation
from volition.speller.language.neural.request import Request
from volition.speller.language.neural.word_model import WordModel
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import Prediction
from volition.speller.language.turns import Turn

KEYS = localised("talk", "en").key_texts


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    return NeuralSetup(write_model(tmp_path_factory.mktemp("model")), "en", KEYS)


@pytest.fixture(scope="module")
def predictor(setup):
    return NeuralPredictor(replace(setup, ngrams=PersonalNgrams(names=frozenset({"oriel"}))))


def expecting(monkeypatch, *sentences):
    """Makes the model all but sure of these sentences, and gives the predictor's ``tokens`` back as text."""
    lexicon = lexicon_of("en", KEYS.alphabet)

    def following(line):
        words, begun = 0.05 * lexicon.unigrams, line.lower().split()[1:]
        for each in map(str.split, sentences):
            if each[: len(begun)] == begun and len(each) > len(begun):
                words[lexicon.index(each[len(begun)])] += 1
        return words / words.sum()

    monkeypatch.setattr(WordModel, "tokens", lambda self, conversation, line: line)
    monkeypatch.setattr(WordModel, "next_words", lambda self, lines: list(map(following, lines)))
    monkeypatch.setattr(WordModel, "refined_next_words", lambda self, line, span: following(line))
    monkeypatch.setattr(WordModel, "next_signs", lambda self, line, signs: {".": 0.9 * (len(line.split()) > 4)})


def test_own_names_count_and_every_key_stays_possible(predictor):
    assert "ORIEL" in predictor.answer(Request("TELL OR")).offers
    for text in ("", "QXJ", "HI. 42", "A\nI'", "WORD " * 70):
        prior = predictor.answer(Request(text)).prior
        assert sum(prior) == pytest.approx(1, abs=1e-3)
        assert min(prior) > 2e-3


def test_the_partners_question_changes_the_prediction_and_stays_text(predictor):
    asked = (Turn("Tea?\nMe: <end>", is_partners=True),)
    assert predictor.answer(Request("", asked)) != predictor.answer(Request(""))
    assert conversation(asked, "de", str) == "You: Tea? Me: <end>"
    assert 1 not in predictor._model.tokens("<end>", "<end>")


def test_what_was_shown_is_passed_over():
    shown = {"I ": Prediction(("WANT", "WANT TO", "AM")), "I W": Prediction(("WILL",))}
    assert Request.after("HI\nI WO", (), shown).passed_over == ("WANT", "WANT TO", "AM", "WILL")
    assert Request.after("I WANT ", (), shown) == Request("I WANT ", declined=("TO",))


def test_further_words_are_offered_only_if_they_save_more_than_their_reading():
    words = {"a": 0.4, "b": 0.1, "c": 0.05}
    assert best_offers(words | {"a z": 0.3}, 3) == ["a", "a z", "b"]
    assert best_offers(words | {"a z": 0.09}, 3) == ["a", "b", "c"]
    assert "a z" not in best_offers(words | {"a z": 0.39, "a z y": 0.39}, 2)


def test_the_rest_of_a_sentence_is_offered_and_then_its_stop(predictor, monkeypatch):
    expecting(monkeypatch, "thank you very much")
    assert predictor.answer(Request("")).offers[0].startswith("THANK")
    assert "THANK YOU VERY MUCH" in predictor.answer(Request("")).offers
    assert " " not in "".join(predictor.answer(Request("", is_quick=True)).offers)
    assert np.argmax(predictor.answer(Request("THANK YOU VERY MUCH ")).prior) == KEYS.texts.index(".")


def test_no_obscenity_is_offered_however_sure_the_model_is(predictor, monkeypatch):
    expecting(monkeypatch, "what the fuck")
    assert "WHAT THE" in predictor.answer(Request("")).offers
    for text in ("", "WHAT ", "WHAT THE ", "WHAT THE F"):
        assert "FUCK" not in " ".join(predictor.answer(Request(text)).offers)
    assert "FUCK" in predictor.answer(Request("WHAT THE FUC")).offers


def test_a_model_that_does_not_know_the_language_says_so(setup):
    with pytest.raises(VolitionError, match="does not know the language 'de'"):
        NeuralPredictor(replace(setup, code="de"))


@pytest.mark.thorough
def test_a_real_model_answers_the_question():
    hub.download("distilbert/distilgpt2", lambda done: None)
    predictor = NeuralPredictor(NeuralSetup(hub.folder_of("distilbert/distilgpt2"), "en", KEYS))
    asked = (Turn("Shall we watch the cricket or the news?", is_partners=True),)
    assert "CRICKET" in predictor.answer(Request("THE C", asked)).offers
    assert "CRICKET" not in predictor.answer(Request("THE C")).offers
    assert "DON'T" in " ".join(predictor("I ").offers + predictor("I D").offers)
