"""The replays that `plan --save` writes into a folder, where those of other models and settings may lie."""

import itertools
import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pacadvice.files.chosen_names import may_replace
from pacadvice.files.errors import Notice
from pacadvice.files.writing import write_atomically
from pacadvice.records.replay import Replay

# What says which episode a replay is of, for a model and for a maze. The other keys say how it went.
_QUESTION = ("model", "property", "constants", "max_steps", "layout", "ghosts", "seed", "player", "settings")


def save_episodes(replays: Sequence[Replay[Any]], folder: Path) -> None:
    """Writes `episode-seedN.json`. If one of those names is taken by something else, all get `episode2-`, and so on."""
    texts = {replay.game.seed: replay.text() for replay in replays}
    for stem in itertools.chain(["episode"], (f"episode{number}" for number in itertools.count(2))):
        files = {folder / f"{stem}-seed{seed}.json": text for seed, text in texts.items()}
        if all(may_replace(path, partial(_is_same_episode, text)) for path, text in files.items()):
            break
    if stem != "episode":
        warnings.warn(f"{folder} holds other episodes, so these are saved as {stem}-seedN.json", Notice, 2)
    for path, text in files.items():
        write_atomically(path, text)


def _is_same_episode(text: str, content: bytes) -> bool:
    with suppress(ValueError, AttributeError, RecursionError):
        new, old = json.loads(text), json.loads(content)
        return all(new.get(key) == old.get(key) for key in _QUESTION)
    return False
