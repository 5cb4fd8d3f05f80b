"""The window's font as CSS, cut down to the letters that a figure or a page uses."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from pacadvice.drawing import fonts

FAMILY = "Noto Sans"


def font_faces(letters: Iterable[tuple[str, bool]]) -> str:
    """Returns a rule for each face that is needed. Each letter comes with whether it is bold."""
    by_face: defaultdict[tuple[Path, bool], set[str]] = defaultdict(set)
    for letter, bold in letters:
        by_face[fonts.font_file(fonts.script_of(letter), bold), bold].add(letter)
    return "".join(_face(file, bold, "".join(sorted(used))) for (file, bold), used in sorted(by_face.items()))


@lru_cache(maxsize=16)
def _face(file: Path, bold: bool, letters: str) -> str:
    from fontTools import subset  # which takes a fifth of a second, and most of a class's pages have no text to set

    options = subset.Options(hinting=False, flavor="woff")
    font, subsetter, content = subset.load_font(str(file), options), subset.Subsetter(options), io.BytesIO()
    subsetter.populate(text=letters)
    subsetter.subset(font)
    subset.save_font(font, content, options)
    source = f"url(data:font/woff;base64,{base64.b64encode(content.getvalue()).decode()})"
    covered = ",".join(f"U+{ord(letter):X}" for letter in letters)
    return (
        f'@font-face{{font-family:"{FAMILY}";font-weight:{700 if bold else 400};src:{source};unicode-range:{covered}}}'
    )
