"""Yes and no, as a sequence of scenes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from volition.basics.translation import N_, Translate
from volition.imagery.answers import REST_BEFORE_S, WORDS, AnswerDecoder
from volition.imagery.rest import SWITCH
from volition.imagery.task import ImageryScene, instruction, with_feedback
from volition.imagery.turns import FRAME_S, INTERRUPTION, take_turn
from volition.signals.scenes import Effect, Step

_SPOKEN = {"yes": N_("Yes"), "no": N_("No")}
_SAYING_S, _SHORTEST_REST_S = 3.0, 2.0
_LONGEST_REST_S = 20.0  # The question may have changed by then, so a word that is not confirmed is dropped.


@dataclass(frozen=True)
class Offer:
    word: str
    how: str
    share: float
    is_chosen: bool


@dataclass(frozen=True)
class AnswerScene(ImageryScene):
    offers: tuple[Offer, ...] = ()
    time_left: float | None = None  # A share of the turn, or ``None`` between turns.
    said: str = ""


def answer_scene(empty: ImageryScene, decoder: AnswerDecoder, tr: Translate) -> AnswerScene:
    rule, turn, answers = decoder.rule, decoder.turn, decoder.answers.copy()
    chosen, shares = rule.chosen, rule.shares(decoder.commands_in(turn) if turn else [])
    offers = tuple(
        Offer(tr(_SPOKEN[word]), instruction(command, tr), shares[command], word == chosen)
        for command, word in rule.offers.items()
    )
    prompt = tr("Choose your answer, or rest")
    if chosen:
        prompt = tr("To say “{word}”, choose it again").format(word=tr(_SPOKEN[chosen]))
    return replace(
        AnswerScene(**vars(with_feedback(empty, decoder, prompt if turn else tr("Relax")))),
        status=tr("Last said: {word}").format(word=tr(_SPOKEN[answers[-1].word])) if answers else "",
        offers=offers,
        time_left=decoder.share_left(turn) if turn else None,
    )


def ask(
    empty: ImageryScene,
    decoder: AnswerDecoder,
    rest_s: float,
    hold: Callable[[], str | None],
    tr: Translate,
    is_simulated: bool,
) -> Iterator[Step[AnswerScene]]:
    """A simulated person is cued to say yes and no in turn."""

    def scene() -> AnswerScene:
        return answer_scene(empty, decoder, tr)

    said = 0
    while True:
        for answer in decoder.answers[said:]:
            said, word = said + 1, tr(_SPOKEN[answer.word])
            yield Step(replace(scene(), said=word, effect=Effect("speak", word)), _SAYING_S)
        if decoder.done:
            return
        yield from _await_rest(decoder, max(rest_s, _SHORTEST_REST_S), scene, hold)
        if not decoder.done:
            yield from take_turn(
                decoder, _movement_for(WORDS[said % 2], decoder) if is_simulated else None, scene, hold
            )


def _await_rest(
    decoder: AnswerDecoder, rest_s: float, scene: Callable[[], AnswerScene], hold: Callable[[], str | None]
) -> Iterator[Step[AnswerScene]]:
    """After an interruption the whole rest begins again, so the next turn shows the offers by which it is judged."""
    waited_s = 0.0
    while hold() or waited_s < rest_s or not _is_at_rest(decoder):
        is_dropped = decoder.rule.chosen is not None and (hold() is not None or waited_s > rest_s + _LONGEST_REST_S)
        waited_s = 0.0 if is_dropped or hold() else waited_s + FRAME_S
        shown = replace(scene(), message=hold() or "")
        yield Step(shown, 1.0, (INTERRUPTION,)) if is_dropped else Step(shown, FRAME_S)


def _is_at_rest(decoder: AnswerDecoder) -> bool:
    latest = decoder.latest
    return latest is not None and not any(decoder.commands_between(latest.time_s - REST_BEFORE_S, latest.time_s + 1))


def _movement_for(word: str, decoder: AnswerDecoder) -> str | None:
    command = next((command for command, offered in decoder.rule.offers.items() if offered == word), None)
    return decoder.movements[0] if command == SWITCH else command
