"""The public `Shield`, against brute force on whole traces."""

import itertools
import math
import pickle
from random import Random

import pytest

from pacadvice import FormulaError, InputError, Planner, Shield, load
from pacadvice.files.errors import Notice
from pacadvice.game.layout import position_text
from pacadvice.worlds.maze_mdp import MazeState
from tests import oracle
from tests.conformance.brute_force import Referee
from tests.conformance.models import RandomModel, random_advice, random_options
from tests.library.models import BRIDGE, RING, Cliff, Coin, rows_of, written
from tests.mazes import random_classic_position, random_position, stumbled


def memory_after(shield, states):
    memory = shield.start(states[0])
    for before, after in itertools.pairwise(states):
        memory = shield.advance(memory, before, after)
    return memory


@pytest.mark.parametrize(("backend", "seeds"), [("python", 60), ("table", 60), ("compiled", 8)])
def test_verdicts_and_reasons_are_those_of_brute_force(backend, seeds, tmp_path):
    seen = set()
    for seed in range(seeds):
        rng, model = Random(seed), RandomModel(seed, loops=backend != "table")
        advice, options = random_advice(rng), random_options(rng)
        depth, limit = None if backend == "table" else rng.randint(1, 3), rng.choice([None, None, 2, 4])
        source = written(tmp_path, "random.nm", model.prism()) if backend == "compiled" else model
        shield = Shield(source, str(advice), depth=depth, **options)
        for states in model.histories(rng, 4):
            past = advice.remembered([model.marks[state] for state in states])
            referee, state = Referee(model, advice, past, limit=limit or math.inf), states[-1]
            memory = memory_after(shield, states)
            verdict = shield.verdict(state, memory, steps_left=limit)
            assert (verdict.allowed, verdict.enforceable) == referee.verdict(state, depth or math.inf, **options)
            seen |= {verdict.backend, ("enforceable", verdict.enforceable), ("pruned", bool(verdict.pruned))}
            for move, risk in referee.risks(state, depth or math.inf).items():
                reason = shield.explain(state, memory, move, steps_left=limit)
                assert reason.broken_in == (referee.broken_in(state, move) if risk else None)
                assert (len(reason.path), reason.allowed) == (reason.broken_in or 0, move in verdict.allowed)
    assert seen >= {backend, *itertools.product(["enforceable", "pruned"], [True, False])}


@pytest.mark.parametrize("position", [random_position, random_classic_position])
def test_in_a_maze_every_move_counts_towards_the_depth(position, tmp_path):
    """These mazes are full of dead ends. One shield serves a whole game, so its caches meet many positions."""
    pruned = 0
    for seed in range(25):
        start, depth = position(seed), 1 + seed % 3
        path = written(tmp_path, "maze.lay", position_text(start))
        try:
            model = load(path, ghosts=",".join(start.rules.kinds))
        except InputError:
            continue  # a file may not hold every random position
        shield, risky = Shield(model, "G !caught", depth=depth), Shield(model, "G !caught", depth=depth, risk=0.3)
        for now in stumbled(start, seed, 8).positions[:-1]:
            state, safe = MazeState.first(now.state), oracle.safe_moves(now.rules, now.state, depth)
            verdict = shield.verdict(state, 0)
            assert (verdict.allowed if verdict.enforceable else ()) == safe
            for move, odds in risky.verdict(state, 0).survival.items():
                assert 1 - odds.chance == pytest.approx(oracle.risk(now.rules, now.state, move, depth), abs=1e-12)
            pruned += len(verdict.pruned)
    assert pruned > 20


@pytest.mark.parametrize("depth", [2, None])
def test_a_saved_shield_has_the_verdict_of_every_state_and_memory(depth, tmp_path):
    model = load(written(tmp_path, "ring.lay", RING))
    shield = Shield(model, "G !caught & G (ate -> WX !reversed)", depth=depth)
    shield.save(tmp_path / "shield.csv")
    saved = {
        tuple(row.values())[1:-2]: (row["allowed"], row["enforceable"]) for row in rows_of(tmp_path / "shield.csv")
    }
    reached = [(model.start(), shield.start(model.start()))]
    known = set(reached)
    for state, memory in reached:
        verdict = shield.verdict(state, memory)
        key = *("" if value is None else str(value) for value in model.variables(state).values()), str(memory)
        assert saved[key] == ("|".join(verdict.allowed), str(verdict.enforceable))
        for action in verdict.legal:
            for _, after, _ in model.transitions(state, action):
                if model.actions(after) and (pair := (after, shield.advance(memory, state, after))) not in known:
                    known.add(pair)
                    reached.append(pair)
    assert len({memory for _, memory in reached}) > 1


