"""`load`, and the model that it returns."""

import ast
import copy
import math
import os
import sys
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.game.layout import load_layout
from pacadvice.planning.config import STATES, PlannerConfig, read_count
from pacadvice.planning.engine import Evaluator
from pacadvice.planning.mdp import CheckedMDP, require_hashable
from pacadvice.planning.planner import LoadedMDP
from pacadvice.planning.problem import PlanningProblem
from pacadvice.search.decision import python_scalar
from pacadvice.worlds import gym, python_file
from pacadvice.worlds.definition import ModelSpec
from pacadvice.worlds.maze_model import MazeWorld, is_maze, maze_spec
from pacadvice.worlds.model import ModelWorld, load_world
from pacadvice.worlds.prism.load import PrismWorld
from pacadvice.worlds.prism.native.evaluator import PrismEvaluator
from pacadvice.worlds.property_mdp import model_state
from pacadvice.worlds.registry import PRISM, kind_of

if TYPE_CHECKING:
    from pacadvice.planning.exact.region import Region

# The states from which a model's labels and actions are learned, where it does not declare them: a second's work.
_SURVEYED_STATES = 10_000
_SURVEYED_SAMPLED_STATES = 200  # as each of their moves is drawn many times
_CACHED_STATES = 10_000  # a tenth of a search's, as a process may hold many environments


def load(
    source: Any,
    *,
    const: Mapping[str, Any] | None = None,
    property: str | None = None,
    max_steps: int | None = None,
    ghosts: str | None = None,
    rules: str | None = None,
) -> "Model":
    """Load a model, for `Shield`, `solve`, `make_env` or `Planner`.

    Args:
        source: A MODEL or LAYOUT of the command line, such as "depot.nm", "gym:Taxi-v4", "mine.py:Name" or "small".
            It may also be a `gymnasium.Env` that has a table `P`, which is copied, or an MDP object.
        const: The open constants of a PRISM model, or the arguments of `gymnasium.make` or of a Python file's class.
        property: A PRISM property. The model then ends where that is decided, and its rewards add up to the answer,
            negated where the least is wanted.
        max_steps: The transitions after which an episode is cut off, in place of the model's own limit.
        ghosts: For a maze: "random" or "directional", one for each ghost or one for all, as in `--ghosts`.
        rules: For a maze: "paper" or "classic".

    Raises:
        InputError: The source or another argument cannot be used. The message gives the cause.

    >>> model = load("lake")
    >>> state = model.start(seed=0)
    >>> model.variables(state), model.actions(state)
    ({'row': 1, 'column': 1}, ('south',))
    """
    if isinstance(source, Model):
        if (const, property, max_steps, ghosts, rules) != (None,) * 5:
            raise InputError(f"{source.name} is loaded already: give const, property and the like to `load`")
        return source
    if not isinstance(property, str | None):
        raise InputError(f"property must be a PRISM property in a string, not {property!r:.60}")
    if not isinstance(const, Mapping | None):
        raise InputError(f"const must be a dictionary of names and values, not {const!r:.60}")
    steps = None if max_steps is None else read_count("max_steps", max_steps)
    if isinstance(source, os.PathLike):
        source = os.fspath(source)
    if isinstance(source, str) and is_maze(source):
        spec = _OwnSpec(source, property, _constants_text(const, for_prism=True), steps)
        return _load_maze(spec, "random" if ghosts is None else str(ghosts), rules)
    if ghosts is not None or rules is not None:
        raise InputError(f"ghosts and rules are for Pac-Man, and {source!r:.60} is no maze")
    if isinstance(source, str):
        for_prism = kind_of(source) is PRISM
        return _load_named(_OwnSpec(source, property, _constants_text(const, for_prism=for_prism), steps))
    if const:
        raise InputError("const is for a model that is given by its name, and not for an object")
    return _load_object(source, _OwnSpec(type(source).__name__, property, "", steps))


