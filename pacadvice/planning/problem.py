"""What the Planner is asked: a model with its options and advice, and the context of one decision in it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.labels import LabelAdvice, ModelFormula
from pacadvice.planning.mdp import MDP, CheckedMDP, SampledMDP, read_labels
from pacadvice.search.advice import NO_LIMIT, Advice, Monitor
from pacadvice.search.memory import GameMonitor
from pacadvice.search.search import A, S
from pacadvice.solver.automaton import START
from pacadvice.solver.temporal import FormulaError


class EpisodeStart(NamedTuple):
    """A state in which the episode can begin, and its limit on transitions."""

    state: Any
    steps: int | None


class ModelContext(NamedTuple):
    """All that one decision starts from."""

    state: Any
    steps_left: int | None = None  # the transitions before the episode is cut off
    memory: int = START  # of the selection advice
    start: EpisodeStart | None = None  # None if it is not known


@dataclass(frozen=True, eq=False)
class PlanningProblem(Generic[S, A]):
    """A model, the options of its search, and its two kinds of advice."""

    model: CheckedMDP[S, A]
    config: PlannerConfig
    selection: ModelFormula[S] | None
    simulation: ModelFormula[S]  # the same object if both kinds are the same, and "true" if there is none
    must_end: bool = False  # a policy that may never end is worth minus infinity
    from_python: bool = False  # notices name the library's arguments, and not the options of the command line

    @classmethod
    def over_labels(
        cls, mdp: MDP[S, A] | SampledMDP[S, A], config: PlannerConfig, labels: Collection[str] | None, **options: bool
    ) -> "PlanningProblem[S, A]":
        """Reads the advice over the MDP's labels. `labels` are all that there are, if that is known."""
        model = CheckedMDP(mdp, labelled=bool(config.selection_advice or config.simulation_advice))
        declared = None if labels is None else read_labels(labels, "labels")
        return cls.of(model, config, lambda text: LabelAdvice(text, model, declared), **options)

    @classmethod
    def of(
        cls, model: CheckedMDP[S, A], config: PlannerConfig, read: Callable[[str], ModelFormula[S]], **options: bool
    ) -> "PlanningProblem[S, A]":
        """Reads the advice with `read`, once if both kinds are the same. Raises FormulaError."""
        selection = read(config.selection_advice) if config.selection_advice else None
        if selection and config.simulation_advice == config.selection_advice:
            return cls(model, config, selection, selection, **options)
        simulation = read(config.simulation_advice or "true")
        automaton = simulation.advice.automaton
        letters = range(1 << len(automaton.atoms))
        # A trace may end after any letter, so within as many steps as there are states, all that can be reached is.
        if not automaton.can_accept(min(config.horizon, len(automaton.successor)), letters, letters):
            raise FormulaError(f"{simulation.text!r} can never hold within a horizon of {config.horizon}")
        return cls(model, config, selection, simulation, **options)

    @property
    def formulas(self) -> list[ModelFormula[S]]:
        return list(dict.fromkeys(filter(None, [self.selection, self.simulation])))

    @property
    def advice(self) -> Advice[S] | None:
        """The selection advice, which is what the episode is held to."""
        return self.selection.advice if self.selection else None

    def monitor(self) -> GameMonitor[S]:
        return GameMonitor(self.advice)

    def first_context(self, state: S, steps: int | None) -> ModelContext:
        """The context of the first decision of an episode that begins in a state."""
        return ModelContext(state, steps, self.monitor().start(state).memory, EpisodeStart(state, steps))

    def memory(self, context: ModelContext) -> int:
        """The context's memory. It is dropped if a newly met label has since given the formula another automaton."""
        alive = self.advice.automaton.alive if self.advice else ()
        return context.memory if context.memory < len(alive) and alive[context.memory] else START

    def selection_monitor(self, context: ModelContext) -> Monitor[S, A] | None:
        """A new monitor of the selection advice for one tree whose steps are transitions."""
        if not self.advice:
            return None
        return Monitor(self.advice, self.horizon(context), self.memory(context), context.steps_left or NO_LIMIT)

    def simulation_monitor(self, context: ModelContext) -> Monitor[S, A]:
        """The same for the simulation advice. If that is given apart, its trace is the path up to the horizon."""
        shared = self.selection_monitor(context) if self.simulation is self.selection else None
        return shared or Monitor(self.simulation.advice, self.horizon(context), START, self.horizon(context))

    def horizon(self, context: ModelContext) -> int:
        return min(self.config.horizon, context.steps_left or self.config.horizon)

    def option(self, name: str) -> str:
        """An option's name as the user gives it."""
        return f"`{name}`" if self.from_python else f"--{name}"

    def start_notices(self, context: ModelContext) -> Iterator[str]:
        if context.start and self.monitor().start(context.start.state).violations:
            yield "the first state of the episode already breaks the advice, which is then read anew from the next"

    def notices(self) -> Iterator[str]:
        for formula in self.formulas:
            yield from formula.notices()
        yield from self.model.notices.values()
