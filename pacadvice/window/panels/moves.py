"""A button for each move."""

from collections.abc import Callable, Sequence
from functools import partial

from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.window.widgets.dialogs import Menu, MenuItem
from pacadvice.worlds.world import AnyWorld


def move_buttons(
    gui: Gui, row: Strip, world: AnyWorld, moves: Sequence[str], verb: str, play: Callable[[str], None]
) -> None:
    """A direction has its key too. Moves that do not all fit the row are offered in a menu."""
    symbols = {move: (world.board and world.board.direction(move)) or "" for move in moves}
    if sum(gui.button_width("" if symbol else move) + 4 for move, symbol in symbols.items()) > row.rest.w:
        if gui.button(place := row.take(gui.button_width(f"{verb}…")), f"{verb}…", "Choose a move"):
            gui.dialog = Menu(place, [MenuItem(move, "", partial(play, move)) for move in moves])
        return
    for move, symbol in symbols.items():
        if row.button(
            "" if symbol else move, f"{verb} {world.move_name(move)}", key=keys.MOVES.get(symbol), symbol=symbol
        ):
            gui.defer(play, move)
