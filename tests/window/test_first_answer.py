"""Answers from an empty kernel cache or a broken numba, and what a pipe is told meanwhile."""

import io
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from pacadvice import load_layout, preset
from pacadvice.agents import compiling
from pacadvice.agents.agent import sample
from pacadvice.agents.kernels.rollouts import roll_out
from pacadvice.cli import progress
from pacadvice.native import cache, jit
from pacadvice.records.replay import Replay
from tests.mazes import played

MAIN = Path(__file__).parents[2] / "main.py"
QUICK = ["--iterations", "10", "--rollouts", "10"]


def in_a_process(*arguments, **environment):
    command = [sys.executable, "-X", "importtime", MAIN, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout, done.stderr


def without_labels(text):
    return {key: value for key, value in json.loads(text).items() if key not in ("ms", "sampler", "shield")}


@pytest.mark.parametrize("command", [["decide", "small", "--json", *QUICK], ["sample", "small", "--json"]])
def test_an_empty_cache_gives_the_same_answer_without_numba(command, run, tmp_path):
    printed, imports = in_a_process(*command, NUMBA_CACHE_DIR=str(tmp_path))
    assert "llvmlite" not in imports and json.loads(printed)["sampler"] == "uncompiled"
    assert without_labels(printed) == without_labels(run(*command))


def test_an_empty_cache_draws_a_picture_without_numba(tmp_path):
    _, imports = in_a_process("render", "small", "--out", tmp_path / "a.png", *QUICK, NUMBA_CACHE_DIR=str(tmp_path))
    assert "llvmlite" not in imports and (tmp_path / "a.png").exists()


@pytest.fixture
def cold(tmp_path, monkeypatch):
    """Runs a job on an empty cache. Returns what happened, in order."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)

    def run_job(estimate, work=lambda: None):
        events = []

        def job():
            events.append("uncompiled" if jit.is_uncompiled(roll_out) else "compiled")
            work()

        compiling.run_without_waiting(job, estimate, lambda: events.append("compiling"))
        return events

    return run_job


def test_whoever_repeats_short_jobs_gets_compiled_kernels(cold, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    runs = [cold(4, lambda: now.append(now.pop() + 4)) for _ in range(4)]
    assert runs == [["uncompiled"]] * 3 + [["compiling", "compiled"]]


@pytest.mark.parametrize(
    "settings", [preset().changed(iterations=5000), preset().changed(time_limit=1), preset("expert"), preset("learned")]
)
def test_a_long_job_or_one_that_would_differ_is_compiled_first(cold, settings):
    assert cold(compiling.uncompiled_seconds(settings, decisions=1)) == ["compiling", "compiled"]


def test_a_job_that_proves_long_is_begun_again_compiled(cold, monkeypatch):
    monkeypatch.setattr(compiling, "_UNCOMPILED_SECONDS", 0.2)
    start, rare = load_layout("small").position(), preset().changed(advice="G moved(N)")

    def endless_unless_compiled():
        if jit.is_uncompiled(roll_out):
            sample(start, rare, 10_000)

    assert cold(0.1, endless_unless_compiled) == ["uncompiled", "compiling", "compiled"]


@pytest.mark.parametrize("agent", ["both", "expert"])
def test_a_numba_that_cannot_be_imported_leaves_the_same_answer_and_a_notice(agent, run, tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs an older NumPy')")
    command = ["decide", "pincer", "--json", "--agent", agent, "--depth", "5", "--shield", "compiled", *QUICK]
    printed, said = in_a_process(*command, PYTHONPATH=str(tmp_path), NUMBA_CACHE_DIR=str(tmp_path))
    assert said.count("pacadvice: numba cannot compile some kernels (ImportError: Numba needs an older NumPy)") == 1
    assert json.loads(printed)["sampler"] == "uncompiled" and json.loads(printed)["shield"] != "compiled"
    assert without_labels(printed) == without_labels(run(*command))


def test_a_pipe_hears_of_progress_even_during_one_long_step(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0.01)
    printed = threading.Event()
    monkeypatch.setattr(sys.stderr, "flush", printed.set)
    with progress.status_lines("outer"), progress.progress_bar("games", 7) as advance:
        advance(3)
        for _ in range(2):  # the first line may have been under way
            printed.clear()
            assert printed.wait(60)
    said = capsys.readouterr()
    assert re.search(r"^pacadvice: 3 of 7 games, after 0:\d\d$", said.err, re.MULTILINE) and not said.out


def test_the_review_of_one_game_counts_its_moves(run, monkeypatch, tmp_path):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0.01)
    Replay(played(load_layout("large").position(), "EW" * 6), "a script", "large").save(tmp_path / "game.json")
    assert json.loads(run("review", "game.json", "--jobs", "1", "--json"))["games"][0]["moves"] == 12
    assert "of 12 moves, after" in run.said


def test_a_pipe_gets_utf_8_where_python_would_use_a_code_page(run, monkeypatch):
    Path("Łódź.lay").write_text("%P .%")
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", pipe)
    run("decide", "Łódź.lay", *QUICK)
    assert "Łódź" in pipe.buffer.getvalue().decode()


REWARD = 3


@jit.inlined
def reward():
    return REWARD


@jit.kernel
def add_reward(number):
    return number + reward()


def test_a_cached_kernel_is_compiled_again_when_a_constant_of_a_callee_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    for value in (3, 4):
        monkeypatch.setitem(globals(), "REWARD", value)
        monkeypatch.setattr(jit, "_DISPATCHERS", {})
        assert jit.entry(add_reward)(10) == 10 + value
    assert len(list(tmp_path.glob("add_reward-*"))) == 2
