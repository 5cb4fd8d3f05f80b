"""Every puzzle is what its kind says, by brute force and by the QBF solver."""

import itertools
import json
from collections import Counter
from datetime import date
from functools import cache
from pathlib import Path

import pytest

from pacadvice.agents.review import review
from pacadvice.agents.symbolic.atoms import game_advice
from pacadvice.agents.symbolic.qbf_shield import QbfShieldBackend
from pacadvice.game.layout import load_layout, parse_layout
from pacadvice.puzzles import supply
from pacadvice.puzzles.course import course
from pacadvice.puzzles.finding import candidates, find_puzzles
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.judging import missed_escape, with_ghosts
from pacadvice.puzzles.solver import ADVICE
from pacadvice.records.replay import Replay
from pacadvice.solver.automaton import START
from tests.mazes import stumbled

STEP = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1)}
DAILY = ["006717d85ce38e67", "3bea436aeb44c516", "7c5e372d8295028b"]  # if these change, two releases disagree
BACK = {"N": "S", "S": "N", "E": "W", "W": "E", None: None}


def brute_force(kind, position):
    """Returns a function from a state and the steps left to Pac-Man's winning moves. It has the rules again."""
    floor = position.maze.floor

    @cache
    def exits(cell):
        ends = {move: (cell[0] + down, cell[1] + right) for move, (down, right) in STEP.items()}
        return {move: end for move, end in ends.items() if end in floor}

    @cache
    def options(cell, heading):
        return [(end, move) for move, end in exits(cell).items() if move != BACK[heading] or len(exits(cell)) == 1]

    @cache
    def wins(cell, ghosts, pills, left):
        """Pac-Man has just moved to this cell."""
        pills -= {cell}
        if not pills or any(at == cell for at, _ in ghosts):
            return not pills
        for reply in itertools.product(*(options(*ghost) for ghost in ghosts)):
            if any(at == cell for at, _ in reply):
                return False
            near = tuple(sorted(g for g in reply if abs(g[0][0] - cell[0]) + abs(g[0][1] - cell[1]) <= 2 * (left - 1)))
            if not (
                any(wins(to, near, pills, left - 1) for to in exits(cell).values()) if left > 1 else kind != "clear"
            ):
                return False
        return True

    def winning(state, left):
        pills = state.pills if len(state.pills) <= left + 1 else frozenset([None])
        return {move for move, to in exits(state.pacman).items() if wins(to, tuple(state.ghosts), pills, left)}

    return winning


def is_a_puzzle(kind, position, steps, answer):
    winning, state = brute_force(kind, position), position.state
    if kind == "catch":
        return answer is None and not winning(state, steps) and bool(winning(state, steps - 1))
    return winning(state, steps) == {answer} and (kind == "clear" or len(winning(state, 2)) > 1)


@pytest.fixture(scope="module")
def found():
    return find_puzzles([load_layout("small").position()], 18, 1).puzzles


def test_the_course_and_found_puzzles_are_what_they_claim(found):
    assert [one for one in (*course(), *found) if not is_a_puzzle(one.kind, one.position, one.steps, one.answer)] == []


@pytest.mark.parametrize("kind", ["escape", "clear"])
def test_no_position_with_a_second_answer_is_taken_for_a_puzzle(kind):
    """Every candidate is held against brute force, and not just those that are chosen from them."""
    found = candidates([load_layout("pincer").position()], 400, 1, [kind]).puzzles
    assert len(found) > 100
    for puzzle in found:
        assert brute_force(kind, puzzle.position)(puzzle.position.state, puzzle.steps) == {puzzle.answer}


def test_the_qbf_solver_agrees():
    short = [puzzle for puzzle in course() if puzzle.steps <= 5]
    assert len({puzzle.kind for puzzle in short}) == 3
    for puzzle in short:
        rules, state, steps = puzzle.position.rules, puzzle.position.state, puzzle.steps
        safe = QbfShieldBackend(rules, game_advice(ADVICE[puzzle.kind], rules)).safe_moves(state, START, steps, steps)
        assert safe == ((puzzle.answer,) if puzzle.answer else ())


