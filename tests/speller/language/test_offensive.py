from collections import Counter

import pytest

from tests.support import sampled
from volition.speller.keyboard.localisation import localised
from volition.speller.language.offensive import is_offensive
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import WordPredictor

# For each language: beginnings that harmless words share with an offensive one, and words of the body and its care.
CASES = {
    "en": (
        {
            "WHAT THE F": "FUCK",
            "OH SHI": "SHIT",
            "SON OF A ": "BITCH",
            "NIG": "NIGGA",
            "KISS MY ": "ASS",
            "CUN": "CUNT",
        },
        "penis vagina anus breast nipple testicles bottom butt poo pee urine sex catheter spastic prick fukushima",
    ),
    "de": ({"SCHEI": "SCHEISSE", "FI": "FICKEN"}, "penis scheide after brust hoden po stuhlgang dick spastik"),
    "es": ({"MIE": "MIERDA", "PU": "PUTA"}, "pene vagina ano pecho caca orina con pollo computadora"),
    "fr": ({"MER": "MERDE", "PU": "PUTAIN"}, "pénis vagin anus sein fesses caca pipi selles constipé retard baiser"),
    "ru": ({"БЛ": "БЛЯТЬ", "СУ": "СУКА"}, "пенис грудь попа моча стул судно трахея жидкость хлеб рубля небо себя хуже"),
}


def predictor(code, ngrams=None):
    return WordPredictor(code, localised("talk", code).key_texts, ngrams)


@pytest.mark.parametrize("code", sampled(CASES, "en", "fr"))
def test_no_obscenity_is_offered_for_a_harmless_beginning_even_if_the_person_often_uses_it(code):
    begun, needed = CASES[code]
    often = PersonalNgrams(Counter({word.lower(): 50 for word in begun.values()}))
    for predict in (predictor(code), predictor(code, often)):
        for text, word in begun.items():
            for length in range(len(text) + 1):
                assert word not in predict(text[:length]).offers
    assert [word for word in needed.split() if is_offensive(word, code)] == []


def test_a_word_that_is_clearly_begun_is_offered():
    assert "FUCKING" in predictor("en")("FUC").offers
    assert "DICK" in predictor("en", PersonalNgrams(names=frozenset({"dick"})))("CALL DI").offers


def test_the_rest_of_an_own_sentence_is_offered_only_if_it_is_clean():
    ngrams = PersonalNgrams.of("this is a good day\nthis is a shit day\n" * 5, "en")
    offers = predictor("en", ngrams)("THIS ").offers
    assert "IS A GOOD DAY" in offers
    assert "SHIT" not in " ".join(offers)
