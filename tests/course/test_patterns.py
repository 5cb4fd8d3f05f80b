"""The patterns that a student is told about, and the choice of the moves to grade."""

import pytest

from pacadvice import Game, load_layout
from pacadvice.agents.review import review
from pacadvice.agents.settings import own_agent_settings
from pacadvice.course import feedback
from pacadvice.course.patterns import find_patterns
from pacadvice.experiments.journal import GameRecord
from pacadvice.game.game import Result
from pacadvice.game.layout import parse_layout
from pacadvice.worlds.pacman import PacmanWorld
from tests import oracle
from tests.mazes import random_position, stumbled


def play(rows, moves, seed=0):
    wall = "%" * len(rows[0])
    game = Game.begin(parse_layout("\n".join([wall, *rows, wall])).position("random", "classic"), seed)
    for move in moves:
        game = game if game.now.over else game.play(move)
    return game


def found(rows, moves, skipped=()):
    patterns = find_patterns(play(rows, moves), skipped)
    return {kind: [(one.step, one.moves) for one in occurrences] for kind, occurrences in patterns.items()}


@pytest.mark.parametrize(
    ("moves", "patterns"),
    [
        ("EEEEWWWW", {}),
        ("EEWEWEW", {}),
        ("EEWEWEWEE", {"dithering": [(2, 6)]}),
        ("EW-EWE-WE", {"dithering": [(1, 6)]}),
        ("E-------E", {}),
        ("E-----E---", {"standing still": [(1, 5), (7, 3)]}),
    ],
)
def test_dithering_and_standing_still(moves, patterns):
    assert found(["%P      .%"], moves) == patterns


def test_vetoed_moves_are_not_the_players():
    assert found(["%P      .%"], "-" * 9, skipped=[0, 1]) == {}


def test_waiting_near_a_ghost_may_be_a_dodge():
    ring = ["%.P   %", "%%% % %", "%%%  G%"]  # the ghost cannot reverse, and circles past Pac-Man's corner
    game = next(game for game in (play(ring, "-" * 24, seed) for seed in range(50)) if game.steps == 24)
    calm = [p.step for p in game.positions[:-1] if p.distance(p.state.pacman, p.state.ghosts[0].cell) > 3]
    waits = find_patterns(game)["standing still"]
    assert [step for one in waits for step in range(one.step, one.step + one.moves)] == calm and len(calm) < 20


def test_a_scared_ghost_counts_only_if_it_was_within_reach_and_got_away():
    away = " " * 45 + ".%"
    assert found(["%G Po" + away], "E" * 41) == {"scared ghosts": [(1, 1)]}
    assert found(["%G     Po" + away], "E" * 41) == {}
    hunted = play(["%G      Po" + away], "E" + "-" * 15 + "E" * 30)
    assert hunted.now.score > 150 and "scared ghosts" not in find_patterns(hunted)


def test_forced_captures_are_the_moves_that_the_oracle_forbids():
    total = 0
    for game in (stumbled(random_position(seed), seed, 8) for seed in range(40)):
        safe = [oracle.safe_moves(position.rules, position.state, 3) for position in game.positions[:-1]]
        unsafe = [step for step, moves in enumerate(safe) if moves and game.positions[step + 1].last_move not in moves]
        assert [one.step for one in find_patterns(game).get("forced captures", [])] == unsafe
        total += len(unsafe)
    assert total > 10


def test_grading_a_few_moves_finds_the_costliest_of_a_whole_review(monkeypatch, tmp_path):
    monkeypatch.setattr(feedback, "GRADED", 24)
    world = PacmanWorld("arcade", load_layout("arcade").position("directional", "classic"))
    games = [stumbled(world.start, seed, 30) for seed in range(4)]
    moves = ["".join(position.last_move for position in game.positions[1:]) for game in games]
    records = [GameRecord(game.seed, Result.of(game), own, 0, 0, 0) for game, own in zip(games, moves, strict=True)]
    told = feedback.feedback_on(world, own_agent_settings(tmp_path / "a.py", "move"), records)
    losses = sorted((grade.lost for game in games for grade in review(game).mistakes), reverse=True)
    assert [move.grade.lost for move in told.costliest] == losses[:3]
    assert (told.graded, told.moves) == (24, sum(game.steps for game in games)) and told.moves > 60