def test_they_are_distinct_varied_and_graded(found):
    for puzzles in (found, course()):
        assert len({puzzle.identity for puzzle in puzzles}) == len(puzzles)
        assert set(Counter(puzzle.kind for puzzle in puzzles).values()) == {len(puzzles) // 3}
        assert len({puzzle.steps for puzzle in puzzles}) >= 6
        assert len({(one.position.maze, one.position.state.pacman) for one in puzzles}) >= 0.7 * len(puzzles)
        measured = [PuzzleGame(puzzle).difficulty() for puzzle in puzzles]
        assert measured == sorted(measured) == [puzzle.difficulty for puzzle in puzzles]
    assert len(course()) == 60 and course()[0].steps <= 3 and course()[-1].steps >= 10


def test_every_ghost_matters(found):
    for puzzle in found:
        position, ghosts, lengths = puzzle.position, puzzle.position.state.ghosts, range(1, puzzle.steps + 1)
        verdicts = [brute_force(puzzle.kind, position)(position.state, steps) for steps in lengths]
        for index in range(len(ghosts)):
            fewer = with_ghosts(position, ghosts[:index] + ghosts[index + 1 :])
            assert [brute_force(puzzle.kind, fewer)(fewer.state, steps) for steps in lengths] != verdicts


@pytest.mark.parametrize("puzzle", course()[:24], ids=lambda puzzle: f"{puzzle.kind}-{puzzle.identity[:4]}")
def test_just_the_choices_that_still_succeed_are_accepted_and_the_others_refuted(puzzle):
    game, winning, ends = PuzzleGame(puzzle), brute_force(puzzle.kind, puzzle.position), Counter()
    waiting, seen = [game.start()], set()
    while waiting:
        turn = waiting.pop()
        state = turn.state
        if turn.result == "solved":
            assert state.outcome == {"catch": "loss", "clear": "win"}.get(puzzle.kind, state.outcome and "win")
        elif turn.result == "failed":
            assert (state.outcome == "loss") == (puzzle.kind == "escape") or puzzle.kind == "clear"
            assert state.outcome != "win" or puzzle.kind == "catch"
            first = turn.path[0]
            if turn.left and not first.outcome:
                assert bool(winning(first, turn.left)) == (puzzle.kind == "catch")
        elif (key := turn._replace(path=turn.path[-1:])) not in seen:
            seen.add(key)
            assert turn.winning and (puzzle.kind == "catch" or set(turn.winning) == winning(state, turn.left))
            for move in turn.choices:
                waiting.append(game.play(turn, move))
                assert (waiting[-1].result == "failed") == (move not in turn.winning)
        ends[turn.result] += 1
    assert ends["solved"] and ends["failed"]


def test_a_lost_game_gives_the_position_of_its_decisive_move_with_every_ghost():
    start, checked = load_layout("pincer").position(), 0
    for game in (stumbled(start, seed) for seed in range(12)):
        if puzzle := missed_escape(game):
            grade = review(game).decisive
            state, winning = game.positions[grade.step].state, brute_force("escape", start)
            assert (puzzle.position.state.pacman, puzzle.position.state.ghosts) == (state.pacman, state.ghosts)
            assert puzzle.answer in winning(state, puzzle.steps) and grade.played not in winning(state, puzzle.steps)
            checked += 1
    assert checked >= 6


def test_the_daily_puzzle_depends_on_the_date_alone():
    days = [supply.daily(date(2027, 1, day)) for day in (1, 2, 3)]
    assert [puzzle.identity for puzzle in days] == DAILY
    assert all(is_a_puzzle(one.kind, one.position, one.steps, one.answer) for one in days)


def test_the_command_prints_the_contract_and_reads_replays(run):
    listed = json.loads(run("puzzles", "pincer", "--count", "3", "--seed", "2", "--kind", "escape", "--json"))[
        "puzzles"
    ]
    assert len(listed) == 3 and not run.said
    assert all(is_a_puzzle("escape", parse_layout(p["layout"]).position(), p["steps"], p["answer"]) for p in listed)
    game = stumbled(load_layout("pincer").position(), 0)
    Replay(game, "someone").save(Path("game.json"))
    listed = json.loads(run("puzzles", "game.json", "--json"))["puzzles"]
    cells = {position.state.pacman for position in game.positions}
    assert listed and all(parse_layout(one["layout"]).state.pacman in cells for one in listed)
    assert f"found only {len(listed)} of 10" in run.said and "a replay has only so many" in run.said


def test_a_maze_without_puzzles_says_why(run):
    Path("empty.lay").write_text("%%%%%\n%P .%\n%%%%%\n")
    assert json.loads(run("puzzles", "empty.lay", "--json"))["puzzles"] == [] and "needs a ghost" in run.said
    assert "is not written" in run("puzzles", "empty.lay", "--out", "set.html", status=2)
    assert "escape" in run("puzzles", "--kind", "escap", status=2)


def test_every_puzzle_of_the_course_opens_at_its_first_step_and_none_mirrors_another():
    def mirrored(puzzle):
        maze, (row, column) = puzzle.position.maze, puzzle.position.state.pacman
        cells = {(r, c) for r in (row, maze.height - 1 - row) for c in (column, maze.width - 1 - column)}
        return puzzle.kind, puzzle.steps, maze, frozenset(cells)

    assert all(PuzzleGame(puzzle).start().left == puzzle.steps for puzzle in course())
    assert len(set(map(mirrored, course()))) == len(course())
