"""Adds the manual's example agent to a copy of the package: one new file, and one line in the registry."""

import json
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from pacadvice import InputError, preset
from pacadvice.game.maze import OPPOSITE
from tests.extending import copy_with

ROOT = Path(__file__).parents[2]
# On `small` with random ghosts, as release 1.0.0 names them.
JOURNAL_NAMES = {
    "plain": "434c15a3aea4bebd",
    "selection": "87d210c23504f5da",
    "simulation": "b6466bc692cea044",
    "both": "3a24d8bcd45bd34d",
    "solvers": "7d4280c0bbd84eb9",
    "expert": "8bcac592b94abe4e",
    "learned": "ecad482645b00c54",
}
PRINT_JOURNAL_NAMES = """
import json
from pacadvice import load_layout, preset
from pacadvice.agents.registry import AGENTS
from pacadvice.experiments.journal import digest, identity
from pacadvice.experiments.plan import Trial
from pacadvice.worlds.pacman import PacmanWorld
start = load_layout("small").position()
world = PacmanWorld("small", start)
print(json.dumps({name: digest(identity(Trial(world, preset(name), range(1)))) for name in AGENTS}))
"""
PRINT_MENU = """
import sys
import pacadvice.window.shell
from pacadvice import load_layout, preset
from pacadvice.views.setup import PacmanSetup
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.window.panels.top_bar import agent_choices
world = PacmanWorld("small", load_layout("small").position())
print(agent_choices(None, PacmanSetup(world, preset("forward"), 0), print))
assert "numba" not in sys.modules
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in the copy, and returns the finished process."""
    copy = tmp_path_factory.mktemp("copy")
    copy_with("forward.py", copy)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONIOENCODING": "utf-8"}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done

    return run


def test_help_lists_it_without_a_heavy_import(python):
    done = python("-X", "importtime", "main.py", "bench", "--help")
    assert "forward" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "agents.settings"))


def test_the_menu_offers_it_without_loading_numba(python):
    assert "'does not turn back'" in python("-c", PRINT_MENU).stdout


def test_the_other_agents_journals_keep_their_names(python):
    names = json.loads(python("-c", PRINT_JOURNAL_NAMES).stdout)
    assert {name: names[name] for name in JOURNAL_NAMES} == JOURNAL_NAMES
    assert names["forward"] not in JOURNAL_NAMES.values()


def test_bench_plays_it_in_workers_with_its_own_setting_and_its_replay_opens(python, tmp_path):
    """Without ghosts, Pac-Man turns back for the last pill of this ring unless `last_pills` forbids it."""
    (tmp_path / "ring.lay").write_text("%%%%%%%%%%%\n%  . P.   %\n% %%%%%%% %\n%         %\n%%%%%%%%%%%\n")
    (tmp_path / "plan.yaml").write_text(
        "mazes: [ring.lay]\ngames: 1\nagents: [{agent: forward, last_pills: 0}, {agent: forward, name: free}]"
    )
    experiment, saved = ["--experiment", tmp_path / "plan.yaml"], tmp_path / "replays"
    python("main.py", "bench", *experiment, "--jobs", 1, "--save", saved, "--json")
    paths = sorted(saved.glob("*.json"))
    replays = [json.loads(path.read_text()) for path in paths]
    assert [replay["settings"]["last_pills"] for replay in replays] == [0, 3]
    moves = [[step["pacman"] for step in replay["steps"]] for replay in replays]
    assert [any(OPPOSITE[a] == b for a, b in pairwise(game)) for game in moves] == [False, True]
    assert {replay["settings"]["implementation"] for replay in replays} == {"forward"}
    python("main.py", "render", paths[0], "--step", 1, "--out", tmp_path / "picture.png")


def test_an_unknown_implementation_is_refused_and_never_imported():
    with pytest.raises(InputError, match="implementation: unknown agent 'os'"):
        preset().changed(implementation="os")
