"""The exact solver on random and on difficult MDPs, against exact fractions."""

import itertools
import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pacadvice import Planner
from pacadvice.planning.bounds import Bounds, weighted_mean
from pacadvice.planning.exact import graph, linear, policy_iteration, stages, step_bounded
from pacadvice.planning.exact.region import explore
from pacadvice.planning.exact.solution import OptimalPolicy, SolverOptions
from tests.planning.test_auto import Table

GOAL, SINK = "goal", "sink"
SEEDS = st.integers(0, 10**9)


def random_mdp(seed, rewards=None, tiny=True):
    """Up to five states with self-loops, cycles and tiny probabilities. Without `rewards`, only the goal pays."""
    rng = Random(seed)
    size = rng.randint(2, 5)

    def outcomes():
        targets = rng.choices([*range(size), *range(size), GOAL, SINK], k=rng.choice([1, 1, 2, 2, 3]))
        weights = [rng.choice([1, 2, 7, 10**5, 10**9] if tiny else [1, 2, 7]) for _ in targets]
        reward = rng.choice(rewards or [0])
        return [
            (Fraction(weight, sum(weights)), to, reward if rewards else int(to == GOAL))
            for weight, to in zip(weights, targets, strict=True)
        ]

    return {state: {action: outcomes() for action in range(rng.randint(1, 3))} for state in range(size)}


def negated(table):
    return {s: {a: [(p, to, -r) for p, to, r in rows] for a, rows in moves.items()} for s, moves in table.items()}


def solved(table, **options):
    def choices(state):
        return [(a, [(float(p), to, r) for p, to, r in rows]) for a, rows in table.get(state, {}).items()]

    region = explore(choices, 0, 10**6)
    solution = OptimalPolicy(region.mdp, SolverOptions(**options))
    solution.region = region
    return solution


def played(solution, table, steps=None):
    numbers = {state: number for state, number in solution.region.number.items() if state in table}
    return {state: list(table[state])[solution.best_action(number, steps)] for state, number in numbers.items()}


def gauss(rows):
    for column in range(len(rows)):
        pivot = next(row for row in range(column, len(rows)) if rows[row][column])
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [entry / rows[column][column] for entry in rows[column]]
        rows = [
            row if row is rows[column] else [a - row[column] * b for a, b in zip(row, rows[column], strict=True)]
            for row in rows
        ]
    return [row[-1] for row in rows]


def exact_return(table, policy, discount=1, must_end=False):
    """The return from state 0 in fractions. It is None where gains and losses go on for ever and leave no total."""
    chain = {state: table[state][action] for state, action in policy.items()}

    def reachable(state):
        found = [state]
        for here in found:
            found += {to for _, to, _ in chain.get(here, ())} - set(found)
        return set(found)

    def solve(states, reward):
        rows = [[Fraction(s == t) for t in states] + [sum(p * reward(r) for p, _, r in chain[s])] for s in states]
        for row, state in zip(rows, states, strict=True):
            for p, to, _ in chain[state]:
                if to in states:
                    row[states.index(to)] -= Fraction(discount) * p
        return dict(zip(states, gauss(rows), strict=True))

    states = [state for state in chain if state in reachable(0)]
    recurrent = {s for s in states if all(t in chain and s in reachable(t) for t in reachable(s))}
    if recurrent and must_end:
        return -math.inf
    if discount < 1:
        return solve(states, Fraction)[0]
    signs = set()
    for state in recurrent:
        if any(r for s in reachable(state) for _, _, r in chain[s]):
            rest = solve(sorted(reachable(state) - {state}), Fraction)
            lap = sum(p * (r + rest.get(to, 0)) for p, to, r in chain[state])
            signs.add((lap > 0) - (lap < 0))
    if signs:
        return {frozenset([1]): math.inf, frozenset([-1]): -math.inf}.get(frozenset(signs))
    return solve([state for state in states if state not in recurrent], Fraction).get(0, 0)


def all_returns(table, **options):
    policies = (dict(zip(table, picks, strict=True)) for picks in itertools.product(*table.values()))
    return [exact_return(table, policy, **options) for policy in policies]


def check(table, must_be_known, **options):
    returns, solution = all_returns(table, **options), solved(table, **options)
    bounds, best = solution.bounds(0, None), max((value for value in returns if value is not None), default=-math.inf)
    assert best <= bounds.upper
    if None in returns:
        return bounds, None
    if options.get("must_end") and bounds.lower == math.inf:  # no one policy attains it
        assert {math.inf, None} & set(all_returns(table))
        return bounds, None
    assert bounds.lower <= best
    if must_be_known:
        assert bounds.value == pytest.approx(float(best), rel=1e-7, abs=0)
    if bounds.value is not None and math.isfinite(best):
        earned = exact_return(table, played(solution, table), **options)
        assert float(earned) == pytest.approx(float(best), rel=2e-7, abs=0)
    return bounds, best


