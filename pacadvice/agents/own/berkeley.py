"""Running an agent that was written for Berkeley's Pac-Man course, or for a fork of it."""

import importlib
import importlib.util
import re
import sys
from pathlib import Path
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.game.maze import OFFSET, STAY, Cell, Heading

DIRECTIONS: dict[Heading, str] = {"N": "North", "S": "South", "E": "East", "W": "West", STAY: "Stop", None: "Stop"}

_RAISES = re.compile("raiseNotDefined|raise_not_defined|NotImplemented(Error)?|Exception|exit")


def spelling(owner: Any, name: str) -> str:
    """Returns a name of the course's as an object or a class spells it: some forks write `get_action`."""
    snake_case = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)
    for scope in (owner, *(owner if isinstance(owner, type) else type(owner)).__mro__):
        for candidate in (name, snake_case):
            if candidate in getattr(scope, "__dict__", ()):
                return candidate
    return name


def _optional_method(agent: Any, name: str) -> Any:
    """Returns a method that an agent need not have. A fork's base `Agent` may have a stub of it that only raises."""
    name = spelling(agent, name)
    method = getattr(agent, name, None)
    owner = next((base for base in type(agent).__mro__ if name in vars(base)), None)
    if owner and owner is not type(agent) and owner.__name__ == "Agent":
        names = getattr(getattr(method, "__code__", None), "co_names", ())
        return None if any(map(_RAISES.fullmatch, names)) else method
    return method


def _engine_module(name: str, needed: str, packages: list[str], path: Path) -> Any:
    """Imports a module of the course's engine from the first package in which it has the class that is needed."""
    for package in dict.fromkeys(packages):
        full_name = f"{package}.{name}".removeprefix(".")
        if importlib.util.find_spec(full_name) and hasattr(module := importlib.import_module(full_name), needed):
            return module
    cause = f"an agent with `getAction` needs the course's code beside it, and {name}.py is missing"
    raise InputError.at(str(path), None, cause)


class CourseAgent:
    """Adapts a course agent. Each position becomes a `GameState` of the user's own copy of the course code."""

    def __init__(self, agent: Any, path: Path, folders: list[Path]) -> None:
        # The engine is where the agent imported it from, or else at the top level, or else in a sub-package.
        imported = [name.rpartition(".")[0] for name in sys.modules if re.fullmatch(r"(\w+\.)?(pacman|game)", name)]
        beside = [file.parent.name for folder in folders for file in sorted(folder.glob("*/game.py"))]
        packages = [name for name in (*imported, "", *filter(str.isidentifier, beside)) if name != "pacadvice"]
        self._pacman = _engine_module("pacman", "GameState", packages, path)
        self._game = _engine_module("game", "Configuration", packages, path)
        self._layouts = _engine_module("layout", "Layout", packages, path)
        self._get_action = getattr(agent, spelling(agent, "getAction"))
        self._register, self._observe, self._final = (
            _optional_method(agent, name) for name in ("registerInitialState", "observationFunction", "final")
        )
        training = str(getattr(agent, spelling(agent, "numTraining"), None))
        self.training = int(training) if training.isdecimal() else None  # the games that it expects to learn from

    def begin(self, position: Position) -> None:
        maze, state = position.maze, position.state
        self._facing: Heading = None  # Pac-Man keeps his direction while he stands still
        # The course code needs a closed maze, so one with tunnels gets a wall around it.
        self._border = int(any(r in (0, maze.height - 1) or c in (0, maze.width - 1) for r, c in maze.floor))
        self._top, self._start = maze.height - 1 + self._border, state
        marks = dict.fromkeys(maze.floor, " ") | dict.fromkeys(state.pills, ".") | dict.fromkeys(state.capsules, "o")
        rows, columns = (range(-self._border, side + self._border) for side in (maze.height, maze.width))
        layout = self._layout = self._layouts.Layout(["".join(marks.get((r, c), "%") for c in columns) for r in rows])
        # The starts are set directly, because in a layout's text two figures cannot share a cell.
        starts = spelling(layout, "agentPositions")
        (as_pacman, _), (as_ghost, _) = getattr(self._layouts.Layout(["%%%%", "%PG%", "%%%%"]), starts)  # forks differ
        homes = [(as_ghost, self._point(ghost.home or ghost.cell)) for ghost in state.ghosts]
        setattr(layout, starts, [(as_pacman, self._point(state.pacman)), *homes])
        setattr(layout, spelling(layout, "numGhosts"), len(homes))
        if self._register:
            self._register(self._game_state(position))

    def move(self, position: Position) -> Any:
        state = self._game_state(position)
        return self._get_action(self._observe(state) if self._observe else state)

    def end(self, position: Position) -> None:
        if self._final:
            self._final(self._game_state(position))

    def _point(self, cell: Cell) -> tuple[int, int]:
        return cell[1] + self._border, self._top - cell[0]

    def _game_state(self, position: Position) -> Any:
        state, game_state = position.state, self._pacman.GameState()
        getattr(self._pacman.GameState, "explored", set()).clear()  # it would keep every state ever searched
        game_state.initialize(self._layout, len(state.ghosts))
        data = game_state.data
        data.score, data._win, data._lose = float(position.score), state.outcome == "win", state.outcome == "loss"
        capsules = set(map(self._point, state.capsules))
        data.capsules = [point for point in data.capsules if point in capsules]
        for x, y in map(self._point, self._start.pills - state.pills):
            data.food[x][y] = False
        self._facing = self._facing if state.heading == STAY else state.heading
        pacman, *ghosts = data.agentStates if hasattr(data, "agentStates") else data.agent_states
        pacman.configuration = self._game.Configuration(self._point(state.pacman), DIRECTIONS[self._facing])
        for figure, ghost in zip(ghosts, state.ghosts, strict=True):
            (x, y), (down, right) = self._point(ghost.cell), OFFSET[ghost.heading or STAY]
            behind = 0.5 if ghost.between else 0.0
            point = (x - behind * right, y + behind * down) if ghost.heading else (x, y)
            figure.configuration = self._game.Configuration(point, DIRECTIONS[ghost.heading])
            setattr(figure, "scaredTimer" if hasattr(figure, "scaredTimer") else "scared_timer", ghost.timer)
        return game_state
