"""The kinds of model that a name can stand for. To add one, see examples/extending/corridor.py.

This module loads no model code, so `--help` can list the kinds at once.
"""

import re
from pathlib import Path
from typing import NamedTuple


class WorldKind(NamedTuple):
    """How the names of one kind of model are recognised and loaded."""

    pattern: str  # a regular expression for the whole name
    loader: str  # "module:function" under pacadvice.worlds; the function turns a ModelSpec into a ModelWorld
    usage: str  # for --help
    runs_code: bool = True  # whether loading may run a user's code, which opening a file must never do
    menu: tuple[str, str, str] | None = None  # a name to offer in the window, with its title and a note
    states: int | None = None  # the most that are solved without a window, if that is not the Planner's default
    takes_labels: bool = False  # whether a program may give its labels as a function


# Files in other formats are among these so that they are refused by name.
PRISM = WorldKind(
    r".*\.(prism|nm|pm|sm|jani|drn|umb|tra)",
    "prism.load:load",
    "a file in the PRISM language",
    runs_code=False,
    states=2_500_000,  # solving so many takes nearly 2 GB; a window has a smaller budget, as somebody waits there
)

# These are not told by their names. A maze is a model only for `plan` and the library; elsewhere it is Pac-Man's world.
MAZE = WorldKind("", "maze_model:load", "a maze", runs_code=False, states=300_000)
MDP_OBJECT = WorldKind("", "python_file:load_object", "an MDP object", takes_labels=True)

# The first kind whose pattern matches is taken.
WORLD_KINDS = [
    WorldKind(r"lake(s|:.*)?", "lake:load", "lake, lake:N", False, ("lake", "frozen lake", "no ghosts, slippery ice")),
    WorldKind("crossing", "crossing:load", "crossing", False, ("crossing", "road crossing", "far too large to solve")),
    WorldKind(r"gym:[^:]*", "gym:load", "gym:NAME", runs_code=False, takes_labels=True),
    WorldKind(r"gym:.*", "gym:load", "gym:MODULE:NAME", takes_labels=True),  # Gymnasium imports that module
    WorldKind(r".*\.py(:\w*)?", "python_file:load", "FILE.py:NAME", takes_labels=True),
    PRISM,
]


def kind_of(name: str) -> WorldKind:
    """Returns the kind of a model. A name of no other kind is taken for a PRISM file, whatever its suffix."""
    return _matching_kind(name) or PRISM


def is_model(name: str) -> bool:
    """Whether a name stands for a model, and not for a maze or a replay. A file wins over a built-in model's name."""
    return _matching_kind(name) is not None and not (name.isalnum() and Path(name).is_file())


def _matching_kind(name: str) -> WorldKind | None:
    return next((kind for kind in WORLD_KINDS if re.fullmatch(kind.pattern, name, re.IGNORECASE)), None)
