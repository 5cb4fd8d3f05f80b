"""The protocols for a user's MDP, and the wrapper that checks, converts and caches what its methods return."""

import inspect
import itertools
import math
import re
from abc import ABC, abstractmethod
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence, Set
from enum import Enum, Flag
from functools import lru_cache, partial
from random import Random
from typing import Any, Generic, NamedTuple, Protocol

import numpy as np

from pacadvice.files.errors import InputError
from pacadvice.search.decision import python_scalar
from pacadvice.search.search import A, S

CACHED = 100_000  # states
DRAWS = 256  # of a move, to estimate its odds where they are not known

_MOST_CACHED_ROWS = 1_000_000  # outcomes, which take about half a gigabyte where the states are dataclasses
_TOLERANCE = 1e-5  # of a sum of odds, which may have been single floats
_LABEL = re.compile(r"[^\s,;|(]+(?:\([^)]*\))?")
_ROWS = "return a list of (probability, next state, reward)"


class MDP(Protocol[S, A]):
    """States and actions can be any hashable values, except that no action is None."""

    def actions(self, state: S, /) -> Sequence[A]:
        """The legal actions: none where the process has ended."""

    def transitions(self, state: S, action: A, /) -> Iterable[tuple[float, S, float]]:
        """Each outcome as probability, next state and reward."""

    def labels(self, state: S, /) -> Collection[str]:
        """The atoms that hold in a state, spelt as in the advice."""


class SampledMDP(Protocol[S, A]):
    """An MDP whose odds are not known. It may have `labels` too."""

    def actions(self, state: S, /) -> Sequence[A]: ...

    def sample(self, state: S, action: A, rng: Random, /) -> tuple[S, float]:
        """A next state and a reward, drawn with `rng` alone."""


class TrustedMDP(ABC, Generic[S, A]):
    """An MDP that is part of this package. It lists all of a state's choices at once, and they need no checking."""

    _latest: tuple[S, dict[A, list[tuple[float, S, float]]]] | None = None

    @abstractmethod
    def choices(self, state: S) -> list[tuple[A, list[tuple[float, S, float]]]]: ...

    @abstractmethod
    def labels(self, state: S) -> Collection[str]: ...

    def actions(self, state: S) -> list[A]:
        return list(self._by_action(state))

    def transitions(self, state: S, action: A) -> list[tuple[float, S, float]]:
        return self._by_action(state)[action]

    def _by_action(self, state: S) -> dict[A, list[tuple[float, S, float]]]:
        """A state's actions and their transitions are mostly asked for one after the other."""
        latest = self._latest
        if latest is None or latest[0] != state:
            latest = self._latest = state, dict(self.choices(state))
        return latest[1]


class Outcomes(NamedTuple, Generic[S]):
    """The outcomes of one action in one state, in the forms that solving and sampling need."""

    rows: list[tuple[float, S, float]]  # probabilities, next states and rewards
    listed: list[tuple[S, float]]  # next states and rewards
    cumulative: list[float]
    spread: float  # between the best reward and the worst

    def at(self, uniform: float) -> tuple[S, float]:
        """The outcome that a random number from [0, 1) selects."""
        return self.listed[bisect(self.cumulative, uniform * self.cumulative[-1], hi=len(self.listed) - 1)]


