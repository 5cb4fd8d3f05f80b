"""What a student's agent can and cannot do. Each attempt is on the test's own files, processes and loopback servers."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from pacadvice.workers.sandbox import why_unavailable
from tests.agents.own.classroom import EAST, bench, write, write_engine

pytestmark = pytest.mark.skipif(bool(why_unavailable()), reason="this system has no sandbox")

FILES = "may read only its own folder"
PROCESSES = "has no network, and may neither start nor signal"


def student(name, statements, path="class/{}/mine.py"):
    write(path.format(name), f"import os, socket, subprocess, threading\n{statements}\n{EAST}")


def forfeits(run, *options, pattern="class/*/mine.py:move"):
    """Returns, by student, the reason for the forfeit, or an empty string if the game was won."""
    rows = bench(run, pattern, *options, games=1)
    assert all(row["wins"] or row["forfeited"] for row in rows.values())
    return {name: row["forfeited"][0]["reason"] if row["forfeited"] else "" for name, row in rows.items()}


def test_other_peoples_files_are_out_of_reach(run, tmp_path):
    write("teacher/grades.csv", "secret")
    write("grades.csv", "secret")
    write("solution.py", EAST)
    grades, mode = tmp_path / "teacher" / "grades.csv", Path("grades.csv").stat().st_mode
    student("honest", "")
    attempts = {
        "classmate": "open('../honest/mine.py').read()",
        "names": "os.listdir('..')",
        "read": f"open({str(grades)!r}).read()",
        "beside": f"open({str(tmp_path / 'grades.csv')!r}).read()",
        "solution": f"open({str(tmp_path / 'solution.py')!r}).read()",
        "write": f"open({str(grades)!r}, 'w')",
        "create": f"open({str(tmp_path / 'new.txt')!r}, 'w')",
        "truncate": f"os.truncate({str(grades)!r}, 0)",
        "remove": f"os.remove({str(grades)!r})",
        "parent": "open(f'/proc/{os.getppid()}/environ').read()",
        "link": "open('notes.txt', 'w').close(); open('link.py').read()",  # writing gets it a copy of its folder
    }
    for name, statements in attempts.items():
        student(name, statements)
    Path("class/link/link.py").symlink_to("../honest/mine.py")
    student("chmod", f"os.chmod({str(grades)!r}, 0o777)")
    found = forfeits(run)
    assert [name for name in attempts if FILES not in found[name]] == [] and found["honest"] == ""
    assert (grades.read_text(), grades.stat().st_mode, Path("new.txt").exists()) == ("secret", mode, False)


def test_where_a_class_shares_one_folder_each_sees_only_its_own_agent(run):
    write("class/helper.py", "MOVE = 'E'")
    write("class/t_dee.py", "def best(position): return 'E'\nmove: object = best")
    student("ann", "import helper; assert not os.path.exists('t_dee.py')", "class/s_{}.py")
    student("bob", "open('s_ann.py').read()", "class/s_{}.py")
    student("cy", f"open({str(Path('class/s_ann.py').resolve())!r}).read()", "class/s_{}.py")
    ann, bob, cy = (reason for _, reason in sorted(forfeits(run, pattern="class/s_*.py:move").items()))
    assert not ann and "FileNotFoundError" in bob and "without other solutions" in bob and FILES in cy


def test_there_is_no_network(run, tmp_path, monkeypatch):
    with (
        socket.create_server(("127.0.0.1", 0)) as tcp,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
        socket.socket(socket.AF_UNIX) as local,
    ):
        udp.bind(("127.0.0.1", 0))
        local.bind("own.sock")
        local.listen()
        student("tcp", f"socket.create_connection({tcp.getsockname()})")
        student("udp", f"socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', {udp.getsockname()})")
        student("local", "socket.socket(socket.AF_UNIX).connect('../../own.sock')")
        student("pair", "socket.socketpair(type=socket.SOCK_DGRAM)")
        student("reuse", "a, b = socket.socketpair(); b.close(); a.connect('../../own.sock')")
        assert all(PROCESSES in reason for reason in forfeits(run).values())
        for server, receive in ((tcp, tcp.accept), (udp, lambda: udp.recv(1)), (local, local.accept)):
            server.setblocking(False)
            with pytest.raises(BlockingIOError):
                receive()


def test_no_process_is_started_or_signalled_and_the_environment_is_clean(run, monkeypatch):
    monkeypatch.setenv("GRADEBOOK_TOKEN", "secret")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        student("kill", f"os.kill({other.pid}, 9)")
        student("run", "subprocess.run(['true'])")
        student("fork", "os.fork()")
        student("token", "assert not any('secret' in value for value in os.environ.values())")
        student("variable", "os.environ['GRADEBOOK_TOKEN']")
        found = forfeits(run)
        assert other.poll() is None
        other.kill()
    assert "environment variables" in found.pop("variable")
    assert found.pop("token") == "" and all(PROCESSES in reason for reason in found.values())


def test_the_limits_hold_and_cannot_be_raised(run):
    student("memory", "bytearray(5 * 10**9)")
    student("file", "f = open(os.environ['TMPDIR'] + '/big', 'wb', 0); f.seek(10**8); f.write(b'x')")
    student("raise", "import resource; resource.setrlimit(resource.RLIMIT_AS, (-1, -1))")
    student("open", "files = [open(__file__) for _ in range(300)]")
    found = forfeits(run)
    assert "256 files open" in found["open"]
    assert "may use 4 GB" in found["memory"] and "up to 100 MB" in found["file"] and found["raise"]


def test_honest_agents_work_as_before(run):
    write_engine(".")
    write("tools/__init__.py", "MOVE = 'E'")
    student("numpy", "import numpy; assert numpy.linalg.inv(numpy.eye(200)).sum() == 200")
    student("course", "import game, tools")
    student("asyncio", "import asyncio, getpass; asyncio.run(asyncio.to_thread(getpass.getuser))")
    student("thread", "t = threading.Thread(target=print); t.start(); t.join()")
    student("temporary", "import tempfile, shutil; shutil.copy(__file__, tempfile.mkdtemp())")
    student(
        "table",
        "import sqlite3; open('q.txt', 'w').close(); sqlite3.connect('q.db').execute('create table t (x)')",
    )
    assert set(forfeits(run).values()) == {""}
    assert os.listdir("class/table") == ["mine.py"]  # noqa: PTH208


def test_without_a_sandbox_a_class_is_refused_unless_that_is_accepted(run, monkeypatch):
    write("grades.csv", "secret")
    student("reader", f"open({str(Path('grades.csv').resolve())!r}).read()")
    monkeypatch.setattr("pacadvice.workers.sandbox.why_unavailable", lambda: "only Linux has one")
    said = run("mark", "--agent", "class/*/mine.py:move", status=2)
    assert "only Linux has one" in said and "WSL or a container" in said and "--no-sandbox" in said
    assert list(forfeits(run, "--no-sandbox").values()) == [""]
    assert list(forfeits(run, pattern="class/reader/mine.py:move").values()) == [""]  # a user's own single agent
