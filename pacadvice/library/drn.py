"""The Markov chain that a policy induces, in Storm's explicit DRN format (docs/formats.md)."""

import io
import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pacadvice.files.errors import InputError
from pacadvice.files.tables import printable
from pacadvice.planning.exact.sparse import runs
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.property_mdp import model_state
from pacadvice.worlds.solved_policy import RegionPolicy, SolvedPolicy

FORMAT = 1
MOST_STATES = 5_000_000  # which take about a gigabyte to write

_CACHED = 100_000  # the lines of so many states and actions, which a limit on steps repeats
_IDENTIFIER = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_ADDED = object()  # stands for the model's state in a state that only the chain has


class _ChainState(NamedTuple):
    """One state of the chain."""

    state: Any
    action: Any  # None where the episode has ended
    successors: Mapping[int, float]


def drn_text(policy: SolvedPolicy) -> str:
    world, body, count = policy.world, io.StringIO(), 0
    _require_few_states(policy)
    writer = _StateWriter(world, _label_names(policy))
    for count, (state, action, successors) in enumerate(_chain(policy), 1):
        body.write(writer.lines(count - 1, state, action, successors))
    # Storm refuses a property with a label that no state has, so one state that cannot be reached has all of those.
    if unused := writer.unused_labels():
        body.write(f"state {count} {writer.no_rewards} {' '.join(unused)}\n\taction 0\n\t\t{count} : 1\n")
        count += 1
    header = [
        f"// pacadvice chain, format {FORMAT}: {printable(world.name)}",
        *writer.renamings(),
        "@type: DTMC",
        "@parameters\n",
        f"@reward_models\n{' '.join(writer.reward_names.values())}",
        f"@nr_states\n{count}",
        f"@nr_choices\n{count}",
        "@model",
    ]
    return "\n".join([*header, body.getvalue()])


def _require_few_states(policy: SolvedPolicy) -> None:
    """Counts the chain's states a whole step at a time, which is far quicker than listing them."""
    starts = defaultdict[RegionPolicy, list[int]](list)
    for _, part, number in policy.starts():
        starts[part].append(number)
    count, limit = 0, policy.world.steps
    for part, numbers in starts.items():
        mdp, layer = part.mdp, np.unique(numbers)
        seen = np.zeros(mdp.state_count, bool)
        for steps in itertools.repeat(None) if limit is None else range(limit, -1, -1):
            count += len(layer)
            if count > MOST_STATES:
                raise InputError(f"the policy's chain has over {MOST_STATES:,} states: save it as FILE.csv instead")
            seen[layer] = True if limit is None else mdp.terminal[layer]  # under a limit, a state comes once a step
            layer = layer[~mdp.terminal[layer]]
            if steps == 0 or not len(layer):
                break
            layer = np.unique(mdp.target[runs(mdp.first_transition, part.choices(steps)[layer])])
            layer = layer[~seen[layer]]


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


def _label_names(policy: SolvedPolicy) -> list[str]:
    """Returns the labels that the model declares, or else those of all its states."""
    world = policy.world
    if world.definition.labels is not None:
        return list(world.definition.labels)
    regions = {part.region for _, part, _ in policy.starts()}
    return sorted({name for region in regions for state in region.number for name in world.labels(state)})


class _StateWriter:
    """Writes states with the model's own labels and rewards, and takes note of the labels that it has used."""

    def __init__(self, world: ModelWorld, labels: Sequence[str]) -> None:
        self._world = world
        self.reward_names = _identifiers(world.reward_names(), "reward", reserved=())
        self.no_rewards = _vector([0.0] * len(self.reward_names))
        self._labels = _identifiers(labels, "label", reserved={"init"})
        self._added = _identifiers(["end", "target"], "label", reserved=self._labels.values())
        self._unused = {*self._labels.values(), self._added["end"]}
        if world.query and world.query.target:
            self._unused.add(self._added["target"])
        self._heading = lru_cache(_CACHED)(self._new_heading)

    def renamings(self) -> Iterator[str]:
        """Yields a line of comment for each of the model's names that the file spells in another way."""
        for kind, names in (("label", self._labels), ("reward", self.reward_names)):
            for name, word in names.items():
                if word != name:
                    yield f"// the {kind} {printable(name)} is {word} here"

    def lines(self, number: int, state: Any, action: Any, successors: Mapping[int, float]) -> str:
        heading, comment = (self.no_rewards, "") if state is _ADDED else self._heading(state, action)
        transitions = "".join(f"\t\t{target} : {odds!r}\n" for target, odds in sorted(successors.items()))
        return f"state {number} {heading}{'' if number else ' init'}\n{comment}\taction 0\n{transitions}"

    def unused_labels(self) -> list[str]:
        return sorted(self._unused)

    def _new_heading(self, state: Any, action: Any) -> tuple[str, str]:
        """Returns a state's rewards and labels, and the line of comment that has its variables and its action."""
        world = self._world
        labels = sorted(self._labels[name] for name in world.labels(state))
        if action is None:
            labels.append(self._added["end"])
        if world.objective and world.objective.has_arrived(state):
            labels.append(self._added["target"])
        self._unused.difference_update(labels)
        values = ", ".join(f"{name}={value}" for name, value in world.definition.variables(model_state(state)).items())
        comment = printable(values if action is None else f"{values}: {world.own_action(action)}")
        rewards = self.no_rewards if action is None else _vector(world.rewards(model_state(state), action))
        return " ".join([rewards, *labels]), f"// {comment}\n"


def _vector(rewards: Iterable[float]) -> str:
    return f"[{', '.join(repr(float(reward)) for reward in rewards)}]"


def _identifiers(names: Sequence[str], kind: str, reserved: Collection[str]) -> dict[str, str]:
    """Gives each name a spelling of its own that a property of Storm's can hold. One that already is such stays."""
    words = {name: name for name in names if _IDENTIFIER.fullmatch(name) and name not in reserved}
    taken = {*reserved, *words}
    for name in names:
        if name not in words:
            word = re.sub(r"\W", "_", name, flags=re.ASCII)
            word = word if _IDENTIFIER.fullmatch(word) else f"{kind}_{word}"
            while word in taken:
                word += "_"
            taken.add(word)
            words[name] = word
    return {name: words[name] for name in names}
