"""Choosing the offers that are expected to save most time.

An offer that is wanted saves about one selection, and each of its further words a part of another. Those further words
must be read whether they are wanted or not. So a set S of offers is worth

    Σ_{o in S} P(o) · (saving(o) − saving(the longest beginning of o in S)) − reading time of S

where P(o) is the probability that the person's next words are o.
"""

from collections.abc import Collection, Mapping
from itertools import combinations

from volition.speller.language.prior import READING_S_PER_WORD

_SELECTION_S = 4.5  # At the usual pace.
_FURTHER_WORD_S = 3.0  # It would have been the likeliest offer, and so a quick selection.
_SPARE = 3


def may_pay(probability: float) -> bool:
    """Whether a further word that is wanted this often can be worth reading."""
    return probability * _FURTHER_WORD_S > READING_S_PER_WORD


def best_offers(wanted: Mapping[str, float], slots: int) -> list[str]:
    """The likeliest comes first."""

    def worth_s(offers: Collection[str]) -> float:
        return sum(
            wanted[each] * (_saving_s(each) - _saving_s(beginning_of(each, offers)))
            - READING_S_PER_WORD * each.count(" ")
            for each in offers
        )

    ranked = sorted((each for each in wanted if worth_s([each]) > 0), key=lambda each: -worth_s([each]))
    best = max(combinations(ranked[: slots + _SPARE], min(slots, len(ranked))), key=worth_s)
    return sorted(best, key=lambda each: -wanted[each])


def beginning_of(offer: str, others: Collection[str]) -> str:
    """The longest of the others that the offer begins with, or nothing."""
    return max((each for each in others if offer.startswith(f"{each} ")), key=len, default="")


def _saving_s(offer: str) -> float:
    return _SELECTION_S + _FURTHER_WORD_S * offer.count(" ") if offer else 0.0
