"""What the tables of Gymnasium's toy-text environments do not say: their names, labels, variables and boards."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pacadvice.game.maze import Cell
from pacadvice.worlds import lake
from pacadvice.worlds.definition import Grid, Marker

_FALL = -100  # the reward by which a step off the cliff is known


def _number(state: int) -> int:
    """Gymnasium's number for a state of the model, which is ~n once the episode has ended in n."""
    return ~state if state < 0 else state


@dataclass(frozen=True)
class Description:
    """What is known of an environment besides its table. The defaults are for one of which nothing is."""

    actions: Sequence[str] = ()  # their names, by number
    labels: Mapping[int, str] = field(default_factory=dict)  # by state
    label_names: Sequence[str] = ()
    variables: Callable[[int], dict[str, Any]] = lambda state: {"state": _number(state)}
    number: Callable[..., int] = lambda state: state  # takes the values of the variables
    grid: Grid | None = None
    hazard: str | None = None
    text: str = ""
    # The model's state after a step, given the state before, the observation and the reward. Where that is not the
    # observation, `acts_as` gives the state whose actions it has.
    entered: Callable[[int, int, float], int] = lambda before, observed, reward: observed
    acts_as: Mapping[int, int] = field(default_factory=dict)


def describe(core: Any) -> Description:
    """Describes an unwrapped environment. A subclass of a toy-text one is described as that is."""
    kinds = {"FrozenLakeEnv": _lake, "CliffWalkingEnv": _cliff, "TaxiEnv": _taxi}
    known = [kinds[base.__name__] for base in type(core).__mro__ if base.__name__ in kinds]
    return known[0](core) if known else Description()


def _on_a_grid(rows: list[str], moves: str, hazard: str) -> Description:
    width = len(rows[0])

    def cell(state: int) -> Cell:
        return divmod(_number(state), width)

    return Description(
        actions=moves.split(),
        labels={state: hazard if mark == "O" else "goal" for state, mark in enumerate("".join(rows)) if mark in "OG"},
        label_names=(hazard, "goal"),
        variables=lambda state: dict(zip(("row", "column"), cell(state), strict=True)),
        number=lambda row, column: row * width + column,
        grid=Grid(rows, cell),
    )


def _lake(core: Any) -> Description:
    rows = [b"".join(row).decode().replace("H", "O") for row in core.desc.tolist()]
    if len(core.P) != core.desc.size:  # a subclass has states of its own
        return Description()
    return replace(_on_a_grid(rows, "west south east north", "hole"), hazard="hole", text=lake.DESCRIPTION)


def _cliff(core: Any) -> Description:
    """A fall puts the walker back at the start in the same step. In the model it first enters the cliff's cell."""
    height, width = map(int, core.shape)
    rows = [*["." * width] * (height - 1), "." + "O" * (width - 2) + "G"]
    start = (height - 1) * width

    def entered(before: int, observed: int, reward: float) -> int:
        if reward != _FALL:
            return observed
        return before + width if before < start else start + 1

    acts_as = dict.fromkeys(range(start + 1, start + width - 1), start)
    return replace(_on_a_grid(rows, "north east south west", "cliff"), entered=entered, acts_as=acts_as)


def _taxi(core: Any) -> Description:
    def variables(state: int) -> dict[str, Any]:
        return dict(zip(("row", "column", "passenger", "destination"), core.decode(_number(state)), strict=True))

    def cell(state: int) -> Cell:
        return variables(state)["row"], variables(state)["column"]

    def markers(state: int) -> dict[Cell, Marker]:
        values = variables(state)
        return {core.locs[values["destination"]]: "target", [*core.locs, cell(state)][values["passenger"]]: "item"}

    fences = [(row, column) for row in range(5) for column in range(4) if core.desc[row + 1, 2 * column + 2] == b"|"]
    return Description(
        actions=["south", "north", "east", "west", "pick up", "drop off"],
        variables=variables,
        number=core.encode,
        grid=Grid(["." * 5] * 5, cell, fences, markers),
    )
