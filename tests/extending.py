"""Does what the docstring of a file in examples/extending says, in a copy of the package."""

import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]


def copy_with(example, folder):
    shutil.copytree(ROOT / "pacadvice", folder / "pacadvice")
    shutil.copy(ROOT / "main.py", folder)
    source = ROOT / "examples" / "extending" / example
    steps = re.search(r"Copy this file to (\S+), .* in (\S+):\n\n(.*\n)", source.read_text(encoding="utf-8"))
    shutil.copy(source, folder / steps[1])
    registry = folder / steps[2]
    text = re.sub(r",\n(?=[]}]\n)", lambda _: f",\n{steps[3]}", registry.read_text(encoding="utf-8"), count=1)
    registry.write_text(text, encoding="utf-8")
