"""The options of a search, a shield or a solution on any MDP, with their defaults."""

import time
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, TypeAdapter, ValidationError

from pacadvice.files.yaml_file import SettingError
from pacadvice.planning.mdp import read_number
from pacadvice.search.decision import python_scalar
from pacadvice.search.shield import DEPTH, Fallback, ShieldOptions

MAX_HORIZON = 1_000_000
STATES = 100_000

# In choices. "auto" is for ever if the model fits the budget of states, and else DEPTH. None is for ever, or an error.
Depth = int | Literal["auto"] | None
TerminalReward = Literal["auto"] | float | Callable[[Any], float]

_FromNumpy = BeforeValidator(python_scalar)
_Count = Annotated[int, Field(ge=1), _FromNumpy]
_Number = Annotated[float, Field(allow_inf_nan=False), _FromNumpy]
_Reward = Annotated[float, BeforeValidator(lambda value: read_number(value, "it"))]  # which may be infinite
_COUNT: TypeAdapter[int] = TypeAdapter(_Count)


def _read_depth(value: Any) -> Depth:
    if value is None or (isinstance(value, str) and value == "auto"):
        return value  # type: ignore[return-value]
    try:
        return _COUNT.validate_python(value)
    except ValidationError:
        raise ValueError(
            f'should be a whole number from 1 on, or in Python None or "auto", not {value!r:.40}'
        ) from None


def _read_terminal_reward(value: Any) -> TerminalReward:
    is_as_given = callable(value) or (isinstance(value, str) and value == "auto")
    return value if is_as_given else read_number(value, 'unless it is "auto" or a function of a state, it')


class PlannerConfig(BaseModel):
    """The options of `plan`, `Planner`, `Shield`, `solve` and `make_env`. docs/your-mdp.md explains each."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    selection_advice: str | None = None
    simulation_advice: str | None = None
    depth: Annotated[Depth, PlainValidator(_read_depth)] = "auto"
    fallback: Fallback = "likeliest"
    risk: Annotated[_Number, Field(ge=0, le=1)] = 0.0
    horizon: Annotated[_Count, Field(le=MAX_HORIZON)] = 10
    iterations: _Count = 100
    rollouts: _Count = 10
    discount: Annotated[_Number, Field(gt=0, le=1)] = 1.0
    exploration: Annotated[_Number, Field(ge=0)] | None = None
    terminal_reward: Annotated[TerminalReward, PlainValidator(_read_terminal_reward)] = "auto"
    terminal_expression: str | None = None  # over a PRISM model's variables, in place of `terminal_reward`
    failure_reward: _Reward | None = None
    states: _Count = STATES
    time_limit: Annotated[_Number, Field(gt=0)] | None = None  # in seconds, for each search with rollouts

    def changed(self, /, **changes: Any) -> "PlannerConfig":
        """A checked copy with other options. `advice` stands for both kinds of advice. Raises InputError."""
        if "advice" in changes:
            advice = changes.pop("advice")
            changes = {"selection_advice": advice, "simulation_advice": advice} | changes
        try:
            return PlannerConfig.model_validate(dict(self) | changes)
        except ValidationError as error:
            raise SettingError.of(error, PlannerConfig) from None

    def stored(self) -> dict[str, Any]:
        return dict(self)

    @property
    def auto(self) -> bool:
        """Whether the values at the horizon are to be worked out from the model."""
        return self.terminal_reward == "auto" and self.terminal_expression is None

    @property
    def is_simulation_apart(self) -> bool:
        """Whether the rollouts have advice of their own. That is asked anew of each, and not of the episode."""
        return bool(self.simulation_advice) and self.simulation_advice != self.selection_advice

    @property
    def needs_rollouts(self) -> bool:
        """Whether the user has asked for something that only rollouts use."""
        return not self.auto or self.is_simulation_apart

    @property
    def fixed_depth(self) -> int | None:
        """The shield's depth, if a number was asked for."""
        return None if self.depth == "auto" else self.depth

    @property
    def search_depth(self) -> int:
        """The shield's depth where the model does not fit."""
        return self.fixed_depth or DEPTH

    def shield_options(self, *, solved: bool) -> ShieldOptions:
        return ShieldOptions(self.fixed_depth if solved else self.search_depth, self.fallback, self.risk)

    def exploration_or(self, estimate: float) -> float:
        """The exploration constant that was asked for, or else the search's own."""
        return estimate if self.exploration is None else self.exploration

    def deadline(self) -> float | None:
        """When a search that begins now must stop, as a value of `time.perf_counter`."""
        return self.time_limit and time.perf_counter() + self.time_limit

    def terminal_value(self, state: Any) -> float:
        """The terminal reward of a state, where it is a number or a function."""
        given = self.terminal_reward
        return read_number(given(state), "what terminal_reward returns") if callable(given) else float(given)


DEFAULTS = PlannerConfig()


def read_count(name: str, value: Any) -> int:
    """Checks a whole number from 1 on, as the options above are checked."""
    try:
        return _COUNT.validate_python(value)
    except ValidationError as error:
        raise SettingError(f"{name}: {SettingError.of(error, PlannerConfig)}") from None
