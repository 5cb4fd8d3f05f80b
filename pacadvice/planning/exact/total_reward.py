"""The best expected total reward of an MDP without a step limit, and a policy that earns it without delay.

Graph analysis comes first. It finds the states whose value is infinite, 0, or a probability of 1, and merges each end
component without rewards into one state. Policy iteration then solves what is left.
"""

from dataclasses import replace

import numpy as np

from pacadvice.planning.exact import graph
from pacadvice.planning.exact.graph import EndComponents
from pacadvice.planning.exact.policy_iteration import StateValues
from pacadvice.planning.exact.quotient import Quotient
from pacadvice.planning.exact.sparse import UNDERFLOW, SparseMDP

_TIES = 1e-10, 0.0  # the relative losses up to which a choice counts as optimal, tried in turn
_ACCEPTED_LOSS = 1e-8  # relative, of a whole policy
_PLATEAU = 1e-10  # the relative difference up to which neighbouring states are merged for an upper bound
_TIGHTENING_SWEEPS = 100
_MOST_STATES_FOR_TIES = 200_000  # finding the fewest steps can take far longer than the optimum, as on a large grid


def solve(
    mdp: SparseMDP,
    allowed: np.ndarray,
    discount: float = 1.0,
    *,
    must_end: bool = False,
    may_rest: np.ndarray | None = None,
) -> StateValues:
    """The best return of each state by the `allowed` choices. A value is infinite only where that is proved.

    With `must_end`, a policy that may never reach a terminal state is worth minus infinity. Without a discount, so is
    one that idles for ever and does not keep returning to the states where it `may_rest`, if those are given.
    """
    reward = mdp.expected_reward
    allowed = allowed & np.isfinite(reward)
    usable = possible = _without_dead_ends(mdp, allowed, must_end)
    winning = _surely_winning(mdp, usable, discount)
    free = graph.end_components(mdp, usable & (reward == 0) & ~winning[mdp.owner])  # those need no merging
    resting = free.states if may_rest is None or discount < 1 else free.containing(may_rest)
    ends = mdp.terminal if must_end else mdp.terminal | resting
    gaining, unbounded, undecided, cut_off = np.zeros((4, mdp.state_count), bool)
    if discount == 1:
        gaining, undecided = _end_components_with_gains(mdp, usable, free)
        if not must_end:  # all other ways to go on for ever lose for ever
            if undecided.any():
                cut_off = undecided & ~graph.can_surely_reach(mdp, ends | gaining, usable)
            not_losing = graph.can_surely_reach(mdp, ends | winning | gaining | cut_off, usable)
            usable = graph.staying_in(mdp, not_losing, usable)
        unbounded = graph.can_reach(mdp, gaining, usable)
        usable = usable & ~unbounded[mdp.owner]

    values = np.where(mdp.terminal | mdp.any_choice(usable), 0.0, -np.inf)
    values[unbounded] = np.inf
    policy = mdp.best_choice(allowed.astype(float) + usable + (usable & free.choices))
    if may_rest is not None:
        towards_rest = graph.policy_towards(mdp, may_rest, usable & free.choices)
        policy = np.where(towards_rest >= 0, towards_rest, policy)
    settled = _settle_by_graph(mdp, usable, ends, winning, discount, values, policy) | cut_off
    usable = usable & ~settled[mdp.owner]

    merged = free.choices & usable if discount == 1 else np.zeros_like(usable)
    may_stop = mdp.any_choice(merged) & ends
    quotient = Quotient(mdp, usable, free.label, merged, may_stop, discount)
    found = quotient.lift(quotient.iteration(values).solve(), policy)
    if discount == 1 and (np.isfinite(found.estimate) & np.isinf(found.upper)).any():
        np.minimum(found.upper, _upper_by_plateaus(mdp, usable, may_stop, values, found.estimate), out=found.upper)
    found.lower[graph.can_reach(mdp, cut_off, mdp.chosen_by(found.policy))] = -np.inf
    found.upper[graph.can_reach(mdp, undecided | gaining, possible)] = np.inf
    _tighten(mdp, allowed, discount, must_end, found)
    return found