class Model(LoadedMDP):
    """An MDP that `load` has made. Its states are hashable values, which `variables` takes apart.

    A Gymnasium model has the environment's own states and actions, which are numbers. Its state n is ~n once the
    episode has ended there.
    """

    def __init__(
        self,
        world: ModelWorld,
        load_again: Callable[[], "Model"],
        budget: int = STATES,
        new_env: Callable[[], Any] | None = None,
    ) -> None:
        """`budget` is the default for the most states to solve. `new_env` makes a Gymnasium model's environment."""
        self._world, self._load_again, self._budget, self._new_env = world, load_again, budget, new_env
        world.checked = CheckedMDP(world.mdp, labelled=False, cached=_CACHED_STATES)
        self.name = world.name
        self.max_steps = world.steps

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    def __reduce__(self) -> tuple[Callable[[], "Model"], tuple[()]]:
        return self._load_again, ()

    def __deepcopy__(self, _: object) -> "Model":
        return self  # it never changes, and Gymnasium copies an environment's arguments freely

    def start(self, seed: int = 0) -> Any:
        """Return the first state of an episode. The seed matters only where a model has several."""
        self._require_start()
        return self._world.begin(python_scalar(seed)).now.state

    def actions(self, state: Any) -> tuple[Any, ...]:
        """Return the legal actions: none where the process has ended."""
        try:
            return self._world.checked.actions(python_scalar(state))
        except (TypeError, LookupError, AttributeError) as error:
            require_hashable(state, "a state")
            if self._world.definition.is_external and not self._new_env:
                raise  # the traceback of a user's own code says more
            raise InputError(f"{state!r:.60} is no state of {self.name}") from error

    def transitions(self, state: Any, action: Any) -> list[tuple[float, Any, float]]:
        """Return each outcome of a legal action as probability, next state and reward."""
        self._require_legal(state, action)
        if self._world.checked.sampled:
            raise InputError(f"{self.name} can only be sampled, so its transitions are not known: call `sample`")
        return list(self._world.checked.transitions(state, action))

    def sample(self, state: Any, action: Any, rng: Random) -> tuple[Any, float]:
        """Return a next state and its reward, drawn with `rng`, a `random.Random`."""
        self._require_legal(state, action)
        return self._world.checked.step(state, action, rng)

    def labels(self, state: Any) -> frozenset[str]:
        """Return the labels that hold in a state."""
        found = self._world.checked.labels(state) if hasattr(self._world.mdp, "labels") else None
        return found if isinstance(found, frozenset) else frozenset()

    def variables(self, state: Any) -> dict[str, Any]:
        """Return the values of a state's variables, by name."""
        self.actions(state)  # which refuses what is no state
        return dict(self._world.definition.variables(model_state(python_scalar(state))))

    # The rest is for the library's other modules.

    def _require_legal(self, state: Any, action: Any) -> None:
        if action not in (legal := self.actions(state)):
            raise InputError(f"{action!r:.60} is not legal in this state, whose actions are {legal!r:.200}")

    def _require_start(self) -> None:
        if not self._world.starts:
            raise InputError(f"{self.name} must say where an episode begins: give it a `start` state")

    def _evaluator(self, config: PlannerConfig, labels: Collection[str] | None) -> Evaluator[Any, Any]:
        world = self._world
        if world.definition.labels is None:
            problem = PlanningProblem.over_labels(world.mdp, config, labels, must_end=world.must_end, from_python=True)
            return world.new_evaluator(problem)
        problem = replace(world.new_problem(config), from_python=True)
        evaluator = world.new_evaluator(problem)
        if config.auto or not isinstance(evaluator, PrismEvaluator):
            return evaluator
        reward = config.terminal_reward
        if callable(reward) or not math.isfinite(float(reward)):
            return Evaluator(problem)  # native code cannot call Python
        # The compiled search takes its terminal reward as an expression, in terms of the property's answer.
        expression = repr(world.sign * float(reward) + 0.0)
        return world.new_evaluator(replace(problem, config=replace(config, terminal_expression=expression)))

    def _asked(self, property: str | None) -> ModelWorld:
        """Returns the world in which `plan` would answer a property, or else the model's own question."""
        world = self._world
        spec = world.spec._replace(property=property or world.spec.property)
        if isinstance(world, MazeWorld):
            return MazeWorld(spec, world.maze.position)
        if not isinstance(world, PrismWorld):
            return ModelWorld(spec, world.definition)
        asked = load_world(spec)
        if asked.definition.digest != world.definition.digest:
            raise InputError(f"{spec.model} has changed since it was loaded: load it again")
        return asked

    @cached_property
    def _survey(self) -> "Region[Any]":
        """The states nearest to the start."""
        from pacadvice.planning.exact.region import explore

        checked = self._world.checked
        budget = _SURVEYED_SAMPLED_STATES if checked.sampled else _SURVEYED_STATES
        return explore(checked.choices, self.start(), budget)


