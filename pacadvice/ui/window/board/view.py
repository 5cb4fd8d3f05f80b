"""The whole board for one frame."""

from pygame import FRect, Vector2

from pacadvice.game.maze import Move, neighbour
from pacadvice.ui import wording
from pacadvice.ui.window.board.figures import Stage, draw_figures
from pacadvice.ui.window.board.geometry import Board, direction
from pacadvice.ui.window.board.layers import Overlay, backdrop, draw_cross, draw_crossed_arrow
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.moment import Thought

MOVE_KEYS: dict[Move, keys.Key] = {"N": keys.UP, "S": keys.DOWN, "E": keys.RIGHT, "W": keys.LEFT}


def draw_ground(canvas: Canvas, board: Board, overlay: Overlay | None) -> None:
    canvas.paste(backdrop(board, canvas.scale, overlay))


def draw_top(gui: Gui, board: Board, stage: Stage, kinds: tuple[str, ...], overlay: Overlay | None) -> None:
    """The root's marks, and the figures over them."""
    if not (overlay and overlay.pruned):
        draw_figures(gui.canvas, board, stage, kinds, gui.now)
        return
    moment, root = overlay.moment, overlay.moment.thought.position.state
    ghosts = [ghost.cell for ghost in root.ghosts]
    # A ghost or a pill would hide the arrow's cross, so a smaller one goes in front of it.
    covered = [m for m in moment.pruned(0) if (to := neighbour(root.pacman, m)) in ghosts or to in root.pills]
    for move in set(moment.pruned(0)).difference(covered):
        draw_crossed_arrow(gui.canvas, board, root.pacman, move)
    draw_figures(gui.canvas, board, stage, kinds, gui.now)
    for move in covered:
        place = board.centre(root.pacman) + direction(move) * board.size * 0.6
        draw_cross(gui.canvas, place, max(board.size, 22) * 0.7)
    if moment.phase is None:
        _draw_odds(gui.canvas, board, moment.thought)


def _draw_odds(canvas: Canvas, board: Board, thought: Thought) -> None:
    """The expert's chance of survival and its depth, on a tag beside each move."""
    verdict, tags = thought.decision.verdict, {}
    for move, (chance, depth) in (verdict.survival or {}).items():
        text = f"{wording.percent(chance)} · {depth}"
        tag = FRect(0, 0, canvas.measure(text, theme.SMALL - 1, bold=True) + 24, 18)
        # Beside the corridor and turning the same way, so that no two tags meet and none hides a figure.
        ahead, aside = direction(move), direction(move).rotate(-90)
        corner = board.centre(thought.position.state.pacman) + (ahead * 0.62 + aside * 0.52) * board.size
        tags[move] = text, tag.move_to(center=corner + (ahead + aside).elementwise() * Vector2(tag.size) / 2)
    overhang = max([0, *(tag.right - board.rect.right for _, tag in tags.values())])
    underhang = max([0, *(board.rect.left - tag.left for _, tag in tags.values())])
    for move, (text, tag) in tags.items():
        colour = (
            theme.PRUNED if move in verdict.pruned else theme.CHOSEN if move == thought.decision.move else theme.TEXT
        )
        tag.move_ip(underhang - overhang, 0)
        canvas.fill(tag, theme.GROUND, 5, theme.mix(colour, theme.GROUND, 0.5))
        icon(canvas, move, (tag.left + 11, tag.centery), 10, colour)
        canvas.text(text, (tag.left + 19, tag.centery), colour, theme.SMALL - 1, bold=True)


def clicked_move(gui: Gui, board: Board, thought: Thought) -> Move | None:
    """The cells next to Pac-Man stand for his moves."""
    for move in thought.decision.verdict.legal:
        square = board.square(neighbour(thought.position.state.pacman, move))
        gui.tip(square, move_tip(thought, move))
        if gui.clicked(square):
            return move
    return None


def move_tip(thought: Thought, move: Move) -> str:
    name = wording.COMPASS[move]
    return (
        f"Why not {name}? See the ghosts' plan" if is_refuted(thought, move) else f"Show only the futures after {name}"
    )


def is_refuted(thought: Thought, move: Move) -> bool:
    return move in thought.decision.verdict.pruned or move in thought.decision.broken_in
