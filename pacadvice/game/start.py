"""The first position of a game, from a maze's name and the options that go with it."""

import warnings

from pacadvice.files.errors import Notice
from pacadvice.game.game import Position
from pacadvice.game.layout import Layout, built_in_layouts, layout_file, load_layout


def open_start(name: str, ghosts: str, rules: str | None, max_steps: int | None) -> tuple[Layout, Position]:
    """Returns a maze with its start, and gives a Notice for all that may not be what was meant. Raises InputError."""
    layout = load_layout(name)
    if name in built_in_layouts() and (file := layout_file(name)):
        given = f"./{file}" if str(file) == name else file.as_posix()
        warnings.warn(f"{name} is the built-in maze; for the file of that name here, give {given}", Notice, 2)
    layout, ghosts = layout.with_counted_ghosts(ghosts)
    start = layout.position(ghosts, rules, max_steps)
    for notice in layout.notices_for(start.rules):
        remedy = " (--rules classic has them)" if notice in layout.paper_only_notices else ""
        warnings.warn(notice + remedy, Notice, 2)
    return layout, start