def fastest_policy(
    mdp: SparseMDP,
    allowed: np.ndarray,
    discount: float,
    optimal: StateValues,
    *,
    must_end: bool,
    may_rest: np.ndarray | None = None,
) -> np.ndarray:
    """Among the optimal policies, one with the fewest expected steps to a terminal state.

    Choices that look equally good may differ by less than rounding, which can add up over many steps. So the policy
    is evaluated, and is returned only if it earns the optimum. A very large model keeps the policy that was solved
    for, which follows the shortest paths of the graph wherever that loses nothing.
    """
    if mdp.state_count > _MOST_STATES_FOR_TIES:
        return optimal.policy
    values, chosen = optimal.estimate, mdp.chosen_by(optimal.policy)
    if discount == 1 and (mdp.expected_reward < 0).all():
        return optimal.policy  # every delay already has a cost
    with np.errstate(invalid="ignore"):  # states of infinite value keep their choice
        gain = mdp.expectation(mdp.reward + discount * values[mdp.target] - values[mdp.source])
        required = optimal.lower - _ACCEPTED_LOSS * np.abs(optimal.lower)
    size = np.where(np.isfinite(values), np.abs(values), 0.0)[mdp.owner]
    for tie in _TIES:
        best = chosen | (allowed & np.isfinite(gain) & (gain >= -tie * size))
        if np.array_equal(best, chosen):
            break
        goal = mdp.terminal
        if not must_end:  # a state with nothing left to earn and no sure way to end is as good as an end
            idle = graph.end_components(mdp, chosen & (mdp.expected_reward == 0)).states
            goal = goal | (idle & ~graph.can_surely_reach(mdp, goal, best))
        policy = fewest_steps(mdp, goal, best, optimal.policy).policy
        earned = solve(mdp, mdp.chosen_by(policy), discount, must_end=must_end, may_rest=may_rest).lower
        if not (earned < required).any():
            return policy
    return optimal.policy


def fewest_steps(mdp: SparseMDP, goal: np.ndarray, usable: np.ndarray, default: np.ndarray) -> StateValues:
    """Minus the fewest expected steps to a goal, not verified. Where none is sure to be reached, `default` stays."""
    ending = graph.can_surely_reach(mdp, goal, usable)
    usable = graph.staying_in(mdp, ending, usable) & ~goal[mdp.owner]
    steps, nowhere = replace(mdp, reward=np.full(len(mdp.target), -1.0)), np.zeros_like(goal)
    quotient = Quotient(steps, usable, np.arange(mdp.state_count), np.zeros_like(usable), nowhere, 1.0)
    return quotient.lift(quotient.iteration(np.where(ending, 0.0, -np.inf)).solve(verify=False), default)


def _without_dead_ends(mdp: SparseMDP, allowed: np.ndarray, must_end: bool) -> np.ndarray:
    """The choices that cannot lead to a state with no allowed choice, nor miss the end if the process must end."""
    if must_end:
        return graph.staying_in(mdp, graph.can_surely_reach(mdp, mdp.terminal, allowed), allowed)
    stuck = ~mdp.terminal & ~mdp.any_choice(allowed)
    return graph.staying_in(mdp, ~graph.cannot_avoid(mdp, stuck, allowed), allowed)


def _surely_winning(mdp: SparseMDP, usable: np.ndarray, discount: float) -> np.ndarray:
    """If the only reward is a gain for reaching a goal: the states that can be sure of it."""
    if discount < 1 or mdp.reachability is None or mdp.reachability[1] < 0:
        return np.zeros(mdp.state_count, bool)
    return graph.can_surely_reach(mdp, mdp.reachability[0], usable)


def _end_components_with_gains(
    mdp: SparseMDP, usable: np.ndarray, free: EndComponents
) -> tuple[np.ndarray, np.ndarray]:
    """The states in end components that can gain for ever, and in those where neither that nor a loss is proved.

    In the second kind, gains and losses cancel around a loop, so the total of a path that stays there has no limit.
    """
    reward = mdp.expected_reward
    gaining, undecided = np.zeros((2, mdp.state_count), bool)
    usable = usable & ~mdp.any_successor(mdp.terminal)
    if not (usable & (reward > 0)).any():
        return gaining, undecided
    lossless = graph.end_components(mdp, usable & (reward >= 0))
    gaining = lossless.containing(mdp.any_choice(lossless.choices & (reward > 0)))
    if (usable & (reward < 0)).any():
        components = graph.end_components(mdp, usable)
        mixed = components.containing(mdp.any_choice(components.choices & (reward > 0)))
        mixed &= ~components.containing(gaining)
        # If a player who may stop at any time has a bounded return, every loop with rewards loses.
        inside = components.choices & mixed[mdp.owner]
        quotient = Quotient(mdp, inside, free.label, free.choices & inside, mixed, 1.0)
        iteration = quotient.iteration(np.zeros(mdp.state_count))
        unverified = components.containing(np.isinf(iteration.solve().upper[quotient.node]))
        gaining = components.containing(gaining | iteration.unbounded[quotient.node])
        undecided = unverified & ~gaining
    return gaining, undecided


