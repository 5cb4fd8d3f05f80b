import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from pacadvice import load_layout
from pacadvice.agents.compiling import compile_all
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.agents.learning.network_file import find_network, save
from pacadvice.files.errors import InputError
from pacadvice.native.cache import KernelCache
from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay, parse_replay
from tests.mazes import played

MAIN = Path(__file__).parents[2] / "main.py"


@pytest.mark.parametrize("package", ["class version: ver, vernum = '2.6.1', (2, 6, 1)", "raise ImportError"])
def test_the_older_pygame_gets_its_cure(tmp_path, package):
    (tmp_path / "pygame.py").write_text(package)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, MAIN], env=environment, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 3)
    assert "uninstall -y pygame pygame-ce" in done.stderr


def test_a_damaged_model_does_not_stop_the_kernels_from_being_made_ready(home):
    damaged = home / "models" / "mine.npz"
    damaged.parent.mkdir(parents=True)
    header = find_network(load_layout("small").position()).header
    save(damaged, header, np.zeros((1, 1)), np.zeros(1), np.zeros(1), exact=True)
    compile_all()
    with pytest.raises(InputError, match=r"mine\.npz.*damaged"):
        win_chances(load_layout("small").position())


def double(number):
    return 2 * number


def compiled_through(folder):
    function = numba.njit(double)
    function._cache = KernelCache(double)
    function._cache.cache_path = folder
    assert function(21) == 42
    return "hit" if function._cache_hits else "miss"


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda old: old[:500], lambda old: old[:400] + bytes(99) + old[499:]]
)
def test_any_trouble_with_the_cache_is_a_miss(tmp_path, damage):
    assert [compiled_through(tmp_path), compiled_through(tmp_path)] == ["miss", "hit"]
    (file,) = tmp_path.glob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiled_through(tmp_path), compiled_through(tmp_path)] == ["miss", "hit"]
    assert compiled_through(file / "no folder") == compiled_through(None) == "miss"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_file_name_that_is_not_utf_8(tmp_path, home):
    path = tmp_path / os.fsdecode(b"caf\xe9.lay")
    path.write_text("%P .%")
    layout, archive = load_layout(path), Archive(home)
    replay = Replay(played(layout.position(), "EE"), "a script", layout.name)
    archive.add(replay)
    assert ([entry.maze_name for entry in archive.entries()], archive.problems) == ([r"caf\xe9"], [])
    assert parse_replay(replay.text().replace(r"\\xe9", r"\udce9")).world_name == layout.name
