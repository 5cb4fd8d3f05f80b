"""The Markov chain that a policy induces, in Storm's explicit DRN format (docs/formats.md)."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pacadvice.files.errors import InputError
from pacadvice.ui.reports.tables import printable
from pacadvice.worlds.gym import own_action
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.prism.load import PrismWorld
from pacadvice.worlds.property_mdp import DEADLOCK, model_state
from pacadvice.worlds.solved_policy import RegionPolicy, SolvedPolicy

FORMAT = 1
MOST_STATES = 5_000_000  # which take about a gigabyte to write

_CACHED = 100_000  # the lines of so many states and actions, which a limit on steps repeats
_ADDED = object()  # stands for the model's state in a state that only the chain has


class _ChainState(NamedTuple):
    """One state of the chain."""

    state: Any
    action: Any  # None where the episode has ended
    successors: Mapping[int, float]


def drn_text(policy: SolvedPolicy) -> str:
    world, body, count = policy.world, io.StringIO(), 0
    writer = _StateWriter(world)
    for count, (state, action, successors) in enumerate(_chain(policy), 1):
        body.write(writer.lines(count - 1, state, action, successors))
    # Storm refuses a property with a label that no state has, so one state that cannot be reached has all of those.
    if unused := writer.unused_labels():
        body.write(f"state {count} {writer.no_rewards} {' '.join(unused)}\n\taction 0\n\t\t{count} : 1\n")
        count += 1
    header = [
        f"// pacadvice chain, format {FORMAT}: {printable(world.name)}",
        "@type: DTMC",
        "@parameters\n",
        f"@reward_models\n{' '.join(map(_word, writer.reward_names))}",
        f"@nr_states\n{count}",
        f"@nr_choices\n{count}",
        "@model",
    ]
    return "\n".join([*header, body.getvalue()])


def _chain(policy: SolvedPolicy) -> Iterator[_ChainState]:
    """Yields the states that the policy can reach, breadth first. Under a limit, each has its own steps left."""
    world, starts = policy.world, list(policy.starts())
    first_number = int(len(starts) > 1)
    numbers: dict[tuple[RegionPolicy, int, int | None], int] = {}
    queue: list[tuple[RegionPolicy, int, int | None]] = []

    def merged(part_and_targets: Iterable[tuple[float, RegionPolicy, int]], steps: int | None) -> dict[int, float]:
        successors: defaultdict[int, float] = defaultdict(float)
        for odds, part, target in part_and_targets:
            key = part, target, 0 if part.mdp.terminal[target] else steps
            if key not in numbers:
                numbers[key] = first_number + len(queue)
                queue.append(key)
            successors[numbers[key]] += odds
        if len(queue) > MOST_STATES:
            raise InputError(f"the policy's chain has over {MOST_STATES:,} states: save the policy as FILE.csv instead")
        return successors

    @lru_cache(len(starts))
    def choices(part: RegionPolicy, steps: int | None) -> np.ndarray:
        return part.choices(steps)

    initial = merged(starts, world.steps)
    if first_number:
        yield _ChainState(_ADDED, None, initial)
    for own_number, (part, number, steps) in enumerate(queue, first_number):  # the queue grows on the way
        mdp, (state, _) = part.mdp, part.pair(number)
        if steps == 0:
            yield _ChainState(state, None, {own_number: 1.0})
            continue
        choice = int(choices(part, steps)[number])
        span = slice(*mdp.first_transition[choice : choice + 2].tolist())
        outcomes = zip(mdp.probability[span].tolist(), mdp.target[span].tolist(), strict=True)
        successors = merged(((odds, part, target) for odds, target in outcomes), steps and steps - 1)
        yield _ChainState(state, world.checked.actions(state)[choice - mdp.first_choice[number]], successors)


class _StateWriter:
    """Writes states with the model's own labels and rewards, and takes note of the labels that it has used."""

    def __init__(self, world: ModelWorld) -> None:
        self._world = world
        self._program = world.objective.program if isinstance(world, PrismWorld) else None
        self.reward_names = list(self._program.rewards) if self._program and self._program.rewards else ["reward"]
        self.no_rewards = _vector([0.0] * len(self.reward_names))
        declared = world.definition.labels or ()
        self._added = {name: f"{name}_" if name in declared else name for name in ("end", "target")}
        self._unused = {*map(self._own_label, declared), self._added["end"]}
        if world.query and world.query.target:
            self._unused.add(self._added["target"])
        self._heading = lru_cache(_CACHED)(self._new_heading)

    def lines(self, number: int, state: Any, action: Any, successors: Mapping[int, float]) -> str:
        heading, comment = (self.no_rewards, "") if state is _ADDED else self._heading(state, action)
        transitions = "".join(f"\t\t{target} : {odds!r}\n" for target, odds in sorted(successors.items()))
        return f"state {number} {heading}{'' if number else ' init'}\n{comment}\taction 0\n{transitions}"

    def unused_labels(self) -> list[str]:
        return sorted(map(_word, self._unused))

    def _new_heading(self, state: Any, action: Any) -> tuple[str, str]:
        """Returns a state's rewards and labels, and the line of comment that has its variables and its action."""
        world = self._world
        own = world.checked.labels(state) if hasattr(world.mdp, "labels") else None
        labels = sorted(map(self._own_label, own)) if isinstance(own, frozenset) else []
        if action is None:
            labels.append(self._added["end"])
        if world.objective and world.objective.has_arrived(state):
            labels.append(self._added["target"])
        self._unused.difference_update(labels)
        values = ", ".join(f"{name}={value}" for name, value in world.definition.variables(model_state(state)).items())
        comment = printable(values if action is None else f"{values}: {own_action(world, action)}")
        rewards = self.no_rewards if action is None else _vector(self._rewards(model_state(state), action))
        return " ".join([rewards, *map(_word, labels)]), f"// {comment}\n"

    def _own_label(self, name: str) -> str:
        return f"{name}_" if name == "init" or name in self._added.values() else name

    def _rewards(self, state: Any, action: Any) -> list[float]:
        """The expected reward of a step in each of the model's structures, whatever the property counts."""
        if self._program and self._program.rewards:
            taken = {name: synchronised for name, synchronised, _ in self._program.moves(state)}
            structures = self._program.rewards.values()
            return [rewards.earned(state, taken[action]) if action in taken else 0.0 for rewards in structures]
        mdp: Any = self._world.definition.mdp
        if self._program or (action == DEADLOCK and not mdp.actions(state)):
            return [0.0]
        return [sum(odds * reward for odds, _, reward in mdp.transitions(state, action))]


def _vector(rewards: Iterable[float]) -> str:
    return f"[{', '.join(repr(float(reward)) for reward in rewards)}]"


def _word(name: str) -> str:
    """A label or a reward structure's name, with an underscore for each mark that would end it in DRN."""
    return "".join("_" if mark.isspace() or mark in '"[]' else mark for mark in printable(name))
