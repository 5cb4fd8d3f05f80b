"""How an agent's faults are told: each once, and all of them."""

import re
import sys
from pathlib import Path

import pytest

from tests.agents.own.classroom import CORRIDOR, EAST, write

MARK = "mark", "corridor.lay", "--agent", "class/*/a.py:move", "--baseline", "none", "--feedback"


@pytest.fixture(autouse=True)
def corridor(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    write("corridor.lay", CORRIDOR)


def seeds_by_error(student):
    page = Path(f"marks/feedback/{student}-feedback.html").read_text(encoding="utf-8")
    lists = re.findall(r"It forfeited\s+\d+ games?: seeds? ([\d, ]+)", page)
    return [list(map(int, seeds.split(","))) for seeds in lists]


def test_one_fault_is_told_once_whatever_its_values_and_every_forfeit_is_accounted_for(run):
    write("class/ann/a.py", "import random\ndef move(position): return {}[random.random()]")
    write(
        "class/cy/a.py",
        "import random\ndef move(position): return 'Up' if position.step or random.random() < 0.5 else 'E'",
    )
    lines = "".join(f"  if random.random() < 1 / {12 - line}: raise ValueError\n" for line in range(12))
    write("class/bo/a.py", f"import random\ndef move(position):\n  if position.step == 0: return 'E'\n{lines}")
    run(*MARK, "--games", "30")
    assert seeds_by_error("ann") == seeds_by_error("cy") == [list(range(30))]
    errors = seeds_by_error("bo")
    assert len(errors) > 5 and sorted(seed for seeds in errors for seed in seeds) == list(range(30))
    assert sum(map(int, re.findall(r"bo: (\d+) (?:more )?games? forfeited", run.said))) == 30


def test_the_page_of_a_student_who_has_left_is_set_aside(run):
    for name in ("ann", "bo", "cy"):
        write(f"class/{name}/a.py", EAST)
    run(*MARK, "--games", "1")
    before = Path("marks/feedback/cy-feedback.html").read_bytes()
    Path("class/cy").rename("left")
    run(*MARK, "--games", "1")
    (kept,) = Path("marks/feedback").rglob("cy-feedback.html")
    assert kept.parent.name.startswith("earlier-") and kept.parent.name in run.said and kept.read_bytes() == before
