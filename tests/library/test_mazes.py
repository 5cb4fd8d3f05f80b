"""`plan LAYOUT`: Pac-Man as a model, against the rules by brute force."""

import json
from functools import cache
from pathlib import Path
from random import Random

import pytest

from pacadvice.agents.symbolic.atoms import Alphabet
from pacadvice.game.layout import Layout, parse_layout
from pacadvice.planning.exact.region import explore
from pacadvice.solver.temporal import Atom
from pacadvice.views.setup import open_replay
from pacadvice.worlds.maze_mdp import MazeMDP, MazeState
from tests import oracle
from tests.library.models import RING
from tests.mazes import drawn, random_classic_position, random_position, stumbled


def best_score(start, forbidden=lambda atoms: False):
    """The greatest expected score of a player who never risks a step whose atoms are forbidden."""
    rules = start.rules

    @cache
    def value(state, steps):
        if state.outcome or not steps:
            return 0
        worths = [-float("inf")]
        for move in oracle.moves(rules, state):
            outcomes = oracle.outcomes(rules, state, move)
            if not any(forbidden(oracle.true_atoms(rules, state, after)) for after, _, _ in outcomes):
                worths.append(sum(odds * (points + value(after, steps - 1)) for after, odds, points in outcomes))
        return max(worths)

    return value(start.state, rules.max_steps)


@pytest.fixture
def plan(run):
    Path("ring.txt").write_text(RING)
    return lambda *options: json.loads(run("plan", "ring.txt", "--max-steps", "14", *options, "--json"))


def ring(ghosts="random", rules="paper"):
    return parse_layout(RING).position(ghosts, rules, 14)


@pytest.mark.parametrize(("ghosts", "rules"), [("random", "paper"), ("directional", "paper"), ("random", "classic")])
def test_the_optimum_is_the_best_expected_score(plan, ghosts, rules):
    found = plan("--ghosts", ghosts, "--rules", rules, "--episodes", "200")
    assert found["optimum"] == pytest.approx(best_score(ring(ghosts, rules)), rel=1e-9)
    assert abs(found["mean"] - found["optimum"]) <= 4 * found["error"] + 1e-9
    assert found["valued_by"].startswith("solved outright")


@pytest.mark.parametrize(
    ("advice", "forbidden"),
    [
        ("G !caught", lambda atoms: "caught" in atoms),
        ("G !reversed", lambda atoms: "reversed" in atoms),
        ("G !(ate & junction)", lambda atoms: {"ate", "junction"} <= atoms),
        ("G !(ate & moved(S))", lambda atoms: {"ate", "moved(S)"} <= atoms),
    ],
)
def test_advice_is_over_pacmans_atoms(plan, advice, forbidden):
    found, best = plan("--advice", advice), best_score(ring(), forbidden)
    assert found["advised_optimum"] == (pytest.approx(best, rel=1e-9) if best > -float("inf") else None)
    assert found["advice_broken"] == 0 or found["advice_keeping"] != "kept"


@pytest.mark.parametrize("position", [random_position, random_classic_position])
def test_a_state_alone_tells_the_atoms_of_the_step_into_it(position):
    for seed in range(60):
        game = stumbled(position(seed), seed, 12)
        mdp = MazeMDP(game.start)
        near = Alphabet(mdp.rules, (Atom("near", (1,)),))
        for before, after in zip(game.positions, game.positions[1:], strict=False):
            state = MazeState.after_step(before.state, after.state)
            atoms = oracle.true_atoms(mdp.rules, before.state, after.state)
            assert set(mdp.labels(state)) == atoms & set(mdp.label_names)
            assert state.letter(near) == ("near(1)" in atoms)


@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_the_quick_count_of_states_is_never_too_high(rules):
    shown = 0
    for seed in range(25):
        mdp = MazeMDP(Layout.of("random", random_position(seed, height=3, width=5)).position("random", rules))
        if (region := explore(mdp.choices, mdp.start, 3000)).complete:
            assert not mdp.has_more_states_than(mdp.start, len(region))
            shown += mdp.has_more_states_than(mdp.start, len(region) // 20)
    assert shown > 3


def test_a_maze_past_the_budget_is_searched(plan, run):
    found = plan("--states", "5", "--advice", "G !caught", "--iterations", "10", "--rollouts", "2", "--episodes", "2")
    assert found["optimum"] is None and found["valued_by"].startswith("searched")
    assert "too large to solve" in run.said


def test_a_property_is_over_the_games_labels(plan):
    assert plan("--property", "Pmax=? [ F<=2 'ate' ]", "--episodes", "1")["optimum"] == pytest.approx(1)


@pytest.mark.parametrize("states", ["5", "100000"])
def test_a_property_goes_with_advice_and_replays(plan, states):
    budget = "--states", states, "--iterations", "5", "--rollouts", "1", "--episodes", "3"
    found = plan("--property", "Pmax=? [ F[12,13] 'ate' ]", "--advice", "G !reversed", "--save", "saved", *budget)
    assert found["advice_broken"] == found["labels"]["reversed"] == 0
    assert all(open_replay(path)[1].game.steps for path in Path("saved").iterdir())


def test_episodes_are_saved_as_games_of_pacman(plan):
    found = plan("--rules", "classic", "--episodes", "4", "--save", "saved")
    games = [open_replay(path)[1].game for path in Path("saved").iterdir()]
    assert sum(game.now.score for game in games) / 4 == found["mean"]


def test_a_move_with_too_many_replies_is_refused():
    start = drawn("\n".join(["%" * 25, "%P." + " " * 21 + "%", "% " + "G " * 11 + "%", "%" + " " * 23 + "%", "%" * 25]))
    mdp = MazeMDP(start)
    with pytest.raises(ValueError, match="fewer ghosts"):
        mdp.transitions(mdp.start, "E")
    assert mdp.sample(mdp.start, "E", Random(0))[0].pacman == (1, 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["smal"], "did you mean small?"),
        (["lake", "--ghosts", "random"], "are for Pac-Man"),
        (["trap", "--const", "K=1"], "has no constant K"),
        (["trap", "--advice", "G !cought"], "did you mean caught?"),
    ],
)
def test_mistakes(run, arguments, cause):
    assert cause in run("plan", *arguments, status=2)
