"""A maze as a model, which `plan` and the library solve or search as they do any other."""

from collections.abc import Collection
from functools import partial
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import built_in_layouts, fingerprint, layout_file, load_layout
from pacadvice.game.maze import MOVE_NAMES, MOVES, STAY
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.planning.problem import PlanningProblem
from pacadvice.worlds.definition import ModelDefinition
from pacadvice.worlds.maze_advice import MazeAdvice, MazeEvaluator
from pacadvice.worlds.maze_mdp import MazeMDP, MazeState
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.property_mdp import model_state
from pacadvice.worlds.registry import is_model
from pacadvice.worlds.spec import ModelSpec


class MazeWorld(ModelWorld):
    """Pac-Man with the Planner as its agent. The spec's source is the position in which the game begins."""

    def __init__(self, spec: ModelSpec) -> None:
        self.maze = maze = MazeMDP(spec.source)
        definition = ModelDefinition(
            spec.model,
            maze,
            [(1.0, maze.start)],
            maze.rules.max_steps,
            labels=maze.label_names,
            variables=maze.variables,
            state_with=maze.state_with,
            hazard="caught",
            digest=f"{fingerprint(spec.source)} {' '.join(maze.rules.kinds)}",
        )
        super().__init__(spec, definition)

    def _with_spec(self, spec: ModelSpec) -> ModelWorld:
        return MazeWorld(spec)

    def all_actions(self) -> tuple[Any, ...]:
        return (*MOVES, STAY) if self.maze.rules.name == "classic" else MOVES

    def move_name(self, move: Any) -> str:
        return MOVE_NAMES[move] if move in MOVE_NAMES else str(move)

    def draw(self, state: Any, move: Any, seed: int, step: int) -> tuple[Any, float]:
        """The game itself is played, so a seed gives the ghosts of `bench` and of the window."""
        if self.query:
            return super().draw(state, move, seed, step)
        after = Position(self.maze.rules, state, step).after(move, seed)
        return MazeState.after_step(state, after.state), float(after.score)

    def new_problem(self, config: PlannerConfig, labels: Collection[str] | None = None) -> PlanningProblem[Any, Any]:
        model = CheckedMDP(self.mdp, labelled=False)
        return PlanningProblem.of(model, config, partial(MazeAdvice, mdp=self.maze), **self._problem_options)

    def new_evaluator(self, problem: PlanningProblem[Any, Any]) -> Evaluator[Any, Any]:
        for_any_model = super().new_evaluator(problem)
        return for_any_model if self.query else MazeEvaluator(problem, self.maze)

    def as_pacman(self, episode: Game[ModelPosition]) -> Game:
        """Returns the game of Pac-Man that an episode is. Under a property, the episode may go on after its end."""
        positions = [self.maze.position]
        for played in episode.positions[1:]:
            now, state = positions[-1], model_state(played.state)
            if now.over:
                break
            replies = (after for after, _ in now.rules.successors(now.state, state.heading))
            positions.append(now.followed_by(next(after for after in replies if after[:5] == state[:5])))
        return Game(episode.seed, tuple(positions))


def is_maze(name: str) -> bool:
    """Whether a name stands for a maze. A file whose suffix does not tell is one if it reads as one."""
    if is_model(name):
        return False
    file = layout_file(name)
    if name in built_in_layouts() or file is None or file.suffix.lower() == ".lay":
        return True  # where there is no such file, the message for a maze suggests a name
    try:
        load_layout(name)
    except InputError:
        return False
    return True


def load(spec: ModelSpec) -> ModelWorld:
    if unknown := spec.model_constants():
        raise InputError(f"{spec.model} is a maze, and has no constant {next(iter(unknown))}")
    return MazeWorld(spec)
