"""The library's docstrings, its page of the manual and its examples run, and say what is so."""

import ast
import doctest
import inspect
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import pacadvice
from tests.test_docs import ROOT, blocks

pytest.importorskip("gymnasium")

NAMES = ["load", "Shield", "solve", "make_env"]


@pytest.mark.parametrize("name", NAMES)
def test_each_docstring_explains_its_arguments_and_its_example_runs(name):
    public = getattr(pacadvice, name)
    assert [
        one for one in inspect.signature(public).parameters if not re.search(rf" {one}:|`{one}`", public.__doc__)
    ] == []
    example = doctest.DocTestParser().get_doctest(
        public.__doc__, {n: getattr(pacadvice, n) for n in NAMES}, name, "", 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_type_checkers_are_told_the_same_names():
    stub = ast.parse(Path(pacadvice.__file__).with_suffix(".pyi").read_text())
    homes = {name.asname: line.module for line in stub.body if isinstance(line, ast.ImportFrom) for name in line.names}
    assert homes == {name: getattr(pacadvice, name).__module__ for name in pacadvice.__all__}


def test_the_page_runs(run, capsys):
    for code in blocks("library.md", "python"):
        exec(code, {})
    printed = capsys.readouterr().out
    assert " is forbidden: " in printed and re.search(r"^(win|loss) -?\d+$", printed, re.MULTILINE)
    for command in blocks("library.md", "sh")[0].splitlines():
        words = shlex.split(command)[1:]
        Path(words[-1]).unlink()
        assert "Solved outright" in run(*words, "--episodes", "2") and Path(words[-1]).exists()


def test_q_learning_falls_only_without_the_shield(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["example", "200"])
    runpy.run_path(str(ROOT / "examples" / "shielded_q_learning.py"))
    free, _, shielded, afterwards = (
        list(map(int, re.findall(r"\d+", line))) for line in capsys.readouterr().out.splitlines()
    )
    assert free[0] > 180 and shielded == [0, 200, 0]
    assert afterwards[0] > afterwards[1] / 2 and afterwards[2] == 0
