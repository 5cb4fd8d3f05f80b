"""Pictures that are drawn without a window."""

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import ThemeName


def vector_medium(theme_name: ThemeName) -> Medium:
    from pacadvice.drawing.vector_canvas import SCALE, VectorCanvas  # the window starts without it

    return Medium(VectorCanvas, SCALE, theme_name)


def blank(medium: Medium, size: tuple[float, float], *, has_controls: bool = False) -> Gui:
    """Returns an empty picture to draw on, which gets no input."""
    gui = Gui(has_controls=has_controls)
    gui.begin(medium.canvas((0, 0, *size), theme.GROUND), 0.0)
    return gui