@settings(max_examples=150)
@given(SEEDS, st.booleans(), st.booleans())
def test_probabilities_are_within_the_bounds_and_are_exact_at_0_and_1(seed, minimise, tiny):
    table = random_mdp(seed, tiny=tiny)
    bounds, best = check(negated(table) if minimise else table, must_be_known=not tiny)
    assert (best in (0, 1, -1)) == (bounds.lower == bounds.upper)
    assert -1 <= bounds.lower <= bounds.upper <= 1


@settings(max_examples=150)
@given(SEEDS, st.sampled_from([[0, 0, -1, -3], [0, 0, 0, 2], [-1, -2]]), st.booleans(), st.booleans())
def test_rewards_of_one_sign_are_within_the_bounds_or_proved_infinite(seed, rewards, must_end, tiny):
    check(random_mdp(seed, rewards, tiny), must_be_known=not tiny, must_end=must_end)


@settings(max_examples=150)
@given(SEEDS, st.sampled_from([1, 1, 0.5, 0.999999]), st.booleans())
def test_gains_mixed_with_losses_are_within_the_bounds(seed, discount, tiny):
    check(random_mdp(seed, [-3, -1, 0, 0, 1], tiny), must_be_known=False, discount=discount)


@pytest.mark.parametrize(("back", "bounds"), [(-3, (7, 7)), (-1, (math.inf, math.inf)), (-2, (7, math.inf))])
def test_a_loop_with_a_gain_and_a_loss_is_bounded_unbounded_or_undecided(back, bounds):
    table = {0: {"on": [(1, 1, 2)]}, 1: {"back": [(1, 0, back)], "end": [(1, GOAL, 5)]}}
    assert solved(table).bounds(0, None)[:2] == pytest.approx(bounds)
    notices = " ".join(Planner(Table(table), terminal_reward="auto").decide(0).notices)
    assert ("discount" in notices, "not be verified" in notices) == (back == -1, back == -2)


def test_an_advantage_below_rounding_is_found_where_it_adds_up():
    def slowly(win):
        return [(1 - Fraction(1, 10**12), 1, 0), (win / 10**12, GOAL, 1), ((1 - win) / 10**12, SINK, 0)]

    quickly = [(Fraction(1, 2), GOAL, 1), (Fraction(1, 2), SINK, 0)]
    check({0: {"quickly": quickly, "slowly": slowly(Fraction(501, 1000))}, 1: {"on": [(1, 0, 0)]}}, True)


def test_a_wrong_linear_solution_widens_the_bounds_and_is_never_believed(monkeypatch):
    monkeypatch.setattr(linear.LinearSolver, "for_chain", lambda *_: lambda right: 0.01 * right)
    found = [check(random_mdp(seed, tiny=False), must_be_known=False)[0] for seed in range(25)]
    assert any(bounds.value is None for bounds in found)


@pytest.mark.parametrize("krylov_steps", [1, 200])
def test_blocks_and_iterative_linear_solvers_give_the_same_values(monkeypatch, krylov_steps):
    monkeypatch.setattr(policy_iteration, "_BLOCK_STATES", 1)
    monkeypatch.setattr(linear, "_LARGE_COMPONENT", 1)
    monkeypatch.setattr(linear, "_bandwidth", lambda _: 10**6)
    monkeypatch.setattr(linear, "_KRYLOV_STEPS", krylov_steps)
    for seed in range(25):
        check(random_mdp(seed, [-1, -2], tiny=False), must_be_known=True)


def fair_walk(length, start):
    """State 0 is `start` steps from the losing end."""
    names = {-start: SINK, length - start: GOAL}
    return {
        x: {"wait": [(1, x, 0)], "step": [(0.5, names.get(y, y), int(names.get(y) == GOAL)) for y in (x - 1, x + 1)]}
        for x in range(1 - start, length - start)
    }


def test_a_long_walk_is_solved_though_value_iteration_would_take_millions_of_sweeps():
    table = fair_walk(5000, 1000)
    solution = solved(table)
    assert solution.bounds(0, None).value == pytest.approx(0.2, rel=1e-9)
    assert set(played(solution, table).values()) == {"step"}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_plateau_on_which_a_policy_can_last_for_ages_does_not_hide_the_value(sign):
    """Retreating keeps the value and drifts away from the only exit, so a policy may take 9 ** 60 steps."""

    def drift(x, onward):
        return [(onward, x + 1, 0), (1 - onward, max(0, x - 1), 0)]

    table = {x: {"retreat": drift(x, 0.1), "advance": drift(x, 0.9)} for x in range(60)}
    table[60] = {"toss": [(0.7, GOAL, sign), (0.3, SINK, 0)]}
    solution = solved(table)
    assert solution.bounds(0, None).value == pytest.approx(0.7 * sign)
    assert set(played(solution, table).values()) == {"advance", "toss"}


