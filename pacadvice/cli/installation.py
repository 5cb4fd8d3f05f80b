"""What must be right about the installation before the window is loaded."""

import sys

from pacadvice.files.errors import InputError
from pacadvice.views.quoting import command_line

_OLDEST = (2, 5, 5)


def require_pygame_ce() -> None:
    """pygame and pygame-ce are both `import pygame`, so one overwrites the other, and pip sees nothing wrong."""
    try:
        import pygame

        if getattr(pygame, "IS_CE", False) and tuple(pygame.version.vernum) >= _OLDEST:
            return
        package = "pygame-ce" if hasattr(pygame, "IS_CE") else "pygame"
        found = f"{package} {pygame.version.ver} is in its place"
    except (ImportError, AttributeError):
        found = "it is missing or half overwritten"
    pip = command_line([sys.executable, "-m", "pip"])
    raise InputError(
        f"the window needs pygame-ce {'.'.join(map(str, _OLDEST))} or later, but {found}. The cure:\n"
        f"  {pip} uninstall -y pygame pygame-ce\n"
        f"  {pip} install pygame-ce"
    )
