"""A mark depends on all that a student has handed in, and on nothing that an earlier run has left."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.agents.own.classroom import CORRIDOR, EAST, bench, write, write_engine
from tests.course.test_marking_a_class import MARKS

LOADERS = {
    "helper.py": "import importlib\nMOVE = importlib.import_module('hel' + 'per').MOVE",
    "part.py": "exec(open('part.py').read())",
    ".weights": "MOVE = open('.weights').read()[-2]",
    "text.py": "MOVE = open('text.py').read()[-2]",
}


@pytest.fixture(autouse=True)
def no_plots(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.parametrize(
    ("agent", "helper"),
    [
        *(("class/*/a.py:move", helper) for helper in LOADERS),
        ("class/ann/a.py:move", "helper.py"),
        ("class/ann/a*.py:move", "part.py"),
    ],
)
def test_a_helper_counts_however_it_is_loaded(run, agent, helper):
    write("class/ann/a.py", f"{LOADERS[helper]}\ndef move(position): return MOVE")
    for move, wins, is_reused in [("E", 1, False), ("E", 1, True), ("W", 0, False)]:
        write(f"class/ann/{helper}", f"MOVE = {move!r}")
        (row,) = bench(run, agent, *MARKS, games=1).values()
        assert row["wins"] == wins and ("reused" in run.said) == is_reused


def test_in_one_folder_a_new_file_of_one_student_leaves_the_others_games(run):
    write("class/ann.py", EAST)
    for text in ("# first", "# second"):
        write("class/bo.py", f"{text}\n{EAST}")
        bench(run, "class/*.py:move", *MARKS)
    assert "2 of 4 games were reused" in run.said


def test_a_stub_in_a_forks_base_class_is_not_the_students_fault(run):
    stub = "class Agent:\n            def register_initial_state(self, state): raise NotImplementedError"
    write_engine(".", lambda text: text.replace("class Agent:\n            pass", stub))
    agent = "from game import Agent\nclass A(Agent):\n  def get_action(self, state): return 'East'\n"
    write("class/ann/a.py", agent)
    write("class/bo/a.py", agent + "  def register_initial_state(self, state): raise NotImplementedError")
    rows = bench(run, "class/*/a.py:A")
    assert rows["ann"]["wins"] == 2 and "line 4: NotImplementedError" in rows["bo"]["unranked"]


def test_a_built_in_maze_does_not_replace_a_courses_in_silence(run):
    write("pacman_module/layouts/large.lay", CORRIDOR)
    write("a.py", "def move(position): return position.moves[0]")
    run("bench", "large", "--agent", "a.py", "--games", "1")
    assert (
        "large is the built-in maze; for the file of that name here, give pacman_module/layouts/large.lay" in run.said
    )
    run("bench", "pacman_module/layouts/large.lay", "--agent", "a.py", "--games", "1")
    assert "built-in" not in run.said


def test_the_training_seed_changes_the_training_and_its_default_is_zero(run):
    write("a.py", "import random\ndef move(position): return random.choice(position.moves)")

    def training(*seed):
        (row,) = bench(run, "a.py", "--training", "10", *MARKS, *seed, games=1).values()
        return row["learning_curve"], "reused" in run.said

    first, _ = training()
    assert training("--training-seed", "0") == (first, True)
    other, is_reused = training("--training-seed", "1")
    assert other != first and not is_reused


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("is_killed", [False, True])
def test_no_process_or_copy_outlives_a_run(tmp_path, is_killed):
    started = tmp_path / "started"
    child = f"import time; open({str(started)!r}, 'w').close(); time.sleep(300)"
    write("corridor.lay", CORRIDOR)
    write(
        "class/ann/a.py",
        f"""
        import os, subprocess, sys, time
        open("table", "w").close()
        subprocess.Popen([sys.executable, "-c", {child!r}], stderr=2)
        while not os.path.exists({str(started)!r}) or {is_killed}:
            time.sleep(0.05)
        {EAST}
        """,
    )
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary))
    main = Path(__file__).parents[2] / "main.py"
    command = [sys.executable, main, "bench", "corridor.lay", "--agent", "class/*/a.py", "--games", "1"]
    command.append("--no-sandbox")  # in which an agent could start no process
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        if is_killed:
            wait_until(started.exists)
            assert list(temporary.iterdir())
            process.kill()
        process.communicate(timeout=120)  # the agent's child holds the pipe for as long as it lives
    assert started.exists()
    wait_until(lambda: not list(temporary.iterdir()))
