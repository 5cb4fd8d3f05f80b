"""A maze as a model, which `plan` and the library solve or search as they do any other."""

import ast
from functools import partial
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import built_in_layouts, layout_file, load_layout, parse_layout, position_text
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.planning.problem import PlanningProblem
from pacadvice.worlds.definition import ModelDefinition, ModelSpec
from pacadvice.worlds.maze_advice import CompiledMazeAdvice, MazeAdvice
from pacadvice.worlds.maze_mdp import MazeMDP
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.property_mdp import model_state
from pacadvice.worlds.registry import MAZE_PREFIX, is_model


class MazeWorld(ModelWorld):
    """Pac-Man with the Planner as its agent."""

    def __init__(self, spec: ModelSpec, start: Position) -> None:
        self.maze = maze = MazeMDP(start)
        name, steps = spec.model.removeprefix(MAZE_PREFIX), start.rules.max_steps
        definition = ModelDefinition(
            name, maze, [(1.0, maze.start)], steps, maze.label_names, maze.variables, hazard="caught"
        )
        super().__init__(spec, definition)

    def new_problem(self, config: PlannerConfig) -> PlanningProblem[Any, Any]:
        model = CheckedMDP(self.mdp, labelled=False)
        formula = MazeAdvice if self.query else CompiledMazeAdvice
        read = partial(formula, mdp=self.maze, model=model, horizon=config.horizon)
        return PlanningProblem.of(model, config, read, must_end=self.must_end)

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


def maze_spec(name: str, start: Position, given: ModelSpec) -> ModelSpec:
    """Returns the spec that asks the `given` question of a position. It holds the whole position as constants."""
    if unknown := given.constant_values():
        raise InputError(f"{name} is a maze, and has no constant {next(iter(unknown))}")
    ghosts = ",".join(start.rules.kinds) or "random"
    constants = f"layout={position_text(start)!r},ghosts={ghosts!r},{given.constants}"
    return given._replace(model=MAZE_PREFIX + name, constants=constants)


def load(spec: ModelSpec) -> ModelWorld:
    try:
        layout, ghosts = (str(ast.literal_eval(spec.constant_values()[name])) for name in ("layout", "ghosts"))
    except (KeyError, ValueError, SyntaxError):
        raise InputError(f"{spec.model}: its constants do not hold a layout and its ghosts") from None
    return MazeWorld(spec, parse_layout(layout).position(ghosts))
