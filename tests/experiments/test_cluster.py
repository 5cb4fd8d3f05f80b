"""`bench --scheduler` against Dask processes that these tests start on the loopback address."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("distributed")

MAIN = Path(__file__).parents[2] / "main.py"
BENCH = [sys.executable, MAIN, "bench", "small", "--iterations", "10", "--rollouts", "4", "--json"]
LOCAL = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
WITHOUT_US = "import sys; sys.modules['pacadvice'] = None; "


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*command, **streams):
        streams = streams or {"stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen(command, cwd=tmp_path, text=True, **streams))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def dask(start, program, *options, before=""):
    return start(sys.executable, "-c", f"{before}from distributed.cli.{program} import main; main()", *options, *LOCAL)


def scheduler(start, tmp_path, before=""):
    file = tmp_path / "scheduler.json"
    process = dask(start, "dask_scheduler", "--port=0", f"--scheduler-file={file}", before=before)
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def bench(start, address, games):
    options = ["--games", str(games), "--scheduler", address, "--out", "out"]
    return start(*BENCH, *options, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def finished(tmp_path):
    return sum(len(file.read_text().splitlines()) - 1 for file in tmp_path.glob("out/games/*.jsonl"))


def test_it_waits_aloud_for_workers_outlives_one_and_says_when_the_scheduler_stops(start, tmp_path):
    process, address = scheduler(start, tmp_path)
    run = bench(start, address, 60)
    assert "has no workers" in run.stderr.readline()
    workers = [dask(start, "dask_worker", address, "--no-nanny", "--nthreads=1") for _ in range(2)]
    until(lambda: finished(tmp_path) >= 10)
    workers[0].kill()
    (there,) = json.loads(run.communicate(timeout=180)[0])["results"]
    (here,) = json.loads(subprocess.check_output([*BENCH, "--games", "60", "--jobs", "1"]))["results"]
    assert [there[key] for key in ("games", "mean_score")] == [here[key] for key in ("games", "mean_score")]

    run = bench(start, address, 100_000)
    until(lambda: finished(tmp_path) >= 65)
    process.kill()
    (line,) = run.communicate(timeout=180)[1].splitlines()
    assert (run.returncode, "has stopped; the same command resumes" in line) == (2, True)


def test_a_scheduler_without_pacadvice_gets_one_line(start, tmp_path):
    _, address = scheduler(start, tmp_path, WITHOUT_US)
    run = bench(start, address, 4)
    lines = [line for line in run.communicate(timeout=180)[1].splitlines() if "no workers" not in line]
    assert (run.returncode, len(lines)) == (2, 1)
    assert "install this release of pacadvice" in lines[0]
