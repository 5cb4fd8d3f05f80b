"""The shield's steps on a model, where a step is a choice with the forced transitions after it.

A state with a single action is forced. The advice reads every state on the way.
"""

from collections import defaultdict
from typing import Any, Generic, NamedTuple

from pacadvice.planning.mdp import CheckedMDP
from pacadvice.search.advice import Advice
from pacadvice.search.python_backend import PythonBackend
from pacadvice.search.search import A, S
from pacadvice.search.shield import WorkLimitError

MOST_FORCED = 100  # transitions in one step, so that a step ends even if the model offers no further choice

_ROOT_WORK = 100_000  # the forced states that the Python back end may pass through for one question: about a second
_SAMPLED_COST = 50  # the factor by which a state costs more where its odds have to be sampled


class ShieldState(NamedTuple):
    """A model's state as the shield sees it."""

    state: Any
    actions: tuple[Any, ...]  # none where the model or the episode has ended
    steps_left: int | None  # the transitions before the episode is cut off


_Layer = dict[tuple[S, int], float]  # the probability of each state with a memory


class ChoiceSteps(Generic[S, A]):
    """Lists the ways in which a step can end. It raises WorkLimitError once `effort` times the usual work is done."""

    def __init__(self, model: CheckedMDP[S, A], advice: Advice[S], effort: float) -> None:
        self._model, self._advice = model, advice
        self.budget = self.work = effort * _ROOT_WORK / (_SAMPLED_COST if model.sampled else 1)
        self._known: dict[tuple[ShieldState, A, int, int], list[tuple[float, ShieldState, int]]] = {}

    def at(self, state: S, steps_left: int | None) -> ShieldState:
        return ShieldState(state, () if steps_left == 0 else self._model.actions(state), steps_left)

    def actions(self, state: ShieldState) -> tuple[A, ...]:
        return state.actions

    def outcomes(self, state: ShieldState, move: A, memory: int, depth: int) -> list[tuple[float, ShieldState, int]]:
        key = state, move, memory, MOST_FORCED if depth else 1
        if key not in self._known:
            self._known[key] = [(chance, *end) for end, chance in self._ends(*key).items()]
        return self._known[key]

    def _ends(self, start: ShieldState, move: A, memory: int, longest: int) -> dict[tuple[ShieldState, int], float]:
        """Follows the forced transitions layer by layer. A path also ends where it violates the advice."""
        ends: dict[tuple[ShieldState, int], float] = defaultdict(float)
        longest = min(longest, start.steps_left or longest) if self._advice.skips_forced_states else 1
        layer, run = self._after({(start.state, memory): 1.0}, move), 1
        while layer:
            steps_left = None if start.steps_left is None else start.steps_left - run
            forced: _Layer[S] = {}
            for (state, memory), chance in layer.items():
                here = self.at(state, steps_left)
                if run < longest and len(here.actions) == 1 and self._advice.automaton.alive[memory]:
                    forced[state, memory] = chance
                else:
                    ends[here, memory] += chance
            self.work -= len(forced)
            if forced and self.work < 0:
                raise WorkLimitError("the shield has too many forced transitions to follow: lower the depth")
            layer = self._after(forced, None)
            run = longest if layer == forced else run + 1  # states that only loop stay as they are
        return ends

    def _after(self, layer: _Layer[S], move: A | None) -> _Layer[S]:
        """Makes one transition from each state of a layer: by `move`, or else by the state's only action."""
        model, reached = self._model, defaultdict[tuple[S, int], float](float)
        for (state, memory), chance in layer.items():
            for odds, after, _ in model.transitions(state, model.actions(state)[0] if move is None else move):
                reached[after, self._advice.read(memory, state, after)] += chance * odds
        return reached


class BudgetedPythonBackend(PythonBackend[ShieldState, Any]):
    """The Python back end on a model. Each question may take `effort` times the work of one at the root."""

    def __init__(self, model: CheckedMDP[Any, Any], advice: Advice[Any], effort: float) -> None:
        self.steps = ChoiceSteps(model, advice, effort)
        super().__init__(self.steps, advice)
        if model.sampled:
            self.name = self.odds_name = "sampled"

    def safe_moves(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> tuple[Any, ...]:
        self.steps.work = self.steps.budget
        return super().safe_moves(state, memory, steps_left, depth)
