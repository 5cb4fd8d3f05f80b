"""The way from a decision or a game to the page that a notebook shows for it.

Those values lie far below the drawing code, and must not import it. So it is named here, as in a registry, and
loaded only when a notebook asks.
"""

import os
import pkgutil
from typing import Literal


def notebook_html(function: Literal["decision_html", "game_html"], *arguments: object) -> str:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    return str(pkgutil.resolve_name(f"pacadvice.export.notebook:{function}")(*arguments))