def _settle_by_graph(
    mdp: SparseMDP,
    usable: np.ndarray,
    ends: np.ndarray,
    winning: np.ndarray,
    discount: float,
    values: np.ndarray,
    policy: np.ndarray,
) -> np.ndarray:
    """Finds the states worth exactly 0, or a goal's whole reward. Writes their values and choices, and returns them."""

    def head_for(goal: np.ndarray, states: np.ndarray, choices: np.ndarray) -> None:
        moving = states & ~goal
        towards = graph.policy_towards(mdp, goal, graph.staying_in(mdp, states, choices) & moving[mdp.owner])
        policy[moving] = towards[moving]

    reward = mdp.expected_reward
    gains = mdp.any_choice(usable & (reward > 0)) | (winning & ~mdp.terminal)
    no_gain = ~graph.can_reach(mdp, gains, usable) & np.isfinite(values)
    costless = usable & (reward == 0) & no_gain[mdp.owner]
    zero = graph.can_surely_reach(mdp, ends & no_gain, costless)
    head_for(ends & no_gain, zero, costless)
    if discount < 1 or mdp.reachability is None:
        return zero
    goal, amount = mdp.reachability
    certain = winning
    if amount < 0:
        certain = ~graph.can_reach(mdp, zero & ~goal, usable) & np.isfinite(values)
    head_for(goal, certain, usable)
    values[certain & ~goal] = amount
    return np.asarray(zero | certain)


def _upper_by_plateaus(
    mdp: SparseMDP, usable: np.ndarray, may_stop: np.ndarray, known: np.ndarray, estimate: np.ndarray
) -> np.ndarray:
    """Upper bounds from an easier model, in which one can move freely between neighbours of nearly equal value.

    On such a plateau, as on a wide frozen lake, some policies last too long for floating point to evaluate them.
    """
    moving = mdp.any_choice(usable)
    free = (usable & (mdp.expected_reward == 0))[mdp.choice_of] & moving[mdp.target]
    source, target = mdp.source[free], mdp.target[free]
    level = np.abs(estimate[source] - estimate[target]) <= _PLATEAU * np.abs(estimate[source])
    source, target = source[level], target[level]
    easier, original = mdp.with_free_moves(np.concatenate([source, target]), np.concatenate([target, source]))
    usable = np.where(original < 0, True, usable[original])
    plateaus = graph.end_components(easier, usable & (easier.expected_reward == 0))
    leaving = easier.any_transition(plateaus.label[easier.target] != plateaus.label[easier.source])
    if (usable & ~leaving & (easier.expected_reward > 0)).any():
        return np.full(mdp.state_count, np.inf)
    quotient = Quotient(easier, usable, plateaus.label, plateaus.choices, may_stop, 1.0)
    return np.asarray(quotient.iteration(known).solve().upper[quotient.node])


def _tighten(mdp: SparseMDP, allowed: np.ndarray, discount: float, must_end: bool, found: StateValues) -> None:
    """Where a bound was not verified, starts from what the rewards' signs imply and applies interval iteration."""
    estimate, lower, upper, _ = found
    finite, reward = np.isfinite(estimate), mdp.expected_reward
    unverified = finite & (np.isinf(lower) | np.isinf(upper))
    least = 0.0 if (reward[allowed] >= 0).all() else -np.inf
    most = 0.0 if (reward[allowed] <= 0).all() else np.inf
    if mdp.reachability:
        least, most = sorted([0.0, mdp.reachability[1]])
    lower[finite], upper[finite] = np.maximum(lower[finite], least), np.minimum(upper[finite], most)
    if unverified.any() and not must_end:
        with np.errstate(invalid="ignore"):
            for _ in range(_TIGHTENING_SWEEPS):
                for bound, sign, tighter in ((lower, -1, np.fmax), (upper, 1, np.fmin)):
                    size = mdp.reward_magnitude + mdp.matrix @ np.abs(np.where(np.isinf(bound), 0.0, bound))
                    worth = reward + discount * (mdp.matrix @ bound) + sign * (mdp.rounding * size + UNDERFLOW)
                    tighter(bound, mdp.best(np.where(allowed, worth, -np.inf)), out=bound, where=unverified)
    np.clip(estimate, lower, upper, out=estimate)
