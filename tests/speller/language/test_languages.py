import pytest

from tests.speller.support import PredictingKeyboard, press, prior_of
from volition.basics.errors import VolitionError
from volition.basics.translation import language_code
from volition.speller.keyboard.layout_file import built_in
from volition.speller.keyboard.localisation import localised
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import KeyTexts, WordPredictor
from volition.speller.language.word_lists import list_for, list_warnings


def offers_while_typing(code, text, ngrams=None, layout=None):
    predictor = WordPredictor(code, (layout or localised("talk", code)).key_texts, ngrams)
    return [offer for length in range(len(text) + 1) for offer in predictor(text[:length]).offers]


def test_a_word_is_offered_after_an_elision():
    keyboard = PredictingKeyboard(localised("talk", "fr"), "fr")
    press(keyboard, *"L'")
    assert prior_of(keyboard, "H") > 5 * prior_of(keyboard, "B")
    press(keyboard, "H", "L'HISTOIRE")
    assert keyboard.draft.text == "L'HISTOIRE "


@pytest.mark.parametrize(
    ("code", "text", "wanted"),
    [("fr", "QU'", "QU'IL"), ("fr", "C", "C'EST"), ("it", "DELL'OSP", "DELL'OSPEDALE"), ("en", "DON'", "DON'T")],
)
def test_words_with_an_apostrophe_are_offered(code, text, wanted):
    assert wanted in offers_while_typing(code, text)


@pytest.mark.parametrize("text", ["L'ET", "QU'", "L'HOMME", "L'HAUT", "L'BON", "J'", "C'AN"])
def test_what_is_no_word_is_not_offered(text):
    wrong = {"L", "L'", "QU", "QU'", "J", "J'", "C", "D", "L'ET", "L'HOMMES", "L'HAUT", "L'BON", "C'ANS"}
    assert not wrong & set(offers_while_typing("fr", text))


def test_own_words_follow_an_elision():
    assert "D'ORIEL" in offers_while_typing("fr", "D'OR", PersonalNgrams(names=frozenset({"oriel"})))
    assert "L'OXYMÈTRE" in offers_while_typing("fr", "L'O", PersonalNgrams.of("Mets l'oxymètre. " * 3, "fr"))


@pytest.mark.parametrize(
    ("name", "code", "listed"),
    [
        ("hr", "hr", "sh"),
        ("bs_BA", "bs", "sh"),
        ("srp", "sr", "sh"),
        ("sr-Latn-RS", "sh", "sh"),
        ("sr_RS@latin", "sh", "sh"),
        ("sh", "sh", "sh"),
        ("no", "nb", "nb"),
        ("tl", "fil", "fil"),
        ("iw", "he", "he"),
        ("ger", "de", "de"),
        ("PT_br.UTF-8", "pt", "pt"),
        ("eng", "en", "en"),
    ],
)
def test_codes(name, code, listed):
    assert (language_code(name), language_code(code)) == (code, code)
    assert (list_for(code), list_warnings(code)) == (listed, [])


def test_another_language_is_never_used_silently():
    assert "Swiss German, so the words on offer are German" in list_warnings("gsw")[0]
    with pytest.raises(VolitionError, match="English, which is another language"):
        list_for("cy")
    for name in ("zh-Hant", "cmn", "ja", "kor"):
        with pytest.raises(VolitionError, match="not typed letter by letter"):
            list_for(language_code(name))
    for name in ("", "xx", "../de", "und"):
        with pytest.raises(VolitionError, match="no language prior"):
            list_for(language_code(name))


def test_serbian_is_cyrillic_and_croatian_latin():
    assert {"ЉУДИ", "ИНЈЕКЦИЈА"} <= {*offers_while_typing("sr", "ЉУ"), *offers_while_typing("sr", "ИНЈЕК")}
    assert "HVALA" in offers_while_typing("hr", "HV")


def test_turkish_words_are_found_on_english_keys_too():
    assert "İÇİN" in offers_while_typing("tr", "İÇ")
    assert "BİLGİ" in offers_while_typing("tr", "BILG", layout=built_in("compact"))


def test_small_greek_letters_end_in_a_final_sigma():
    letters = "αβγδεζηθικλμνξοπρστυφχψω"
    keys = KeyTexts((*letters, "", "", "", ""), (24, 25, 26, 27), (), letters)
    assert "τους" in WordPredictor("el", keys, None)("το").offers
