"""The settings of a search on any MDP, checked."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, get_args

from pacadvice.files.errors import InputError
from pacadvice.planning.mdp import read_number
from pacadvice.search.shield import Fallback, ShieldOptions

MAX_HORIZON = 1_000_000
STATES = 100_000
DEPTH = 3  # of the shield, where none is asked for and the model is not solved


@dataclass(frozen=True)
class PlannerConfig:
    """The arguments of `Planner`, checked and converted. docs/your-mdp.md explains each."""

    selection_advice: str | None = None
    simulation_advice: str | None = None
    by_odds: bool = False  # the earlier name of the fallback "likeliest"
    horizon: int = 10
    iterations: int = 100
    rollouts: int = 10
    depth: int | None = None  # None is DEPTH, but for ever where the model is solved
    discount: float = 1.0
    exploration: float | None = None
    terminal_reward: Callable[[Any], float] | float | Literal["auto"] = "auto"
    failure_reward: float | None = None
    states: int = STATES
    terminal_expression: str | None = None  # over a PRISM model's variables, in place of `terminal_reward`
    time_limit: float | None = None  # in seconds, for each search with rollouts
    fallback: Fallback | None = None  # None is "all", unless `by_odds` is set
    risk: float = 0.0

    def __post_init__(self) -> None:
        read: dict[str, Any] = {name: read_count(name, getattr(self, name)) for name in ("iterations", "rollouts")}
        if self.depth is not None:
            read["depth"] = read_count("depth", self.depth)
        read["horizon"] = read_count("horizon", self.horizon, MAX_HORIZON)
        read["states"] = read_count("states", self.states)
        for name in ("discount", "risk"):
            read[name] = read_number(getattr(self, name), name)
        for name in ("exploration", "failure_reward", "time_limit"):
            if getattr(self, name) is not None:
                read[name] = read_number(getattr(self, name), name)
        if not 0 <= read["risk"] <= 1:
            raise InputError(f"risk must be a probability from 0 to 1, not {self.risk!r}")
        if self.fallback not in (None, *get_args(Fallback)):
            raise InputError(f"fallback must be all, longest or likeliest, not {self.fallback!r:.60}")
        if self.by_odds and self.fallback not in (None, "likeliest"):
            raise InputError(f"by_odds stands for the fallback likeliest, so it cannot go with {self.fallback}")
        if not 0 <= read.get("exploration", 0) < math.inf:
            raise InputError(f"exploration must be finite and at least 0, not {self.exploration!r}")
        if not 0 < read.get("time_limit", 1) < math.inf:
            raise InputError(f"time_limit must be finite and above 0, not {self.time_limit!r}")
        if not isinstance(self.terminal_expression, str | None):
            raise InputError(f"terminal_expression must be text, not {self.terminal_expression!r:.60}")
        if not 0 < read["discount"] <= 1:
            raise InputError(f"discount must be above 0 and at most 1, not {self.discount!r}")
        if not (self.auto or self.terminal_expression is not None or callable(self.terminal_reward)):
            what = 'terminal_reward, unless it is "auto" or a function of a state,'
            read["terminal_reward"] = read_number(self.terminal_reward, what)
        for name, value in read.items():
            object.__setattr__(self, name, value)

    @property
    def auto(self) -> bool:
        return (
            isinstance(self.terminal_reward, str)
            and self.terminal_reward == "auto"
            and self.terminal_expression is None
        )

    @property
    def needs_rollouts(self) -> bool:
        """Whether the user has asked for something that only rollouts use."""
        return not self.auto or self.simulation_advice not in (None, self.selection_advice)

    @property
    def search_depth(self) -> int:
        """The shield's depth where the model is not solved."""
        return self.depth or DEPTH

    def shield_options(self, *, solved: bool) -> ShieldOptions:
        fallback = self.fallback or ("likeliest" if self.by_odds else "all")
        return ShieldOptions(self.depth if solved else self.search_depth, fallback, self.risk)

    def deadline(self) -> float | None:
        """When a search that begins now must stop, as a value of `time.perf_counter`."""
        return self.time_limit and time.perf_counter() + self.time_limit

    def stored(self) -> dict[str, Any]:
        """Returns the settings as files hold them. Those that the first format lacks are left out unless they are set.

        That format always has a number for the depth, so `fixed_depth` marks a DEPTH that was asked for.
        """
        unset = [name for name in ("terminal_expression", "time_limit", "fallback") if getattr(self, name) is None]
        if not self.risk:
            unset.append("risk")
        stored = {name: value for name, value in asdict(self).items() if name not in unset}
        stored["depth"] = self.search_depth
        if self.depth == DEPTH:
            stored["fixed_depth"] = True
        return stored

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "PlannerConfig":
        """Raises InputError for a bad value, and TypeError for an unknown name."""
        values = dict(stored)
        if not values.pop("fixed_depth", False) and values.get("depth") == DEPTH:
            del values["depth"]
        return cls(**values)

    def changed(self, /, **changes: Any) -> "PlannerConfig":
        """A checked copy with other settings. The setting `advice` stands for both kinds of advice."""
        if "advice" in changes:
            advice = changes.pop("advice")
            changes = {"selection_advice": advice, "simulation_advice": advice} | changes
        return replace(self, **changes)

    def terminal_value(self, state: Any) -> float:
        """The terminal reward of a state, where it is a number or a function."""
        given = self.terminal_reward
        return read_number(given(state), "what terminal_reward returns") if callable(given) else float(given)


def read_count(name: str, value: Any, limit: float = math.inf) -> int:
    number = read_number(value, name)
    if not (number.is_integer() and 1 <= number <= limit):
        most = f" and at most {limit:,}" if limit < math.inf else ""
        raise InputError(f"{name} must be a whole number, at least 1{most}, not {value!r}")
    return int(number)