def test_the_shortcut_along_a_chain_stops_at_a_state_with_a_way_out():
    table = {x: {"a": [(0.5, x + 1, 0), (0.5, x, 0)], "b": [(1, x + 1, 0)]} for x in range(500)}
    table[100]["stay"] = [(1, 100, 0)]
    mdp = solved(table).region.mdp
    found = graph.cannot_avoid(mdp, mdp.terminal, np.ones(mdp.choice_count, bool))
    assert np.flatnonzero(found).tolist() == list(range(101, 501))


def test_components_are_ordered_by_their_longest_path():
    table = {0: {"a": [(0.5, 1, 0), (0.5, 3, 0)]}, 1: {"a": [(1, 2, 0)]}, 2: {"a": [(0.5, 1, 0), (0.5, 3, 0)]}}
    region = solved(table).region
    levels = graph.component_levels(region.mdp, graph.strong_components(region.mdp, np.ones(3, bool)))
    assert [levels[region.number[state]] for state in range(4)] == [2, 1, 1, 0]


def test_of_equally_good_policies_the_quickest_is_played():
    table = {
        x: {"slow": [(0.01, x + 1, x == 9), (0.99, max(0, x - 1), 0)], "fast": [(1, x + 1, x == 9)]} for x in range(10)
    }
    table[0]["gamble"] = [(0.001, 10, 1), (0.999, 0, 0)]
    assert set(played(solved(table), table).values()) == {"fast"}


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([None, "least", [-3, 0, 2], [0, -1]]), st.integers(1, 25), st.sampled_from([0, 10**6]))
def test_step_bounded_values_and_moves_are_exact_with_few_checkpoints(seed, rewards, steps, logged):
    table = negated(random_mdp(seed)) if rewards == "least" else random_mdp(seed, rewards)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stages, "_STORED_VALUES", 0)
        patch.setattr(stages, "_FEWEST_STAGES", 3)
        patch.setattr(step_bounded, "_LOGGED_CHANGES", logged)
        solution, best, earned = solved(table), {}, {}
        bounds = solution.bounds(0, steps)

        def worth(rows, later):
            return sum(p * (r + later.get(to, 0)) for p, to, r in rows)

        for left in range(1, steps + 1):
            best = {state: max(worth(rows, best) for rows in moves.values()) for state, moves in table.items()}
            earned = {s: worth(table[s][action], earned) for s, action in played(solution, table, left).items()}
            assert solution.values(left)[0] == pytest.approx(float(best[0]), abs=1e-12)
    assert bounds.lower <= best[0] <= bounds.upper and bounds.upper - bounds.lower < 1e-10
    assert float(earned[0]) == pytest.approx(float(best[0]), abs=1e-9)
    if rewards in (None, "least"):
        assert (best[0] in (0, 1, -1)) == (bounds.lower == bounds.upper)


def test_a_step_limit_that_is_too_large_is_announced(monkeypatch):
    monkeypatch.setattr(step_bounded, "_MOST_WORK", 10**7)
    decision = Planner(Table(fair_walk(40, 20)), terminal_reward="auto").decide(0, steps_left=10**5)
    assert decision.valued_by.startswith("solved without the step limit") and "too large" in decision.notices[0]
    quick = Planner(Table({0: {"a": [(1, GOAL, 1)]}}), terminal_reward="auto").decide(0, steps_left=10**5)
    assert quick.valued_by.startswith("solved outright") and not quick.notices


@pytest.mark.parametrize(("reward", "steps", "move"), [(-math.inf, None, "a"), (-math.inf, 3, "a"), (math.inf, 3, "b")])
def test_infinite_rewards(reward, steps, move):
    table = {0: {"a": [(1, GOAL, 1)], "b": [(1, 1, 5)]}, 1: {"on": [(0.5, GOAL, reward), (0.5, 0, 0)]}}
    assert Planner(Table(table), terminal_reward="auto").decide(0, steps_left=steps).move == move


def test_sums_of_bounds_are_rounded_outwards():
    third = weighted_mean([(1, Bounds.exactly(1.0)), (2, Bounds.exactly(0.0))])
    assert third.lower < Fraction(1, 3) < third.upper and third.value == 1 / 3
    assert Bounds(-1e-20, -1e-20, -1e-20).shifted(1.0).lower < 1
    assert Bounds(0.5, 0.500001, 0.5).value is None and Bounds(0.0, 1e-30, 0.0).value is None
