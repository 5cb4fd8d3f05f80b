"""Debian's depqbf, as a second opinion."""

import shutil
import subprocess

import pytest

needed = pytest.mark.skipif(not shutil.which("depqbf"), reason="depqbf is not installed")


def is_true(qdimacs):
    status = subprocess.run(["depqbf"], input=qdimacs, text=True, capture_output=True).returncode
    return {10: True, 20: False}[status]
