"""What names a model and the question about it, whether a command, the window or a program asks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pacadvice.planning.config import STATES
from pacadvice.worlds.constants import constants_text
from pacadvice.worlds.prism_language.property_text import PropertyText, find_property
from pacadvice.worlds.registry import WorldKind, kind_of


@dataclass(frozen=True)
class ModelSpec:
    """A model and the question about it. Another process can load the same world from it."""

    model: str
    property: str | None = None
    constants: Mapping[str, Any] = field(default_factory=dict, hash=False)
    max_steps: int | None = None
    board: tuple[str, ...] = ()  # for a PRISM model: ROW,COLUMN of the player, and then of each further figure
    by_choices: bool = False  # on a PRISM model's board, a move takes in the forced transitions after it
    default_limit: bool = True  # a PRISM model that has no property and no `max_steps` gets a limit on steps
    for_learner: bool = False  # every move is a choice, and a state that can only loop ends the episode
    from_python: bool = False  # notices name the library's arguments, and Gymnasium's actions stay numbers

    # What a name does not decide. Specs do not compare these, so one that has any also has a `token` of its own.
    source: Any = field(default=None, compare=False)  # a maze's start, an MDP, an environment, or a file's text
    source_kind: WorldKind | None = field(default=None, compare=False)
    labels: Callable[[Any], Any] | None = field(default=None, compare=False)
    token: str = ""

    def kind(self) -> WorldKind:
        return self.source_kind or kind_of(self.model)

    def budget(self) -> int:
        """Returns the most states that a command or a program solves, unless it is told otherwise."""
        return self.kind().states or STATES

    def stored(self) -> dict[str, Any]:
        """Returns what decides an episode, as files hold it."""
        constants = constants_text(self.constants)
        return {"model": self.model, "property": self.property, "constants": constants, "max_steps": self.max_steps}

    def property_text(self) -> PropertyText | None:
        return None if self.property is None else find_property(self.property, self.constants)

    def model_constants(self) -> dict[str, Any]:
        """Returns the constants for the model, which are those that a properties file does not declare."""
        text = self.property_text()
        return {name: value for name, value in self.constants.items() if not text or name not in text.constants}
