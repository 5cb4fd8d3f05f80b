"""A puzzle as a value, and as JSON. This module loads no solver, so the window can show a puzzle at once."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from pacadvice.game.game import Position
from pacadvice.game.layout import parse_layout, position_text
from pacadvice.game.maze import Move

Kind = Literal["escape", "clear", "catch"]
KINDS: tuple[Kind, ...] = get_args(Kind)
MOST_STEPS = 12
MOST_OWN_STEPS = 18  # of a puzzle from a lost game, whose trap may have shut earlier


class StoredPuzzle(BaseModel):
    """A puzzle as files hold it, and as `puzzles --json` prints it."""

    model_config = ConfigDict(strict=True)

    kind: Kind
    layout: str
    steps: int = Field(ge=1, le=MOST_OWN_STEPS)
    answer: Literal["N", "S", "E", "W"] | None
    difficulty: int = Field(ge=0, le=1000)


@dataclass(frozen=True)
class Puzzle:
    """A position under the paper's rules, with what is to be forced in it."""

    kind: Kind
    position: Position
    steps: int
    answer: Move | None = None  # Pac-Man's first move; None where the person moves the ghosts
    difficulty: int = 0  # measured, as `PuzzleGame.difficulty` says; it is no rating by people

    @cached_property
    def layout(self) -> str:
        return position_text(self.position)

    @cached_property
    def identity(self) -> str:
        """What progress is kept under."""
        return hashlib.sha256(f"{self.kind} {self.steps}\n{self.layout}".encode()).hexdigest()[:16]

    @property
    def aim(self) -> str:
        steps, state = "1 step" if self.steps == 1 else f"{self.steps} steps", self.position.state
        ghosts = "the ghost does" if len(state.ghosts) == 1 else "the ghosts do"
        if self.kind == "escape":
            return f"Stay alive for {steps}, whatever {ghosts}."
        if self.kind == "clear":
            pills = "the last pill" if len(state.pills) == 1 else f"the last {len(state.pills)} pills"
            return f"Eat {pills} within {steps}, whatever {ghosts}."
        return f"Move the ghost{'s' * (len(state.ghosts) > 1)}, and catch Pac-Man within {steps}."

    def stored(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "layout": self.layout,
            "steps": self.steps,
            "answer": self.answer,
            "difficulty": self.difficulty,
        }

    @classmethod
    def from_stored(cls, stored: StoredPuzzle) -> "Puzzle":
        """Raises InputError for a bad layout."""
        position = parse_layout(stored.layout, "its puzzle").position("random", "paper")
        return cls(stored.kind, position, stored.steps, stored.answer, stored.difficulty)
