"""A layer that rings the cells in which the search tree ends.

Copy this file to pacadvice/drawing/board/, and add this line to `LAYERS` in pacadvice/drawing/board/overlay.py:

    "leaves:LEAVES",

It gets a switch and the next digit as its key, and is drawn on every world's board.
"""

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.overlay import Layer
from pacadvice.drawing.canvas import Canvas
from pacadvice.views.board import Overlay


def draw_leaves(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    children = overlay.snapshot.record.trace.children
    for cell in set(overlay.cells([node for node in overlay.nodes() if not children[node]])):
        canvas.disc(board.centre(cell), 0.3 * board.size, theme.TREE, ring=2)


LEAVES = Layer("leaves", "Leaves", "square", theme.TREE, "Where the tree ends.", draw_leaves)
