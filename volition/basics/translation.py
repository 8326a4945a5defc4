"""The words that the person sees and hears, in their language. The catalogues are in ``volition/locales``."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

Translate = Callable[[str], str]
LOCALES = Path(__file__).parent.parent / "locales"


def english(text: str) -> str:
    return text


def N_(text: str) -> str:
    """Marks a text for the catalogues, where it is translated later."""
    return text


def language_code(name: str) -> str:
    """``en`` for ``EN``, ``eng``, ``en-GB`` or ``en_US``. Serbian is ``sr`` in Cyrillic and ``sh`` in Latin letters."""
    tag = re.split(r"[.@]", name.strip().lower())[0]
    first = re.split(r"[-_]", tag)[0]
    if first in ("en", "none"):
        return first
    from langcodes import Language

    try:
        language = Language.get(tag).prefer_macrolanguage()
    except ValueError:
        return first
    if language.language == "sr" and (language.maximize().script == "Latn" or name.lower().endswith("@latin")):
        return "sh"
    return "nb" if language.language == "no" else language.language or first


def translated_languages() -> list[str]:
    return ["en", *sorted(path.stem for path in LOCALES.glob("*.po"))]


@cache
def translator(code: str) -> Translate:
    """A text or a language that has no translation stays English."""
    from babel.messages.pofile import read_po

    if code not in translated_languages()[1:]:
        return english
    with (LOCALES / f"{code}.po").open("rb") as file:
        known = {each.id: str(each.string) for each in read_po(file) if each.id and each.string}
    return lambda text: known.get(text, text)
