"""German spelling that capitals hide: which words are nouns, and where SS stands for ß."""

import re

from volition.speller.language.dictionary import Dictionary

_DETERMINER = re.compile(
    r"(k?ein|[mds]ein|unser|eur)(e[mnrs]?)?|(ihr|dies|jed|welch)e[mnrs]?|d(as|e[mnrs]|ie)|am|im|ins|ans|aufs|beim|vom|zu[mr]"
)
_BEFORE_NOUNS = ("mit", "nach", "ohne", "für", "vor", "bei", "von", "aus", "guten", "gute", "vielen", "viele")
_ALSO_PRONOUNS = ("das", "der", "die")
_SUBJECTS = ("ich", "du", "er", "es", "wir", "man")
_DAYS = ("heute", "gestern", "morgen")
# Everyday words that the dictionary and the frequencies would misjudge.
_ALWAYS_NOUNS = ("besuch", "bett", "erfolg", "mann", "nacht", "name", "preis", "spaß", "zeit")
_NOUNS_ONLY_IN_CONTEXT = re.compile(r"bitte|danke?|ernst|halt|leid|liebe|mal|nix|recht|schuld|stand|weg|weh|wert")
_ADJECTIVE_ENDING = re.compile(r".*e[mnrs]?")
_GRAMMAR_FREQUENCY = 8e-4  # A word that is commoner is an article, a pronoun, an auxiliary or the like.
_NOUN_RATIO = 5
_SHORTEST_COMPOUND_END, _LONGEST_WORD = 4, 40
# ß follows a diphthong or a long vowel. The dictionary also has old spellings such as daß, so it cannot decide alone.
_LONG_VOWEL = re.compile(r"(ei|eu|äu|au|ie|stra|spa|f[uü]|gr[uüoö]|sü|blo|st[oö]|mä|^so|^sa|^a|verga)$")


def with_sharp_s(word: str, dictionary: Dictionary) -> str:
    """``straße`` for ``strasse``. Where both spellings are words, as Masse and Maße are, it stays as it was typed."""

    def is_known(spelling: str) -> bool:
        return spelling in dictionary.lemmas or spelling.capitalize() in dictionary.lemmas

    for found in re.finditer("ss", word[:_LONGEST_WORD]):
        start = word[: found.start()]
        sharp = f"{start}ß{word[found.end() :]}"
        if is_known(sharp) and (_LONG_VOWEL.search(start) or not is_known(word)):
            return sharp
    return word


def is_noun(word: str, before: list[str], after: str, dictionary: Dictionary) -> bool:
    """All are in small letters. ``before`` holds the last words of the clause, and ``after`` is the next, if any."""
    if word in _ALWAYS_NOUNS:
        return True
    if not _may_be_noun(word, dictionary):
        return False
    if _is_usually_noun(word, dictionary):
        return True
    if word == "morgen" and before and before[-1] in _DAYS:
        return True
    if _is_adjective(word, dictionary) and (_is_adjective(after, dictionary) or _may_be_noun(after, dictionary)):
        return False
    while before and _is_adjective(before[-1], dictionary) and before[-1] not in _BEFORE_NOUNS:
        before = before[:-1]
    previous = before[-1] if before else ""
    if word in ("bitte", "mal", "weg") and not _DETERMINER.fullmatch(previous):
        return False
    if previous in _BEFORE_NOUNS:
        return _is_verb(word, dictionary) or f"{previous} {word}" in ("guten morgen", "vielen dank")
    if previous in _ALSO_PRONOUNS and (after in _SUBJECTS or (previous == "das" and not word.endswith("n"))):
        return False  # As in "das weiß ich", "das essen wir" and "das macht nichts".
    is_superlative = previous == "am" and word.endswith("sten")
    return bool(_DETERMINER.fullmatch(previous)) and not is_superlative


def _may_be_noun(word: str, dictionary: Dictionary) -> bool:
    lemmas = dictionary.lemmas
    if len(word) < 2 or len(word) > _LONGEST_WORD:
        return False
    if word in lemmas:
        is_grammar = dictionary.frequency(word) > _GRAMMAR_FREQUENCY or _DETERMINER.fullmatch(word)
        return lemmas.get(word.capitalize(), "")[:1].isupper() and not is_grammar
    if word.capitalize() in lemmas:
        return True
    ends = (word[start:] for start in range(3, len(word) - _SHORTEST_COMPOUND_END + 1))
    return any(end not in lemmas and end.capitalize() in lemmas for end in ends)


def _is_usually_noun(word: str, dictionary: Dictionary) -> bool:
    """Hunger is also a form of hungern, but it is far commoner than hungert, which can only be the verb."""
    lemma = dictionary.lemmas.get(word)
    if lemma is None or lemma[0].isupper():
        return True
    if _NOUNS_ONLY_IN_CONTEXT.fullmatch(word) or f"{word}em" in dictionary.lemmas:
        return False
    noun = dictionary.lemmas[word.capitalize()]
    if not _is_verb(word, dictionary):  # Old spellings, such as "heute abend", put some nouns in small letters too.
        return not word.endswith(("n", "r", "s", "e")) and dictionary.lemmas.get(f"{noun}es") == noun
    if dictionary.frequency(noun) < dictionary.frequency(word) / 10 or word == f"{noun.lower()}n" == lemma:
        return False  # Sieben is seldom the plural of Sieb, or wollen of Wolle.
    stem = lemma.removesuffix("n").removesuffix("e")
    is_infinitive_as_noun = noun == lemma.capitalize()
    if is_infinitive_as_noun or word not in (stem, f"{stem}e", f"{stem}es", lemma):
        return False
    as_verb = sum(dictionary.frequency(form) for form in (f"{stem}t", f"{stem}et", f"ge{stem}t", f"ge{stem}en"))
    return dictionary.frequency(word) > _NOUN_RATIO * as_verb


def _is_verb(word: str, dictionary: Dictionary) -> bool:
    lemma = dictionary.lemmas.get(word, "")
    stem = lemma.removesuffix("n").removesuffix("e")
    return lemma.endswith("n") and lemma in (dictionary.lemmas.get(f"{stem}t"), dictionary.lemmas.get(f"{stem}et"))


def _is_adjective(word: str, dictionary: Dictionary) -> bool:
    """With an ending, as it has before a noun."""
    if not _ADJECTIVE_ENDING.fullmatch(word) or _DETERMINER.fullmatch(word):
        return False
    return word[: word.rindex("e")] + "em" in dictionary.lemmas
