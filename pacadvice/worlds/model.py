"""Any MDP as a World, with the Planner as its agent."""

import math
import pkgutil
import re
import uuid
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING, Any

from pacadvice.agents.episode import play_episode
from pacadvice.agents.stopwatch import Lap, Stopwatch
from pacadvice.files.errors import InputError, Notice
from pacadvice.files.users_code import locating_errors, split_name
from pacadvice.game.game import Game, Result
from pacadvice.game.maze import MOVE_NAMES, MOVES, neighbour
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.engine import PlannerEngine
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.mdp import CACHED, CheckedMDP
from pacadvice.planning.method import with_causes
from pacadvice.planning.problem import EpisodeStart, ModelContext, PlanningProblem
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.memory import AdviceReading, GameMonitor
from pacadvice.search.strategy import Strategy
from pacadvice.worlds.definition import HAZARD_WORDS, Grid, ModelDefinition
from pacadvice.worlds.model_position import EpisodeMonitor, ModelPosition, draw_outcome
from pacadvice.worlds.property_mdp import PropertyMDP, SearchState, model_state, property_over_labels
from pacadvice.worlds.spec import ModelSpec
from pacadvice.worlds.stopping import GIVE_UP, NEGLIGIBLE, may_stop
from pacadvice.worlds.table_digest import table_digest
from pacadvice.worlds.world import Ending, EpisodeSummary, TimedMove, Vocabulary, World

if TYPE_CHECKING:
    from pacadvice.planning.exact.region import Region

PLANNER_VERSION = 7  # raise it whenever the same settings and seed could give another move

_EXAMPLES = 4
_CACHED_FOR_PROGRAMS = 10_000  # states; a tenth of a search's, as a program may hold many models
# The states from which a model's labels and actions are learned, where it does not declare them: a second's work.
_SURVEYED_STATES = 10_000
_SURVEYED_SAMPLED_STATES = 200  # as each of their moves is drawn many times
_NO_USERS_CODE = nullcontext()
_NO_TIME = Lap(0.0, 0.0)


@lru_cache(maxsize=2)
def load_world(spec: ModelSpec) -> "ModelWorld":
    """Loads a model through the registry. Raises InputError."""
    load: Callable[[ModelSpec], ModelWorld] = pkgutil.resolve_name(f"pacadvice.worlds.{spec.kind().loader}")
    world = load(spec)
    if spec.board and world.definition.ranges is None:
        raise InputError("--board names the variables of a PRISM model")
    return world