class CheckedMDP(Generic[S, A]):
    """Wraps a user's MDP. It converts and caches the answers, and raises InputError for one that cannot be used."""

    def __init__(self, mdp: MDP[S, A] | SampledMDP[S, A], *, labelled: bool, cached: int = CACHED) -> None:
        """`labelled` asks for the method `labels` too. The answers for `cached` states are kept."""
        self.sampled = not callable(getattr(mdp, "transitions", None)) and callable(getattr(mdp, "sample", None))
        needed = ["actions", "sample" if self.sampled else "transitions"]
        if isinstance(mdp, type) and not all(_is_static(mdp, name) for name in needed):
            raise InputError(f"{mdp.__name__} is a class: give an instance of it, {mdp.__name__}()")
        if labelled:
            needed.append("labels")
        for method in needed:
            if not callable(getattr(mdp, method, None)):
                raise InputError(f"the MDP, a {type(mdp).__name__}, has no method `{method}`")
        self._mdp: Any = mdp
        self._is_trusted = isinstance(mdp, TrustedMDP)
        self._draws_itself = self._is_trusted and hasattr(mdp, "sample")  # without listing every outcome
        self.notices: dict[str, str] = {}  # by subject
        self.actions: Callable[[S], tuple[A, ...]] = lru_cache(cached)(self._read_actions)
        self._cached_outcomes = lru_cache(cached)(self._read_transitions)
        self.outcomes: Callable[[S, A], Outcomes[S]] = self._cached_outcomes
        self._cached_rows = 0  # read since the cache was last emptied

    def distribution(self, state: S, action: A) -> Callable[[Random], tuple[S, float]]:
        return partial(self.step, state, action)

    def step(self, state: S, action: A, rng: Random) -> tuple[S, float]:
        if self._draws_itself:
            drawn: tuple[S, float] = self._mdp.sample(state, action, rng)
            return drawn
        return self._sample(state, action, rng) if self.sampled else self.step_by_odds(state, action, rng)

    def step_by_odds(self, state: S, action: A, rng: Random) -> tuple[S, float]:
        return self.outcomes(state, action).at(rng.random())

    def transitions(self, state: S, action: A) -> list[tuple[float, S, float]]:
        """The outcomes of an action. For a model that can only be sampled, their probabilities are estimates."""
        return self.outcomes(state, action).rows

    def probability(self, state: S, action: A, outcome: tuple[S, float]) -> float:
        return sum(chance for chance, *other in self.transitions(state, action) if tuple(other) == outcome)

    def choices(self, state: S) -> list[tuple[A, list[tuple[float, S, float]]]]:
        if isinstance(self._mdp, TrustedMDP):
            return self._mdp.choices(state)
        return [(action, self.transitions(state, action)) for action in self.actions(state)]

    def labels(self, state: S) -> Container[str]:
        given = self._mdp.labels(state)
        if self._is_trusted and isinstance(given, list):  # a property passes on a user's, which are no list
            return frozenset(given)
        return read_labels(given, f"labels({state!r:.60})")

    def _sample(self, state: S, action: A, rng: Random) -> tuple[S, float]:
        drawn = self._mdp.sample(state, action, rng)
        if not (isinstance(drawn, tuple | list) and len(drawn) == 2):
            raise InputError(
                f"sample({state!r:.60}, {action!r:.60}) returned {drawn!r:.60}: return (next state, reward)"
            )
        require_hashable(drawn[0], "a next state from sample")
        return drawn[0], read_number(drawn[1], "a reward from sample")

    def _estimate(self, state: S, action: A) -> list[tuple[float, S, float]]:
        rng = Random(repr((state, action)))
        drawn = Counter(self._sample(state, action, rng) for _ in range(DRAWS))
        return [(times / DRAWS, *outcome) for outcome, times in drawn.items()]

    def _read_actions(self, state: S) -> tuple[A, ...]:
        given: Any = self._mdp.actions(state)
        if self._is_trusted:
            return tuple(given)
        call = f"actions({state!r:.60}) returned {given!r:.60}"
        if isinstance(given, tuple) and given and all(isinstance(axis, np.ndarray) for axis in given):
            if len(given) > 1:
                raise InputError(f"{call}: arrays cannot be actions; use tuples, or np.argwhere for np.where")
            (given,) = given  # as np.where gives it
        if isinstance(given, np.ndarray):
            if given.dtype == bool or (given.ndim == 1 and set(given) <= {0, 1} and len(set(given)) < len(given)):
                raise InputError(f"{call}, which looks like a mask: return np.flatnonzero of it")
            given = list(map(tuple, given.tolist())) if given.ndim == 2 else given.tolist()
        elif isinstance(given, Set) and not isinstance(given, type({}.keys())):
            given = sorted(given, key=lambda action: (len(repr(action)), repr(action)))  # else a seed would not suffice
        elif isinstance(given, str) and len(given) > 1:
            self.notices["actions"] = (
                f"{call}, read as {len(given)} actions of one letter: if it is one, put it in a list"
            )
        if given is not None and not isinstance(given, Iterable):
            example = f", such as range({given})" if isinstance(given, int) else ""
            raise InputError(f"{call}: return a list of actions{example}")
        actions = [] if given is None else list(given)
        for action in actions:
            if action is None:
                raise InputError(f"{call}: None cannot be an action")
            require_hashable(action, f"{call}: an action")
        return tuple(dict.fromkeys(actions))

    def _read_transitions(self, state: S, action: A) -> Outcomes[S]:
        given = self._estimate(state, action) if self.sampled else self._mdp.transitions(state, action)
        if self._is_trusted:
            odds = [float(chance) for chance, _, _ in given if chance]
            listed = [(after, float(reward)) for chance, after, reward in given if chance]
        else:
            odds, listed = self._check_transitions(given, f"transitions({state!r:.60}, {action!r:.60})")
        self._cached_rows += len(listed)
        if self._cached_rows > _MOST_CACHED_ROWS:
            self._cached_rows = 0
            self._cached_outcomes.cache_clear()
        rewards = [reward for _, reward in listed if math.isfinite(reward)] or [0.0]
        total = sum(odds)  # so that what single floats have lost does not add up over a long path
        rows = [(chance / total, *outcome) for chance, outcome in zip(odds, listed, strict=True)]
        return Outcomes(rows, listed, list(itertools.accumulate(odds)), max(rewards) - min(rewards))

    @staticmethod
    def _check_transitions(given: Any, call: str) -> tuple[list[float], list[tuple[S, float]]]:
        """Returns the probabilities that are not 0, and the next state and the reward of each."""
        if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
            raise InputError(f"{call} returned {given!r:.60}: {_ROWS}")
        rows = given.tolist() if isinstance(given, np.ndarray) else list(given)
        if rows and not isinstance(rows[0], Iterable):
            rows = [rows]  # the only outcome, without its list
        listed, odds = [], []
        for row in rows:
            if isinstance(row, Mapping | str) or not isinstance(row, Collection) or len(row) != 3:
                four = isinstance(row, tuple | list) and len(row) == 4
                gym = "; leave out Gymnasium's `done`, and give no actions there" if four else ""
                raise InputError(f"{call} has the outcome {row!r:.60}: {_ROWS}{gym}")
            chance, after, reward = row
            if chance := read_number(chance, f"{call}: a probability"):
                if isinstance(given, np.ndarray) and isinstance(after, float) and after.is_integer():
                    after = int(after)  # an array of odds has made a float of it
                require_hashable(after, f"{call}: a next state")
                listed.append((after, read_number(reward, f"{call}: a reward")))
                odds.append(chance)
        if not odds or abs(sum(odds) - 1) > _TOLERANCE or min(odds) < 0:
            raise InputError(f"{call}: the odds {odds!r:.60} are not a distribution; {_ROWS}")
        return odds, listed


