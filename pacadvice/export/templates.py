"""The pages' templates, filled in so that users' text stays text."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pacadvice.files.tables import printable

_FOLDER = Path(__file__).parents[1] / "assets" / "pages"
_SCRIPTS = "boards.js", "address.js", "player.js", "lesson.js"  # in this order, as one script

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_FOLDER),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value,
)


def _script() -> dict[str, Markup]:
    """Returns the player's script, and the hash by which a page allows that script and no other."""
    script = "".join((_FOLDER / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"script": Markup(script), "script_hash": Markup(f"'sha256-{digest}'")}


TEMPLATES.globals |= _script()


def render(template: str, **context: Any) -> str:
    return TEMPLATES.get_template(template).render(context)