class ModelWorld(World[ModelPosition, PlannerConfig]):
    """A model with the question that is asked of it.

    Given `objective`, that is the question. Otherwise it is the spec's property, read over the model's labels, or
    else the greatest sum of the model's rewards.
    """

    runs_users_mdp = False  # whether its transitions come from a user's code

    def __init__(self, spec: ModelSpec, definition: ModelDefinition, objective: PropertyMDP | None = None) -> None:
        self.spec, self.definition, self.name = spec, definition, definition.name
        if objective is None and (text := spec.property_text()):
            objective = property_over_labels(text, definition.mdp, definition.labels, loops_end=spec.for_learner)
        self.objective, self.query = objective, objective.query if objective else None
        self._question = self.query.text if self.query else ""
        self.mdp = objective or definition.mdp
        self.starts = [(odds, objective.begin(start) if objective else start) for odds, start in definition.starts]
        limits = [limit for limit in (objective.query.last if objective else None, spec.max_steps) if limit is not None]
        self.steps: int | None = min(limits, default=None if objective else definition.steps)
        self._file = split_name(spec.model)
        if objective and definition.steps and self.steps is None:
            own = f"{self.name} has a limit of {definition.steps:,} steps, which a property does not count"
            warnings.warn(f"{own}: bound it, as in F<={definition.steps}, or give --max-steps", Notice, 2)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ModelWorld) and (type(self), self.spec) == (type(other), other.spec)

    def __hash__(self) -> int:
        return hash(self.spec)

    def __reduce__(self) -> tuple[Callable[..., "ModelWorld"], tuple[Any, ...]]:
        # A worker loads the model for itself. That also defines the user's classes of state before any arrives.
        return load_world, (self.spec,)

    def __deepcopy__(self, _: object) -> "ModelWorld":
        return self  # it never changes

    def changed(self, **changes: Any) -> "ModelWorld":
        """Returns the same model with other fields in its spec. No file is read or run again."""
        spec = replace(self.spec, **changes)
        return self if spec == self.spec else self._with_spec(spec)

    def _with_spec(self, spec: ModelSpec) -> "ModelWorld":
        return type(self)(spec, self.definition)

    def config(self, *, states: int | None = None, **options: Any) -> PlannerConfig:
        """Checks the options of a command or a program. This kind of model gives the default budget of states."""
        return PlannerConfig().changed(states=self.spec.budget() if states is None else states, **options)

    @cached_property
    def checked(self) -> CheckedMDP[Any, Any]:
        return CheckedMDP(self.mdp, labelled=False, cached=_CACHED_FOR_PROGRAMS if self.spec.from_python else CACHED)

    @cached_property
    def survey(self) -> "Region[Any]":
        """The states nearest to the start."""
        from pacadvice.planning.exact.region import explore

        budget = _SURVEYED_SAMPLED_STATES if self.checked.sampled else _SURVEYED_STATES
        return explore(self.checked.choices, self.starts[0][1], budget)

    def all_actions(self) -> tuple[Any, ...]:
        """Returns the actions in the order in which a learner numbers them. A large model may have further ones."""
        return tuple(dict.fromkeys(action for state in self.survey.number for action in self.checked.actions(state)))

    def own_action(self, action: Any) -> Any:
        """Returns an action as the model's source has it, which need not be our name for it."""
        return action

    @cached_property
    def labels(self) -> Callable[[Any], frozenset[str]]:
        """Gives the labels of a state, if the model lists them."""
        return lru_cache(_CACHED_FOR_PROGRAMS)(self._labels)

    def _labels(self, state: Any) -> frozenset[str]:
        found = self.checked.labels(state) if hasattr(self.mdp, "labels") else None
        return found if isinstance(found, frozenset) else frozenset()

    def reward_names(self) -> list[str]:
        return ["reward"]

    def rewards(self, state: Any, action: Any) -> list[float]:
        """Returns the expected reward of a step for each of `reward_names`, whatever the property counts."""
        mdp: Any = self.definition.mdp
        outcomes = mdp.transitions(state, action) if mdp.actions(state) else []
        return [sum(odds * reward for odds, _, reward in outcomes)]

    def draw(self, state: Any, move: Any, seed: int, step: int) -> tuple[Any, float]:
        return draw_outcome(self.checked, state, move, seed, step)

    @property
    def sign(self) -> float:
        """The factor that turns a return into the answer to the property."""
        return -1.0 if self.objective and not self.objective.query.maximum else 1.0

    @property
    def must_end(self) -> bool:
        return bool(self.query and self.query.must_end)

    @property
    def skips_forced_moves(self) -> bool:
        """Whether a game's positions are only those with a choice. `step` goes on counting transitions."""
        return False

    def initial_score(self, start: Any) -> float:
        """The score before the first step: `F` holds at once in its target, and `G` holds until it is violated."""
        if not self.objective or self.objective.query.measure != "P":
            return 0.0
        return self.sign if self.objective.has_arrived(start) != self.objective.query.complement else 0.0

    def answer(self, position: ModelPosition) -> float:
        return self.sign * position.score + 0.0

    def locating_errors(self) -> AbstractContextManager[None]:
        """Turns an exception in a user's Python file into an InputError with its line."""
        return locating_errors(self._file[0]) if self._file else _NO_USERS_CODE

    def with_default_advice(self, config: PlannerConfig) -> PlannerConfig:
        """Adds the advice to avoid the model's hazard, if there is one and no other advice is given."""
        if self.definition.hazard and config.selection_advice is config.simulation_advice is None:
            return config.changed(advice=f"G !{self.definition.hazard}")
        return config

    def dialect_notices(self, config: PlannerConfig) -> list[str]:
        """Returns a notice for each way met so far in which another tool would answer differently."""
        return []

    def new_problem(self, config: PlannerConfig, labels: Collection[str] | None = None) -> PlanningProblem[Any, Any]:
        """Reads the advice. `labels` are all that there are, if the model does not say. Raises FormulaError."""
        declared = labels if self.definition.labels is None else self.definition.labels
        return PlanningProblem.over_labels(self.mdp, config, declared, **self._problem_options)

    @property
    def _problem_options(self) -> dict[str, bool]:
        return {"must_end": self.must_end, "from_python": self.spec.from_python}

    def new_evaluator(self, problem: PlanningProblem[Any, Any]) -> Evaluator[Any, Any]:
        if problem.config.terminal_expression is not None:
            raise InputError("--terminal-reward is an expression over the variables of a PRISM model")
        return Evaluator(problem)

    def new_engine(self, config: PlannerConfig) -> PlannerEngine[Any, Any]:
        """Checks the settings against the model, and solves nothing yet."""
        return PlannerEngine(self.new_evaluator(_cached_problem(self, config)))

    def engine(self, config: PlannerConfig) -> PlannerEngine[Any, Any]:
        return _cached_engine(self, config)

    def context(self, position: ModelPosition, memory: int) -> ModelContext:
        return ModelContext(position.state, position.steps_left, memory, EpisodeStart(self.starts[0][1], self.steps))

    def begin(self, seed: int) -> Game[ModelPosition]:
        odds, states = zip(*self.starts, strict=True)
        state = Random(f"start {seed}").choices(states, odds)[0]
        with self.locating_errors():
            return Game.begin(ModelPosition.at(self, state, 0, self.initial_score(state)), seed)

    def for_seed(self, seed: int) -> "ModelWorld":
        name_for_seed = self.definition.name_for_seed
        return load_world(replace(self.spec, model=name_for_seed(seed))) if name_for_seed else self

    def result(self, game: Game[ModelPosition], config: PlannerConfig, *, forfeited: bool = False) -> Result:
        total = game.now.score
        if config.discount < 1:
            rewards = (after.score - before.score for before, after in pairwise(game.positions))
            total = game.start.score + sum(reward * config.discount**step for step, reward in enumerate(rewards))
        return Result(game.now.outcome, self.sign * total + 0.0, 0, game.steps)

    @cached_property
    def table_digest(self) -> str | None:
        with self.locating_errors():
            return table_digest(CheckedMDP(self.definition.mdp, labelled=False), self.definition.starts)

    @property
    def can_resume(self) -> bool:
        """Whether stored episodes can be shown to be of this very model."""
        return not self.definition.is_external or self.table_digest is not None

    def identity(self, config: PlannerConfig) -> dict[str, Any]:
        model = self.spec.stored() | {"digest": self.definition.digest}
        if self.query and self.query.file:
            model["property_digest"] = self.query.file.digest
        if self.definition.is_external:
            model |= {"table": self.table_digest or f"unknown {uuid.uuid4()}", "steps": self.steps}
        return {"agent_version": PLANNER_VERSION, "model": model, "settings": config.stored()}

    def warm_up(self, config: PlannerConfig) -> None:
        with self.locating_errors():
            start = ModelPosition.at(self, self.starts[0][1])
            self.engine(config).warm_up(self.context(start, self.monitor(config).start(start.state).memory))

    def decide(
        self,
        position: ModelPosition,
        memory: int,
        config: PlannerConfig,
        seed: int,
        progress: Progress | None = None,
    ) -> Decision[Any, Any]:
        with self.locating_errors():
            decision = self.engine(config).decide(self.context(position, memory), seed, progress)
        return with_causes(decision, self.ending)

    def play(self, game: Game[ModelPosition], config: PlannerConfig) -> Iterator[TimedMove[ModelPosition]]:
        engine, monitor = self.engine(config), self.monitor(config)
        engine.approximations.clear()  # they are kept with each episode, as it may be played in another process

        def choose(position: ModelPosition, reading: AdviceReading, seed: int) -> tuple[str, Lap] | None:
            context = self.context(position, reading.memory)
            if may_stop(engine, context, position.step, has_violated=reading.violations > 0):
                return None
            if len(position.moves) == 1:
                return position.moves[0], _NO_TIME
            stopwatch = Stopwatch()
            return engine.move(context, seed), stopwatch.read()

        with self.locating_errors():
            for position, lap in play_episode(game, monitor, choose):
                yield TimedMove(position, lap, lap.wall)

    def play_randomly(self, seed: int, config: PlannerConfig) -> Result | None:
        """Plays an episode with uniformly random moves. None means that it had no limit, and was given up."""
        game, rng = self.begin(seed), Random(f"random {seed}")

        def is_final(now: ModelPosition) -> bool:
            """Whether the return can no longer change."""
            if config.discount**now.step <= NEGLIGIBLE:
                return True
            return len(now.moves) == 1 and self.checked.outcomes(now.state, now.moves[0]).listed == [(now.state, 0)]

        def choose(now: ModelPosition, *_: object) -> tuple[str, None] | None:
            is_given_up = self.steps is None and now.step == GIVE_UP
            return None if is_given_up or is_final(now) else (rng.choice(now.moves), None)

        played = [move.position for move in play_episode(game, GameMonitor(None), choose)]
        game = Game(seed, (game.start, *played))
        return self.result(game, config) if game.now.over or is_final(game.now) else None

    def summarise(self, game: Game[ModelPosition], config: PlannerConfig) -> EpisodeSummary:
        visits, met = Counter(position.state for position in game.positions[:-1]), set[str]()
        with self.locating_errors():
            for state in {*visits, game.now.state} if hasattr(self.mdp, "labels") else ():
                labels = self.checked.labels(state)
                known = self.definition.labels or (labels if isinstance(labels, frozenset) else ())
                met.update(name for name in known if name in labels)
            choices = sum(times for state, times in visits.items() if len(self.checked.actions(state)) > 1)
        return EpisodeSummary(choices, sorted(met), list(self.engine(config).approximations))

    def explain(self, position: ModelPosition, memory: int, config: PlannerConfig, move: str) -> Strategy:
        with self.locating_errors():
            return self.engine(config).explain(self.context(position, memory), move)

    def rerun(
        self, position: ModelPosition, memory: int, config: PlannerConfig, seed: int, formula: str
    ) -> Rerun[Any, Any]:
        with self.locating_errors():
            return self.engine(config).rerun(self.context(position, memory), seed)

    def unfolding(
        self, position: ModelPosition, memory: int, config: PlannerConfig, formula: str
    ) -> Unfolding[Any, Any] | None:
        with self.locating_errors():
            return self.engine(config).unfolding(self.context(position, memory))

    def monitor(self, config: PlannerConfig) -> GameMonitor[Any]:
        return EpisodeMonitor(_cached_problem(self, config).advice, self.locating_errors)

    def violations(self, game: Game[ModelPosition], config: PlannerConfig) -> int:
        """An episode that would go on for ever has failed what is still due when it is stopped."""
        monitor = self.monitor(config)
        if not monitor.advice:
            return 0
        memory, violations = monitor.read(game.positions)
        if game.now.over or monitor.may_end(memory):
            return violations
        if game.now.step % GIVE_UP:
            return violations + 1
        played = self.engine(config).whole_policy(self.context(game.now, memory))  # it was only given up
        return violations + (played is not None and played.outlook() == "never_done")

    def agent_name(self, config: PlannerConfig) -> str:
        return "planner with advice" if config.selection_advice or config.simulation_advice else "planner"

    def without_advice(self, config: PlannerConfig) -> PlannerConfig:
        return config.changed(advice=None)

    def check_advice(self, formula: str, config: PlannerConfig) -> None:
        self.new_engine(config.changed(advice=formula))

    def example_advice(self) -> Mapping[str, str]:
        labels = [name if name.isidentifier() else f'"{name}"' for name in self.definition.labels or ()][:_EXAMPLES]
        return {"none": ""} | {f"never {name}": f"G !{name}" for name in labels if name not in ("goal", "done")}

    @property
    def atoms(self) -> str:
        return ", ".join(self.definition.labels or ()) or "the labels that your model gives"

    @cached_property
    def vocabulary(self) -> Vocabulary:
        words = Vocabulary(step="move" if self.skips_forced_moves else "step")
        if self.query and self.query.complement:
            return replace(words, endings={"loss": "violated", "win": "kept"})
        if self.query and self.query.target:
            is_chance = self.query.measure == "P" and self.query.maximum
            return replace(words, reward_is_arrival=is_chance, endings={"loss": "missed", "win": "target"})
        hazard = self.definition.hazard
        return replace(words, endings={"loss": hazard, "win": "goal"}) if hazard else words

    @property
    def board(self) -> Grid | None:
        return self.definition.grid

    @property
    def description(self) -> str:
        if self.definition.description and (self.definition.aim or not self.spec.property):
            return self.definition.description
        return f"The aim: {self._question or 'the greatest return'}."

    @property
    def subtitle(self) -> str:
        negated = "values are negated, so more is better" if self.sign < 0 else None
        return ",  ".join(filter(None, [self.definition.aim or self._question, negated]))

    def ending(self, state: Any) -> Ending | None:
        if type(state) is SearchState:
            if state.actions:
                return None
            return self.ending(state.state) or ("loss" if state.absorbed else "limit")
        with self.locating_errors():
            if self.checked.actions(state):
                return None
            if self.objective and self.objective.query.target:
                return "win" if self.objective.has_arrived(state) != self.objective.query.complement else "loss"
            if self.definition.hazard:
                return "loss" if self.definition.hazard in self.checked.labels(state) else "win"
        return "end"

    def variables(self, state: Any) -> dict[str, str]:
        """The model's labels follow its variables."""
        with self.locating_errors():
            labels = self.checked.labels(state)
        rows = {name: _as_text(value) for name, value in self.definition.variables(model_state(state)).items()}
        if self.definition.labels is None:
            return rows | {"labels": " ".join(sorted(labels)) if isinstance(labels, frozenset) else ""}
        return rows | {f'"{name}"': "yes" if name in labels else "no" for name in self.definition.labels}

    def describe_step(self, move: str, before: Any, after: Any) -> str:
        old, new = (self.definition.variables(model_state(state)) for state in (before, after))
        changes = ", ".join(f"{name} = {value}" for name, value in new.items() if old.get(name) != value)
        return f"{move}: {changes or 'nothing changes'}"

    def describe_outcome(self, move: str, before: Any, after: Any) -> str:
        if not (board := self.board):
            return super().describe_outcome(move, before, after)
        start, end = board.cell(before), board.cell(after)
        way = next((MOVE_NAMES[heading] for heading in MOVES if neighbour(start, heading) == end), None)
        if way:
            text = f"it moves {way}" if end == board.destination(start, move) else f"it slips {way}"
        else:
            text = "it stays where it is" if start == end else f"it lands on row {end[0]}, column {end[1]}"
        if board.opponent_cells(before) == board.opponent_cells(after):
            return text
        return "the others move" if end == board.destination(start, move) else f"{text} as the others move"

    def describe_breach(self, advice: str, state: Any) -> str:
        with self.locating_errors():
            labels = self.checked.labels(state)
        named = [name for name in self.definition.labels or () if name in re.findall(r"\w+", advice) and name in labels]
        if (hazard := self.definition.hazard) in named and hazard in HAZARD_WORDS:
            return HAZARD_WORDS[hazard]
        return f"“{'” and “'.join(named)}” {'hold' if named[1:] else 'holds'}" if named else ""

    def outcome_odds(self, state: Any, move: str, config: PlannerConfig) -> dict[Any, float] | None:
        """A step of the compiled search takes in the forced transitions after it, so its odds are not the move's."""
        if type(state) is SearchState or self.checked.sampled:
            return None
        odds: defaultdict[Any, float] = defaultdict(float)
        with self.locating_errors():
            for chance, after, _ in self.checked.transitions(state, move):
                odds[after] += chance
        return dict(odds)

    def describe_end(self, position: ModelPosition) -> str:
        ending = self.ending(position.state)
        how = self.vocabulary.endings[ending] if ending else "out of steps"
        with self.locating_errors():
            if (hazard := self.definition.hazard) and hazard in self.checked.labels(position.state):
                how = hazard
        when = f"{self.vocabulary.step} {position.moves_made:,}"
        return f"Over after {when} ({how}), with a result of {self.answer(position):g}."

    def status(self, position: ModelPosition) -> dict[str, str]:
        result = {"RESULT": f"{self.answer(position):.6g}"}
        if self.skips_forced_moves:
            return {"MOVE": str(position.moves_made)} | result
        return {"STEP": f"{position.step}/{self.steps}" if self.steps else str(position.step)} | result


@lru_cache(maxsize=3)
def _cached_engine(world: ModelWorld, config: PlannerConfig) -> PlannerEngine[Any, Any]:
    engine = world.new_engine(config)
    for _, start in world.starts[:1]:  # a program's MDP need not say where it starts
        with world.locating_errors():
            engine.prepare(engine.problem.first_context(start, world.steps))
    return engine


@lru_cache(maxsize=8)
def _cached_problem(world: ModelWorld, config: PlannerConfig) -> PlanningProblem[Any, Any]:
    """An engine and the monitors of its episodes share one reading of the advice."""
    return world.new_problem(config)


def _as_text(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) and math.isfinite(value) else f"{value!s:.40}"
