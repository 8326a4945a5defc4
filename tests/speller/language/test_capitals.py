import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from volition.speller.language.capitals import SentenceCaser, names_in, sentence_case
from volition.speller.language.text import lower, upper

NAMES = ("McDonald", "NHS", "Saint Ives", "O'Brien", "iPad", "Will", "Bill", "Don", "Zoë", "Jean-Luc", "Rose Zybek")
SENTENCES = {
    "en": [
        "I will see you on Monday.",
        "You may go in May. This may hurt.",
        "We march in March.",
        "Is David coming on 3 May?",
        "There is a mark on the bill.",
        "Ask Sarah to call John.",
        "We flew from London to New York.",
        "I don't speak French, and I'm sorry.",
        "I'd like turkey for Christmas.",
        "It is Emma's turn.",
    ],
    "de": [
        "Ich möchte etwas essen.",
        "Das Essen ist kalt. Das essen wir morgen.",
        "Guten Morgen! Komm bitte morgen wieder.",
        "Ich habe eine Bitte.",
        "Das weiß ich nicht. Die Wand ist weiß.",
        "Ich will leben. Das Leben ist schön.",
        "Die Straße ist zu laut.",
        "Ich habe Hunger und starke Schmerzen im Rücken.",
        "Ich glaube, dass der Arzt am Montag kommen muss.",
        "Mein linker Fuß tut weh.",
        "Vielen Dank, ich liebe dich.",
        "Wir wollen sprechen.",
        "Das Wasser ist zu heiß.",
    ],
    "fr": ["Tu viens lundi ? Oui, en mars !", "C'est l'histoire."],
    "el": ["Ο φίλος μας έρχεται τη Δευτέρα."],
    "tr": ["Işık iyi. İyi ocak. Bugün 3 Ocak."],
    "az": ["İşıq yaxşıdır."],
    "nl": ["IJs is lekker."],
}


@pytest.mark.parametrize(("code", "text"), [(code, text) for code, texts in SENTENCES.items() for text in texts])
def test_capitals_come_back(code, text):
    assert SentenceCaser(code)(upper(text, code)) == text


@pytest.mark.parametrize(
    "text",
    [
        "McDonald's nurse is from the NHS in Saint Ives.",
        "She is a saint.",
        "iPad for O'Brien and Jean-Luc.",
        "Tell Will that I will pay the bill for Bill.",
        "I don't know Don.",
        "Ask Zoë or Zoe.",
        "Give Zybek one rose.",
    ],
)
def test_names_keep_their_case(text):
    assert SentenceCaser("none", {lower(name, "en"): name for name in NAMES})(text.upper()) == text


@pytest.mark.parametrize(
    ("code", "typed", "cased"),
    [
        ("en", "AT 3:30 ?", "At 3:30?"),
        ("en", "YES , TAKE .5 ML . NOW !! ", "Yes, take .5 ml. Now!! "),
        ("fr", "OUI , À 3:30 ? BON .", "Oui, à 3:30 ? Bon."),
        ("en", "see monday AND McDonald's DOG", "see monday and McDonald's dog"),
        ("de", "DIE STRAßE UND DIE MASSE", "Die Straße und die Masse"),
    ],
)
def test_spaces_and_small_letters(code, typed, cased):
    assert sentence_case(typed, code) == cased


@settings(max_examples=150, deadline=None)
@given(
    st.text(max_size=30) | st.text("ADEIMNSY' .?3\n", max_size=30),
    st.sampled_from(["en", "de", "fr", "el", "none", "zh", "xx", "", "../x", "root"]),
)
@pytest.mark.thorough
def test_no_word_ever_changes(text, code):
    cased = SentenceCaser(code, {"may day": "May Day", "": ""})(text)
    assert lower(cased, "en").replace(" ", "").replace("ı", "i") == lower(text, "en").replace(" ", "").replace("ı", "i")


def test_names_are_learnt_from_the_middle_of_sentences():
    text = (
        'Today we met Oriel\'s dog in Saint Ives. It was VERY wet, said the NHS man: "Come in". Then I left.\n'
        "A Day Out\nWe saw the Pier, and the pier saw us."
    )
    assert set(names_in(text, "en").values()) == {"Oriel", "Saint Ives", "NHS"}
    assert set(names_in("Das Essen bringt Ihnen Zybek.", "de").values()) == {"Zybek"}
