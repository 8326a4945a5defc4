"""The game, as a sequence of scenes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from volition.basics.translation import Translate
from volition.imagery.game import GameDecoder, Round
from volition.imagery.levels import BLOCK_TRIALS
from volition.imagery.task import ImageryScene, instruction, with_feedback
from volition.imagery.training import SWITCH_PLACE
from volition.imagery.turns import FRAME_S, take_turn
from volition.signals.scenes import Step

ROUNDS = 64  # About ten minutes.
_WASPS_PER_BLOCK = 2
_ENDING_S = 4.0


@dataclass(frozen=True)
class GameScene(ImageryScene):
    """The insects come from ``origin``, and are as far as ``Game.drawn_in`` says. Between rounds it is ``None``."""

    origin: tuple[float, float] | None = None
    is_wasp: bool = False
    drawn_in: float = 0.0
    time_left: float = 0.0  # A share of the round.
    time_s: float = 0.0  # For the insects' hovering.
    caught: int = 0  # In all earlier rounds.
    score: int = 0
    best: int = 0
    level: int = 1
    multiplier: int = 1
    points: int | None = None  # Of the round that has just ended.


def game_scene(empty: ImageryScene, decoder: GameDecoder, tr: Translate, best: int = 0) -> GameScene:
    game, turn, rounds = decoder.game, decoder.turn, decoder.rounds.copy()
    total = decoder.settings.trials or len(rounds) + 1
    scene = replace(
        GameScene(**vars(with_feedback(empty, decoder, tr("Relax")))),
        status=tr("{number} of {total}").format(number=min(len(rounds) + 1, total), total=total),
        time_s=decoder.latest.time_s if decoder.latest else 0.0,
        caught=sum(each.caught for each in rounds),
        score=game.score,
        best=best,
        level=game.level,
        multiplier=game.multiplier,
    )
    if turn is None or turn.label is None:
        return scene
    movement, origin = decoder.movement_of(turn), SWITCH_PLACE
    if movement in empty.classes and not decoder.settings.switch:
        origin = empty.places[empty.classes.index(movement)]
    return replace(
        scene,
        prompt=instruction(movement, tr) if movement else tr("A wasp! Relax until it has gone"),
        origin=origin,
        is_wasp=movement is None,
        drawn_in=game.drawn_in(movement, decoder.commands_in(turn)),
        time_left=decoder.share_left(turn),
    )


def play(
    empty: ImageryScene,
    decoder: GameDecoder,
    rest_s: float,
    hold: Callable[[], str | None],
    seed: int | None,
    tr: Translate,
    best: int,
) -> Iterator[Step[GameScene]]:
    def scene() -> GameScene:
        return game_scene(empty, decoder, tr, best)

    labels = _labels(decoder.movements, np.random.default_rng(seed))
    ended: Round | None = None
    while not decoder.done:
        frames = round(rest_s / FRAME_S)
        for frame in range(frames):
            is_shown = ended is not None and frame < frames / 2
            yield Step(_after(ended, scene(), tr) if ended and is_shown else scene(), FRAME_S)
        while reason := hold():
            yield Step(replace(scene(), message=reason), FRAME_S)
        before = len(decoder.rounds)
        yield from take_turn(decoder, next(labels), scene, hold)
        ended = decoder.rounds[-1] if len(decoder.rounds) > before else None
    yield Step(replace(scene(), prompt=tr("A new record!") if decoder.game.score > best else tr("The end")), _ENDING_S)


def _after(ended: Round, scene: GameScene, tr: Translate) -> GameScene:
    return replace(scene, points=ended.points, prompt=tr("Stung!") if ended.is_stung else scene.prompt)


def _labels(movements: Sequence[str], rng: np.random.Generator) -> Iterator[str]:
    """Each block has two wasps at unforeseeable places, and the movements take equal shares of the other rounds."""
    count, given = BLOCK_TRIALS - _WASPS_PER_BLOCK, 0
    while True:
        block = [movements[(given + index) % len(movements)] for index in range(count)] + ["rest"] * _WASPS_PER_BLOCK
        given += count
        yield from map(str, rng.permutation(block))