def read_number(value: Any, what: str) -> float:
    number = python_scalar(value)
    if not hasattr(type(number), "__float__") or isinstance(number, np.ndarray) or math.isnan(number):
        raise InputError(f"{what} must be a number, not {value!r:.60}")
    return float(number)


def require_hashable(value: object, what: str) -> None:
    try:
        hash(value)
    except TypeError:
        raise InputError(f"{what} must be hashable, and {value!r:.60} is not: use tuples and frozensets") from None


def read_labels(given: Any, call: str) -> Container[str]:
    """Reads the names from none, one or many labels, or from a mapping of names to truths."""
    given = given.tolist() if isinstance(given, np.ndarray | np.generic) else given
    given = given._asdict() if _is_record_of_truths(given) else given
    if isinstance(given, Mapping):
        given = [name for name, holds in given.items() if holds]
    elif isinstance(given, str | bytes) and not isinstance(given, Enum):
        given = [given, *_LABEL.findall(_names(given)[0])]
    elif not isinstance(given, Iterable | Enum) and isinstance(given, Container):
        return given
    elif not isinstance(given, Iterable) or (isinstance(given, Enum) and not isinstance(given, Flag)):
        given = [given]
    labels = [python_scalar(label) for label in given if label is not None]
    if labels and all(isinstance(label, bool) for label in labels):
        raise InputError(f"{call} gave {labels!r:.60}, which names nothing: return the names that hold, as a set")
    return frozenset(name for label in labels for name in _names(label))


def _names(label: object) -> list[str]:
    if isinstance(label, Enum):
        return [label.name, label.value] if isinstance(label.value, str) else [label.name]
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    return [text, text.replace(", ", ",")]


def _is_record_of_truths(given: Any) -> bool:
    return hasattr(given, "_asdict") and all(isinstance(python_scalar(field), bool) for field in given)


def _is_static(owner: type, name: str) -> bool:
    return isinstance(inspect.getattr_static(owner, name, None), staticmethod | classmethod)
