import re
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

import volition
from volition.basics.translation import LOCALES, translated_languages, translator
from volition.speller.keyboard.layout import is_phrase, label_of, linked_page
from volition.speller.keyboard.layout_file import BUILT_IN, built_in


@pytest.fixture(scope="module")
def texts():
    found = extract_from_dir(Path(volition.__file__).parent, keywords=dict.fromkeys(("tr", "_tr", "N_")))
    keys = (key for name in BUILT_IN for key in built_in(name).all_keys)
    return {each[2] for each in found} | {
        label_of(key) for key in keys if is_phrase(key) or linked_page(key) is not None
    }


@pytest.mark.parametrize("code", ["de", "es", "fr", "ru"])
def test_a_catalogue_has_every_text_and_no_other(texts, code):
    with (LOCALES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file)
    assert code in translated_languages()
    assert "Model-translated" in catalogue.header_comment
    assert {each.id for each in catalogue if each.id and each.string} == texts
    for text in texts:
        assert set(re.findall(r"\{\w+\}", translator(code)(text))) == set(re.findall(r"\{\w+\}", text))


def test_a_language_with_no_catalogue_stays_english():
    assert translator("../fi")("Yes") == "Yes"
