"""Students' folders for the tests, and a very small stand-in for the course's engine."""

import csv
import json
import re
import textwrap
from pathlib import Path

ENGINE = {
    "game": """
        class Agent:
            pass

        class Configuration:
            def __init__(self, pos, direction):
                self.pos, self.direction = pos, direction
    """,
    "layout": """
        class Layout:
            def __init__(self, rows):
                self.marks = {(x, y): mark for y, row in enumerate(reversed(rows)) for x, mark in enumerate(row)}
                self.width, self.height, self.numGhosts = len(rows[0]), len(rows), 0
                self.agentPositions = [(TAGS[mark], at) for at, mark in self.marks.items() if mark in TAGS]

        TAGS = {"P": True, "G": False}
    """,
    "pacman": """
        from types import SimpleNamespace

        STEPS = {"North": (0, 1), "South": (0, -1), "East": (1, 0), "West": (-1, 0)}

        class GameState:
            def initialize(self, layout, ghosts):
                assert [tag for tag, _ in layout.agentPositions] == [type(layout).__init__.__globals__["TAGS"][mark]
                    for mark in "P" + "G" * ghosts]
                self.marks = layout.marks
                food = [[self.marks[x, y] == "." for y in range(layout.height)] for x in range(layout.width)]
                figures = [SimpleNamespace(scaredTimer=0) for _ in layout.agentPositions]
                self.data = SimpleNamespace(food=food, capsules=[], agentStates=figures)

            def getPacmanPosition(self):
                return self.data.agentStates[0].configuration.pos

            def getLegalActions(self):
                x, y = self.getPacmanPosition()
                return [name for name, (dx, dy) in STEPS.items() if self.marks[x + dx, y + dy] != "%"]
    """,
}
CORRIDOR = "%%%%%%%%\n%  P  .%\n%%%%%%%%\n"  # three steps east win it
EAST = "def move(position): return 'E'"
WEST_AND_BACK = "def move(position): return 'W' if 'W' in position.moves else 'E'"  # never wins


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")


def snake_case(text):
    return re.sub(r"\b[a-z]+(?:[A-Z][a-z]+)+\b", lambda name: re.sub("(?=[A-Z])", "_", name[0]).lower(), text)


def write_engine(folder, change=lambda text: text):
    for name, text in ENGINE.items():
        write(Path(folder, f"{name}.py"), change(text))


def bench(run, agent, *more, games=2, jobs=1):
    """Plays in the corridor, and returns the rows of results by the agents' names."""
    write("corridor.lay", CORRIDOR)
    limit = () if "--max-steps" in more else ("--max-steps", "12")
    options = "--games", str(games), "--jobs", str(jobs), *limit, "--json"
    return {
        row["agent"]: row
        for row in json.loads(run("bench", "corridor.lay", "--agent", agent, *options, *more))["results"]
    }


def ranking(folder="marks"):
    return list(csv.DictReader(Path(folder, "ranking.csv").read_text(encoding="utf-8-sig").splitlines()))
