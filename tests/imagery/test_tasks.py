"""The rules of the levels, of the game, and of yes and no."""

import numpy as np
import pytest

from volition.calibration.imagery.best_pair import Pair, ranked
from volition.imagery.answers import Confirmation
from volition.imagery.game import Game
from volition.imagery.levels import Staircase

HOP_S = 1 / 16


def held(command, seconds):
    return [command] * round(seconds / HOP_S)


REST, LEFT, RIGHT, GO = held(None, 1), held("left", 2), held("right", 2), held("go", 2)


@pytest.mark.parametrize(
    ("level", "successes", "after"), [(3, 8, 4), (3, 7, 4), (3, 6, 3), (3, 5, 3), (3, 4, 2), (1, 0, 1), (8, 8, 8)]
)
def test_the_level_follows_each_whole_block(level, successes, after):
    staircase = Staircase(level)
    for trial in range(8):
        assert staircase.level == level
        staircase.add(trial < successes)
    assert staircase.level == after


def test_bursts_of_the_right_command_add_up_and_wrong_ones_lose_no_caught_firefly():
    bursts = (held("left", 0.25) + held(None, 0.5)) * 5
    assert Game(1, HOP_S).play("left", bursts).caught == 2
    assert Game(8, HOP_S).play("left", bursts).caught == 0
    assert Game(1, HOP_S).play("left", held("left", 0.75) + held("right", 4)).caught == 1
    assert Game(1, HOP_S).play("left", (held("left", 0.25) + held("right", 0.5)) * 6).caught == 0
    assert Game(1, HOP_S).play("left", GO).points == 50


def test_a_streak_multiplies_and_a_sting_ends_it():
    game = Game(2, HOP_S)
    assert game.play(None, held("left", 3)).score == 0
    assert [game.play("left", held("left", 0.75)).points for _ in range(4)] == [20, 20, 20, 40]
    assert game.play(None, held("right", 1)).points == 40
    assert (game.play(None, held("right", 3)).points, game.multiplier) == (-40, 1)


def test_the_game_needs_both_commands_and_rest():
    def score(at_fireflies, at_wasps):
        game = Game(1, HOP_S)
        for movement in ["left", "right", "left", None] * 16:
            game.play(movement, at_fireflies if movement else at_wasps)
        return game.score

    assert score(held("go", 5), REST) > 2 * max(score(held("go", 5), held("go", 5)), score(REST, REST))


def said(commands, *turns):
    rule = Confirmation(commands, HOP_S)
    return [rule.take(*(turn if isinstance(turn, tuple) else (REST, turn))) for turn in turns]


def test_a_word_is_confirmed_with_the_other_movement():
    assert said(("left", "right"), LEFT, RIGHT, RIGHT, LEFT) == [None, "yes", None, "no"]


@pytest.mark.parametrize(
    "turns",
    [
        [LEFT] * 6,
        [LEFT, REST, RIGHT],
        [LEFT, (REST + held("left", 0.1), RIGHT)],
        [(held("left", 1), LEFT), RIGHT],
        [LEFT, ([], RIGHT)],
        [LEFT, held("right", 1.9)],
        [LEFT, RIGHT + held("left", 0.8)],
        [LEFT, RIGHT + held("feet", 0.8)],
    ],
    ids=["a bias", "rest", "no rest between", "no rest before", "no EEG", "brief", "mixed", "a third class"],
)
def test_anything_less_says_nothing(turns):
    assert not any(said(("left", "right"), *turns))


def test_a_switch_is_offered_each_word_in_turn_and_confirms_twice():
    assert said(("go",), GO, GO, GO, REST, GO, GO, GO) == [None, None, "yes", None, None, None, "no"]
    assert not any(said(("go",), GO, GO, REST, GO, GO))
    assert not any(said(("go",), *[(GO, GO)] * 6))


@pytest.mark.parametrize("commands", [("left", "right"), ("go",)])
def test_false_commands_seldom_say_a_word(commands):
    """Bursts of a second on average fill 12% of rest, for five hours of turns."""
    rng, rule, stream = np.random.default_rng(0), Confirmation(commands, HOP_S), []
    while len(stream) < 2000 * 112:
        stream += held(None, rng.exponential(7.3)) + held(commands[rng.integers(len(commands))], rng.exponential(1))
    turns = (stream[start : start + 112] for start in range(0, 2000 * 112, 112))
    assert sum(rule.take(REST, turn[32:]) is not None for turn in turns) <= 10


def test_a_usable_pair_of_movements_comes_before_a_better_one_with_rest():
    with_rest, feet = Pair(("left", "rest"), 0.95, 3), Pair(("feet", "left"), 0.8, 2)
    assert ranked([Pair(("left", "right"), 0.8, 1), with_rest, feet])[0] == feet
    assert ranked([Pair(("left", "right"), 0.6, 1), with_rest])[0] == with_rest
