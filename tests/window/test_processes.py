"""The program as a whole process: how it starts, and that nothing outlives it."""

import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.processes import PATIENCE, is_gone, wait_until

ROOT = Path(__file__).parents[2]
PROGRAM = [sys.executable, str(ROOT / "main.py")]

posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals")


def start(command, **options):
    """With Ctrl-C in force even if the tests run as a background job, which ignores it."""
    return subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options)


def stop(program, how):
    family = psutil.Process(program.pid).children(recursive=True)
    assert family
    program.send_signal(how)
    program.wait(PATIENCE)
    wait_until(lambda: all(map(is_gone, family)))


def test_help_waits_for_no_heavy_import():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], "--help"], capture_output=True, text=True
    )
    assert "decide" in imports.stdout
    assert not any(name in imports.stderr for name in ("numba", "numpy", "pygame", "pydantic"))


@posix
def test_bench_resumes_after_ctrl_c_and_after_a_kill(tmp_path):
    command = [
        *PROGRAM,
        "bench",
        "pincer",
        "--games",
        "100",
        "--jobs",
        "1",
        "--iterations",
        "10",
        "--json",
        "--out",
        tmp_path,
    ]

    def journal():
        return b"".join(file.read_bytes() for file in tmp_path.glob("games/*.jsonl")).splitlines()

    for how, status in [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]:
        enough = len(journal()) + 3
        with start(command, stderr=subprocess.PIPE, text=True) as program:
            wait_until(lambda enough=enough: len(journal()) >= enough)
            stop(program, how)
            assert program.returncode == status
            assert "Traceback" not in program.stderr.read()
    earlier = journal()
    assert json.loads(subprocess.check_output(command))["results"][0]["games"] == 100
    assert (journal()[: len(earlier)], len(journal())) == (earlier, 101)


@posix
@pytest.mark.skipif(not importlib.util.find_spec("pyunigen"), reason="pyunigen is not installed")
def test_ctrl_c_ends_unigen_too():
    with start([*PROGRAM, "sample", "small", "--sampler", "unigen", "--horizon", "30"]) as program:
        wait_until(lambda: any(child.cpu_times().user > 1 for child in psutil.Process(program.pid).children()))
        stop(program, signal.SIGINT)


@posix
def test_killing_the_window_ends_its_workers():
    script = """if __name__ == "__main__":
        from pacadvice.window.app.context import WatchRequest
        from tests.window.driver import setup, window
        with window(WatchRequest(setup(iterations=100_000, rollouts=10_000))) as user:
            user.watches(lambda: user.sees("Thinking") and user.inspector.job.progress)
            print(flush=True)
            user.watches(lambda: False)
    """
    environment = os.environ | {"PYGAME_HIDE_SUPPORT_PROMPT": "1"}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, env=environment, stdout=subprocess.PIPE) as program:
        assert program.stdout.readline()
        stop(program, signal.SIGKILL)


@pytest.fixture
def cache_folder(tmp_path):
    """Asks a copy of the package where its kernels would be cached."""
    package = shutil.copytree(ROOT / "pacadvice", tmp_path / "pacadvice", ignore=lambda *_: ["__pycache__"])

    def ask(**environment):
        script = "from pacadvice.native import cache; print(cache.cache_folder())"
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        return subprocess.check_output([sys.executable, "-Bc", script], cwd=tmp_path, env=variables, text=True).strip()

    return package / "agents" / "kernels", ask


def test_an_edit_to_any_kernel_leaves_the_old_cache_behind(cache_folder):
    kernels, ask = cache_folder
    before = ask()
    (kernels / "board.py").write_text("# edited")
    assert ask() != before


@posix
def test_kernels_do_without_a_cache_where_nothing_is_writable(cache_folder):
    kernels, ask = cache_folder
    blocked = kernels.parents[1] / "native" / "__pycache__"  # a file where a folder is wanted stops even root
    blocked.touch()
    assert ask(NUMBA_CACHE_DIR="", HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "None"
