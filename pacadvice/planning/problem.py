"""What the Planner is asked: a model with its settings and advice, and the context of one decision in it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.labels import LabelAdvice, ModelFormula
from pacadvice.planning.mdp import MDP, CheckedMDP, SampledMDP, read_labels
from pacadvice.search.advice import Advice
from pacadvice.search.memory import NOTHING_DUE, GameMonitor, Memory
from pacadvice.search.search import A, S
from pacadvice.solver.automaton import START


@dataclass(frozen=True, eq=False)
class EpisodeStart:
    """The states in which an episode can begin, and its limit on transitions. It is compared by identity."""

    states: tuple[Any, ...]
    steps: int | None


class ModelContext(NamedTuple):
    """All that one decision starts from."""

    state: Any
    steps_left: int | None = None  # the transitions before the episode is cut off
    memory: Memory = NOTHING_DUE
    start: EpisodeStart | None = None  # None if the episode begins here, with nothing read


@dataclass(frozen=True, eq=False)
class PlanningProblem(Generic[S, A]):
    """A model, the settings of its search, and its two kinds of advice."""

    model: CheckedMDP[S, A]
    config: PlannerConfig
    selection: ModelFormula[S] | None
    simulation: ModelFormula[S]  # "true" if there is no simulation advice
    must_end: bool = False  # a policy that may never end is worth minus infinity
    from_python: bool = False  # notices name the arguments of `Planner`, and not the options of the command line

    @classmethod
    def over_labels(
        cls,
        mdp: MDP[S, A] | SampledMDP[S, A],
        config: PlannerConfig,
        labels: Collection[str] | None = None,
        **options: bool,
    ) -> "PlanningProblem[S, A]":
        """Reads the advice over the MDP's labels. `labels` are all that there are, if that is known."""
        model = CheckedMDP(mdp, labelled=bool(config.selection_advice or config.simulation_advice))
        declared = None if labels is None else read_labels(labels, "labels")
        return cls.of(model, config, lambda text: LabelAdvice(text, model, declared, config.horizon), **options)

    @classmethod
    def of(
        cls, model: CheckedMDP[S, A], config: PlannerConfig, read: Callable[[str], ModelFormula[S]], **options: bool
    ) -> "PlanningProblem[S, A]":
        """Reads the advice with `read`, once if both kinds are the same. Raises FormulaError."""
        simulation = read(config.simulation_advice or "true")
        if not config.selection_advice:
            selection = None
        elif config.selection_advice == config.simulation_advice:
            selection = simulation
        else:
            selection = read(config.selection_advice)
        return cls(model, config, selection, simulation, **options)

    @property
    def formulas(self) -> list[ModelFormula[S]]:
        return list(dict.fromkeys(filter(None, [self.selection, self.simulation])))

    @property
    def advice(self) -> tuple[Advice[S] | None, Advice[S] | None]:
        """The selection advice and the simulation advice, each if there is any."""
        simulation = self.simulation.advice if self.config.simulation_advice else None
        return self.selection.advice if self.selection else None, simulation

    def monitor(self) -> GameMonitor[S]:
        return GameMonitor(*self.advice)

    def memory(self, context: ModelContext) -> Memory:
        """The context's memory. It is dropped if a newly met label has since given a formula a smaller automaton."""
        for formula, memory in zip((self.selection, self.simulation), context.memory, strict=True):
            if memory != START and not (formula and memory < len(formula.advice.automaton.successor)):
                return NOTHING_DUE
        return context.memory

    def horizon(self, context: ModelContext) -> int:
        return min(self.config.horizon, context.steps_left or self.config.horizon)

    def notices(self) -> Iterator[str]:
        for formula in self.formulas:
            yield from formula.notices()
        yield from self.model.notices.values()