def test_a_solved_maze_counts_the_move_out_of_a_dead_end_too(tmp_path):
    model = load(written(tmp_path, "alley.lay", "%%%%%%%%%\n% P   G.%\n%%%%%%%%%"))
    for depth in range(1, 7):
        verdict = Planner(model, advice="G !caught", depth=depth, terminal_reward="auto").decide(model.start()).verdict
        searched = Shield(model, "G !caught", depth=depth, fallback="all").verdict(model.start(), 0)
        assert (verdict.backend, verdict.allowed, verdict.enforceable) == (
            "table",
            searched.allowed,
            searched.enforceable,
        )


def test_the_whole_formula_is_read_over_the_whole_episode():
    shield = Shield(Cliff(), "G !fallen & F<=1 home")
    memory = shield.start("start")
    assert not shield.verdict("start", memory).enforceable
    assert shield.violates(memory, "start", "path") and not shield.violates(memory, "start", "home")


def test_a_reason_reads_as_a_sentence_and_shows_the_way():
    shield = pickle.loads(pickle.dumps(Shield(Cliff(), "G !fallen", depth=None)))
    reason = shield.explain("start", 0, "short")
    assert str(reason) == "short is forbidden: after it, chance can break the advice within 1 step."
    assert reason.path == (("short", "fallen"),)
    assert str(shield.explain("start", 0, "long")).startswith(
        "long is allowed: after it, the advice can be kept for ever"
    )
    assert shield.verdict("home", 0).allowed == ()


def test_a_model_that_does_not_fit_is_refused_and_not_shielded_less_far(tmp_path):
    bridge = load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 50})
    for model, advice in [(load("small"), "G !caught"), (bridge, "G !wet")]:
        with pytest.raises(
            InputError, match=r"depth=None needs the whole model.* does not fit the budget of 40 states"
        ):
            Shield(model, advice, depth=None, states=40)
        with pytest.raises(InputError, match="does not fit the budget of 40 states"):
            Shield(model, advice, states=40).save(tmp_path / "shield.csv")


def test_a_verdict_that_looks_less_far_says_so(monkeypatch):
    monkeypatch.setattr("pacadvice.library.shield._EFFORT", 0)
    with pytest.warns(Notice, match="too many outcomes"):
        verdict = Shield(Cliff(), "G !fallen", depth=3).verdict("start", 0)
    assert (verdict.depth, verdict.enforceable) == (0, False)


def test_a_label_that_no_state_has_gets_a_notice():
    with pytest.warns(Notice, match="did you mean fallen"):
        Shield(Cliff(), "G !falen")


def test_a_sampled_model_is_shielded_only_by_estimates():
    with pytest.raises(InputError, match="guarantees nothing"):
        Shield(Coin(), "G !broke")
    verdict = Shield(Coin(), "G !broke", depth=1).verdict(1, 0)
    assert (verdict.allowed, verdict.backend) == (("keep",), "sampled")


@pytest.mark.parametrize(
    ("mistake", "error", "cause"),
    [
        (lambda: Shield("lake", "G !hoel"), FormulaError, "did you mean hole"),
        (lambda: Shield("trap", "G (caught & !caught)"), FormulaError, "can never hold"),
        (lambda: Shield("lake", None), InputError, "in a string"),
        (lambda: Shield("lake", ""), InputError, "not ''"),
        (lambda: Shield("lake", "G !hole", depth=0), InputError, "depth"),
        (lambda: Shield("lake", "G !hole", risk=2), InputError, "risk"),
        (lambda: Shield("lake", "G !hole", fallback="none"), InputError, "fallback"),
        (lambda: Shield("lake", "G !hole").verdict((1, 1), None), InputError, "no memory"),
        (lambda: Shield("lake", "G !hole").verdict([1, 1], 0), InputError, "hashable"),
        (lambda: Shield("lake", "G !hole").explain((1, 1), 0, "up"), InputError, "not legal"),
        (lambda: Shield("lake", "G !hole").save("shield.drn"), InputError, "FILE.csv"),
    ],
)
def test_mistakes(mistake, error, cause):
    with pytest.raises(error, match=cause):
        mistake()
