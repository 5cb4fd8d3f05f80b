"""What the window remembers from one start to the next (docs/formats.md)."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from pacadvice.drawing import theme
from pacadvice.files.reading import read_text
from pacadvice.files.writing import set_aside, write_atomically
from pacadvice.views.board import HIDDEN_AT_FIRST

FORMAT = 2
_FORMAT_1_LAYERS = ("tree", "pruned", "rollouts", "forecast")  # it had a list of their switches
SPEEDS = (1, 1.5, 2, 3, 4, 5, 6, 8, 12, 20, 30)  # steps a second
MAX_NAME = 40


class Preferences(BaseModel):
    """The user's choices in the window."""

    model_config = ConfigDict(validate_assignment=True)

    name: str = Field(default="You", min_length=1, max_length=MAX_NAME)
    pace: Literal["real time", "step by step"] = "real time"
    play_speed: float = Field(default=4, ge=SPEEDS[0], le=SPEEDS[-1])
    watch_speed: float = Field(default=3, ge=SPEEDS[0], le=SPEEDS[-1])
    hidden_layers: frozenset[str] = HIDDEN_AT_FIRST  # by name, so that layers can be added
    rival: Literal["racing", "revealed at the end"] = "racing"
    toured: bool = False  # whether the course has been begun or turned down
    lesson: str = ""  # the name of the one that was last on show
    lesson_step: int = Field(default=0, ge=0)
    muted: bool = False
    size: tuple[int, int] = theme.START_SIZE

    def change(self, **changes: object) -> None:
        for name, value in changes.items():
            setattr(self, name, value)


class PreferenceFile:
    """Loads and saves the preferences. A fault goes to `on_problem`, and never stops the game."""

    def __init__(self, folder: Path, on_problem: Callable[[str], None]) -> None:
        self._path = folder / "preferences.json"
        self._on_problem = on_problem
        self._writable = True
        self.values = self._load()
        self._saved = self.values.model_copy()

    def _load(self) -> Preferences:
        try:
            if not self._path.exists():
                return Preferences()
            try:
                content = json.loads(read_text(self._path))
                if content["format"] == 1:
                    switches = zip(_FORMAT_1_LAYERS, content.get("layers", ()), strict=False)
                    content["hidden_layers"] = [name for name, on in switches if not on]
                if content["format"] <= FORMAT:
                    return Preferences.model_validate(content)
                self._writable = False
                self._on_problem(f"{self._path} was written by a newer pacadvice, so it is left untouched.")
            except (ValueError, LookupError, TypeError, RecursionError):
                self._on_problem(f"The preferences were damaged. They are kept as {set_aside(self._path).name}.")
        except OSError as error:
            self._writable = False
            self._on_problem(f"{self._path} cannot be used: {error.strerror}.")
        return Preferences()

    def save_changes(self) -> None:
        if self._writable and self.values != self._saved:
            changes = {name: value for name, value in self.values if value != getattr(self._saved, name)}
            self._saved = self.values.model_copy()
            stored = self._load().model_copy(update=changes)  # another window may have saved changes of its own
            try:
                if self._writable:
                    content = {"format": FORMAT} | stored.model_dump(mode="json")
                    write_atomically(self._path, json.dumps(content, indent=1))
            except OSError as error:
                self._writable = False
                self._on_problem(f"Preferences cannot be saved in {self._path.parent}: {error.strerror}.")
