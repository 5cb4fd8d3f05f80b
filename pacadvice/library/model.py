"""`load`, and the model that it returns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from random import Random
from typing import Any

from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.users_code import split_name
from pacadvice.library.loading import model_spec
from pacadvice.planning.mdp import require_hashable
from pacadvice.search.decision import python_scalar
from pacadvice.solver.automaton import Automaton
from pacadvice.worlds.model import ModelWorld, load_world
from pacadvice.worlds.property_mdp import model_state


def load(
    source: Any,
    *,
    const: Mapping[str, Any] | None = None,
    property: str | None = None,
    max_steps: int | None = None,
    ghosts: str | None = None,
    rules: str | None = None,
    labels: Callable[[Any], Any] | None = None,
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
        labels: A function from a state to the names that hold in it, for an MDP that has no `labels`, or to add to
            those of a Gymnasium environment.

    Raises:
        InputError: The source or another argument cannot be used. The message gives the cause.

    >>> model = load("lake")
    >>> state = model.start(seed=0)
    >>> model.variables(state), model.actions(state)
    ({'row': 1, 'column': 1}, ('south',))
    """
    options: dict[str, Any] = {"const": const, "property": property, "max_steps": max_steps, "labels": labels}
    options |= {"ghosts": ghosts, "rules": rules}
    if isinstance(source, Model):
        if any(value is not None for value in options.values()):
            raise InputError(f"{source.name} is loaded already: give const, property and the like to `load`")
        return source
    spec = replace(model_spec(source, **options), from_python=True, default_limit=False)
    if spec.source is None and (file := split_name(spec.model)):  # another process may run it from another folder
        spec = replace(spec, model=f"{file[0].absolute()}:{file[1]}")
    world = load_world(spec)
    if world.definition.name_for_seed:
        example = world.definition.name_for_seed(0)
        raise InputError(f"{spec.model} is another model in each episode: load one of them, such as {example}")
    return Model(world)


class Model:
    """An MDP that `load` has made. Its states are hashable values, which `variables` takes apart.

    A Gymnasium model has the environment's own states and actions, which are numbers. Its state n is ~n once the
    episode has ended there.
    """

    def __init__(self, world: ModelWorld) -> None:
        self.world = world  # for the rest of this package
        self.name = world.name
        self.max_steps = world.steps

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    def __reduce__(self) -> tuple[type["Model"], tuple[ModelWorld]]:
        return Model, (self.world,)

    def start(self, seed: int = 0) -> Any:
        """Return the first state of an episode. The seed matters only where a model has several."""
        require_start(self.world)
        return self.world.begin(python_scalar(seed)).now.state

    def actions(self, state: Any) -> tuple[Any, ...]:
        """Return the legal actions: none where the process has ended."""
        try:
            return self.world.checked.actions(python_scalar(state))
        except (TypeError, LookupError, AttributeError) as error:
            require_hashable(state, "a state")
            if self.world.runs_users_mdp:
                raise  # the traceback of a user's own code says more
            raise InputError(f"{state!r:.60} is no state of {self.name}") from error

    def transitions(self, state: Any, action: Any) -> list[tuple[float, Any, float]]:
        """Return each outcome of a legal action as probability, next state and reward."""
        require_legal(self, state, action)
        if self.world.checked.sampled:
            raise InputError(f"{self.name} can only be sampled, so its transitions are not known: call `sample`")
        return list(self.world.checked.transitions(state, action))

    def sample(self, state: Any, action: Any, rng: Random) -> tuple[Any, float]:
        """Return a next state and its reward, drawn with `rng`, a `random.Random`."""
        require_legal(self, state, action)
        return self.world.checked.step(state, action, rng)

    def labels(self, state: Any) -> frozenset[str]:
        """Return the labels that hold in a state."""
        return self.world.labels(state)

    def variables(self, state: Any) -> dict[str, Any]:
        """Return the values of a state's variables, by name."""
        self.actions(state)  # which refuses what is no state
        return dict(self.world.definition.variables(model_state(python_scalar(state))))

    def state(self, /, **variables: Any) -> Any:
        """Return the state that has these `variables`. One that is left out keeps its value in the first state.

        >>> load("lake").state(row=3, column=5)
        (3, 5)
        """
        definition, first = self.world.definition, model_state(self.start())
        values = self.variables(first)
        for name, value in variables.items():
            if name not in values:
                raise InputError(f"{self.name} has no variable {name!r}: {suggestion(name, values):.300}")
            values[name] = python_scalar(value)
        try:
            state = definition.state_with(first, values)
            is_state = self.variables(state) == values
        except (TypeError, LookupError, AssertionError):
            is_state = False
        if not is_state:
            raise InputError(f"{self.name} has no state with {variables!r:.200}")
        return state


def require_start(world: ModelWorld) -> None:
    if not world.starts:
        raise InputError(f"{world.name} must say where an episode begins: give it a `start` state")


def require_legal(model: Model, state: Any, action: Any) -> None:
    if action not in (legal := model.actions(state)):
        raise InputError(f"{action!r:.60} is not legal in this state, whose actions are {legal!r:.200}")


def require_memory(automaton: Automaton | None, memory: Any) -> int:
    """Checks a memory that a program has carried. Without advice there is only one."""
    alive, number = automaton.alive if automaton else (True,), python_scalar(memory)
    if not (isinstance(number, int) and 0 <= number < len(alive) and alive[number]):
        raise InputError(f"{memory!r:.60} is no memory of this advice: take it from its Shield's `start` or `advance`")
    return number