class _OwnSpec(ModelSpec):
    """A spec that equals only itself, so that no cache answers for another object, or for a file before an edit."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


def _constants_text(const: Mapping[str, Any] | None, *, for_prism: bool) -> str:
    """Writes constants as `--const` takes them. In brackets, a value is read exactly as Python reads it."""
    pairs = []
    for name, given in (const or {}).items():
        value = given.tolist() if hasattr(given, "tolist") else given
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"const: {name!r:.60} is no name")
        if for_prism and isinstance(value, str | int | float):
            pairs.append(f"{name}={str(value).lower() if isinstance(value, bool) else value}")
        elif not for_prism and _is_literal(value):
            pairs.append(f"{name}=({value!r})")
        else:
            wanted = "a number or a truth value" if for_prism else "made of numbers, strings, tuples, lists and dicts"
            raise InputError(f"const: {name} must be {wanted}, not {given!r:.60}")
    return ",".join(pairs)


def _is_literal(value: object) -> bool:
    try:
        return bool(ast.literal_eval(repr(value)) == value)
    except (ValueError, SyntaxError):
        return False


def _load_maze(spec: ModelSpec, ghosts: str, rules: str | None) -> Model:
    layout = load_layout(spec.model)
    layout, ghosts = layout.with_counted_ghosts(ghosts)
    start = layout.position(ghosts, rules, spec.max_steps)
    for notice in layout.notices_for(start.rules):
        warnings.warn(notice, Notice, stacklevel=3)
    return _load_named(maze_spec(layout.name, start, spec))


def _load_named(spec: ModelSpec) -> Model:
    kind = kind_of(spec.model)
    if kind.loader == "gym:load":
        return _load_gym(spec, partial(gym.make, spec))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "without a --property", Notice)  # the limit that it announces is lifted below
        world = load_world(spec)
    if world.definition.name_for_seed:
        example = world.definition.name_for_seed(0)
        raise InputError(f"{spec.model} is another model in each episode: load one of them, such as {example}")
    if isinstance(world, PrismWorld) and not world.spec.property:
        world.steps = spec.max_steps
    if kind is PRISM or kind.loader == "python_file:load":  # the file must be found again from another folder
        world.spec = spec = world.spec._replace(model=str(Path(spec.model).absolute()))
    return Model(world, partial(_load_named, spec), kind.states or STATES)


def _load_object(source: Any, spec: ModelSpec) -> Model:
    gymnasium = sys.modules.get("gymnasium")  # whoever has an environment has imported it
    if gymnasium and isinstance(source, gymnasium.Env):
        name = source.spec.id if source.spec else type(source.unwrapped).__name__
        return _load_gym(spec._replace(model=f"gym:{name}"), partial(copy.deepcopy, _copy_without_window(source)))
    if not hasattr(source, "actions"):
        raise InputError(f"a model is a name, a path, a gymnasium.Env or an MDP object, and not {source!r:.60}")
    CheckedMDP(source, labelled=False)  # which says what else it lacks
    definition = python_file.define(source, spec.model, Path(spec.model))
    return Model(ModelWorld(spec, definition), partial(_load_object, source, spec))


def _load_gym(spec: ModelSpec, new_env: Callable[[], Any]) -> Model:
    definition = gym.define(spec, new_env())
    assert isinstance(definition.mdp, gym.GymMDP)
    world = ModelWorld(spec, replace(definition, mdp=definition.mdp.with_numbered_actions()))
    return Model(world, partial(_load_gym, spec, new_env), new_env=new_env)


def _copy_without_window(env: Any) -> Any:
    """The table is checked by thousands of steps, which must neither move the user's environment nor be drawn."""
    try:
        copied = copy.deepcopy(env)
    except (TypeError, copy.Error) as error:
        raise InputError(f"{env} cannot be copied ({error}): load it before it is rendered, or by its name") from None
    copied.unwrapped.render_mode = None
    return copied
