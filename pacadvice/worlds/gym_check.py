"""A Gymnasium environment's table of transitions, and whether it describes what `reset` and `step` really do."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # it imports Gymnasium, which is optional
    from pacadvice.worlds.gym_instance import GymInstance

_STEPS = 10_000
_EPISODE_STEPS = 500  # after which the environment is reset, if it has not ended
_SURPRISE = 25.0  # a count is refused if its probability is below exp(-25) by Chernoff's bound

_Outcome = tuple[int, float, bool]  # the next state, the reward, and whether the episode has ended


Table = dict[int, dict[int, list[tuple[float, int, float, bool]]]]


def read_table(given: Any) -> Table:
    """Reads `P`, whose levels may be dictionaries, lists or arrays. Raises ValueError."""
    table: Table = {}
    place = "P"
    try:
        for state, choices in _entries(given):
            place, table[int(state)] = f"P[{state}]", {}
            for action, rows in _entries(choices):
                place = f"P[{state}][{action}]"
                read = [(float(odds), int(after), float(reward), bool(done)) for odds, after, reward, done in rows]
                table[int(state)][int(action)] = read
    except (TypeError, ValueError):
        wanted = "P[state][action] must be a list of (probability, next state, reward, done), with numbered states"
        raise ValueError(f"{place} cannot be read: {wanted}") from None
    return table


def _entries(level: Any) -> Iterable[tuple[Any, Any]]:
    return level.items() if isinstance(level, Mapping) else enumerate(level)


def table_mismatch(instance: "GymInstance") -> str | None:
    """Describes one way in which sampled real steps contradict the table, or returns None if none was seen."""
    try:
        return _mismatch(instance, read_table(instance.env.unwrapped.P))
    except (TypeError, ValueError, LookupError) as error:
        return f"its observations and actions are not the numbers of the table ({type(error).__name__}: {error!s:.100})"


def unlisted_step(state: int, action: int, after: int, reward: float) -> str:
    what = f"led to state {after} with a reward of {reward}"
    return f"action {action} in state {state} {what}, which the table does not list"


def _mismatch(instance: "GymInstance", table: Table) -> str | None:
    env, core = instance.env, instance.env.unwrapped
    seen: dict[tuple[int, int], Counter[_Outcome]] = defaultdict(Counter)
    starts: Counter[int] = Counter()
    state, ended, steps = 0, True, 0
    for _ in range(_STEPS):
        if ended or steps == _EPISODE_STEPS:
            env.reset(seed=None if starts else 0)
            state, steps = instance.state, 0
            starts[state] += 1
            if not core.initial_state_distrib[state]:
                return f"an episode began in state {state}, which is not among its initial states"
        action = min((seen[state, action].total(), action) for action in table[state])[1]  # explores the most
        _, reward, done, cut_off, _ = env.step(action)
        after = instance.state
        outcome = after, float(reward), bool(done)
        if outcome not in seen[state, action] and not _listed(table[state][action])[outcome]:
            return unlisted_step(state, action, after, reward)
        seen[state, action][outcome] += 1
        state, ended, steps = after, done or cut_off, steps + 1
    for state, odds in enumerate(core.initial_state_distrib):
        if _is_implausible(starts[state], starts.total(), odds):
            return (
                f"{starts[state]} of {starts.total()} episodes began in state {state}, whose probability is {odds:.3g}"
            )
    for (state, action), counts in seen.items():
        for outcome, odds in _listed(table[state][action]).items():
            if _is_implausible(counts[outcome], counts.total(), odds):
                often = f"{counts[outcome]} times in {counts.total()}"
                return (
                    f"action {action} in state {state} led to state {outcome[0]} {often}, and the table says {odds:.3g}"
                )
    return None


def _listed(rows: Any) -> dict[_Outcome, float]:
    """The probability of each outcome in one entry of the table."""
    odds: dict[_Outcome, float] = defaultdict(float)
    for probability, after, reward, done in rows:
        odds[after, reward, done] += probability
    return odds


def _is_implausible(count: int, trials: int, probability: float) -> bool:
    sides = (count, probability), (trials - count, 1 - probability)
    return sum(times * math.log(times / (trials * max(odds, 1e-12))) for times, odds in sides if times) > _SURPRISE
