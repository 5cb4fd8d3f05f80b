"""The marks of a class are true: nobody vanishes, nothing is stale, and what cannot run has no rank."""

import io
import json
import sys
import zipfile
from pathlib import Path

import pytest

from pacadvice.course import class_zip
from pacadvice.course.submissions import find_submissions
from pacadvice.files.errors import InputError, Notice
from tests.agents.own.classroom import CORRIDOR, EAST, WEST_AND_BACK, bench, ranking, write, write_engine

MARKS = "--out", "marks", "--baseline", "none"


@pytest.fixture(autouse=True)
def no_plots(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def found(*patterns):
    """Returns, by label, the name of the file that will be played or else the reason."""
    submissions = find_submissions(patterns, Path("unpacked"))
    return {one.label: one.fault or Path(one.agent.rpartition(":")[0]).name for one in submissions}


@pytest.mark.parametrize("damage", [lambda text: "", lambda text: text.replace('"win"', '"Win"')])
def test_the_games_of_a_damaged_journal_are_played_again(run, damage):
    write("class/ann/a.py", EAST)
    bench(run, "class/*/a.py", *MARKS)
    (journal,) = Path("marks/games").iterdir()
    journal.write_text(damage(journal.read_text()))
    assert bench(run, "class/*/a.py", *MARKS)["ann"]["wins"] == 2 and "reused" not in run.said


def test_an_empty_zip_is_not_called_missing():
    Path("class.zip").write_bytes(zipped({}))
    with pytest.raises(InputError, match="holds no student's work"):
        found("class.zip:move")


def test_an_agent_is_found_whatever_its_line_endings():
    Path("class.zip").write_bytes(zipped({f"{n}/a.py": f"#{end}{EAST}" for n, end in [("ann", "\r"), ("bo", "\r\n")]}))
    assert found("class.zip:move") == {"ann": "a.py", "bo": "a.py"}


def test_forfeits_are_played_again_and_data_files_count(run, monkeypatch):
    write("class/ann/a.py", "def move(position): return open('weights.txt').read()")
    write("class/ann/weights.txt", "E")
    write("class/bob/a.py", "def move(position):\n  if position.step: import course_library\n  return 'E'")
    write("class/cy/a.py", f"import course_library\n{EAST}")
    assert [row["wins"] for row in bench(run, "class/*/a.py:move", *MARKS).values()] == [2, 0, 0]
    write("course_library.py", "")
    assert [row["wins"] for row in bench(run, "class/*/a.py:move", *MARKS).values()] == [2, 2, 2]
    assert "2 of 6 games were reused from an earlier run, and 4 were played" in run.said
    write("class/ann/weights.txt", "W")
    assert [row["wins"] for row in bench(run, "class/*/a.py:move", *MARKS).values()] == [0, 2, 2]
    assert "4 of 6 games were reused" in run.said


def test_code_outside_an_agents_folder_counts(run):
    agent = "import sys; sys.path.append('..')\nimport course, mine\ndef move(position): return course.A + mine.B"
    write("class/ann/src/a.py", agent)
    for course, mine, wins in [("Ea", "st", 2), ("We", "st", 0), ("E", "", 2), ("E", "ast", 2)]:
        write("course.py", f"A = {course!r}")
        write("class/ann/mine.py", f"B = {mine!r}")
        assert bench(run, "class/*/src/a.py:move", *MARKS, "--max-steps", "3")["ann"]["wins"] == wins
        assert "reused" not in run.said


def test_an_error_after_the_game_is_never_taken_from_a_student_with_the_same_code(run):
    write_engine(".")
    for name in ("ann", "bob"):
        write(f"class/{name}/a.py", "class A:\n  def getAction(self, s): return 'East'\n  def final(self, s): 1 / 0")
        assert bench(run, f"class/{name[0]}*/a.py", *MARKS)[name]["wins"] == 2
        assert f"{Path('class', name, 'a.py')}, line 3: ZeroDivisionError" in run.said


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these names")
def test_no_name_or_error_steers_a_terminal_or_stops_the_class(run):
    write("class/ann\x1b[2J/b.py", EAST)
    write("class/bob/a.py", r"def move(position): raise ValueError('\udc80\x1b[2J\n=1+1')")
    write("class/Andr\udce9/a.py", EAST)
    write("class/=cy/a.py", "def move(position): pass")
    write("corridor.lay", CORRIDOR)
    printed = run("bench", "corridor.lay", "--agent", "class/*/a.py:move", "--games", "1", *MARKS) + run.said
    written = [Path("marks", name).read_text(encoding="utf-8") for name in ("ranking.csv", "results.csv", "index.html")]
    assert all("ann?[2J" in text and "\x1b" not in text for text in (printed, *written))
    assert {row["agent"]: row["first_forfeit"].rpartition(": ")[2] for row in ranking()} == {
        "ann?[2J": "",
        "bob": r"\x80?[2J =1+1",
        r"Andr\xe9": "rename the file or folder",
        "'=cy": "illegal move None; is a `return` missing?",
    }


def test_results_beside_an_agent_are_not_its_data(run):
    write("a.py", EAST)
    for _ in range(2):
        bench(run, "a.py:move", *MARKS, "--save", "games", "--csv", "ranks.csv")
    assert "2 of 2 games were reused" in run.said


def test_what_never_moves_is_last_and_unranked_and_the_pass_marks_hold(run):
    write("class/ann/a.py", "def move(:")
    write("class/bob/a.py", "def move(position): return '-'")
    write("class/cy/a.py", EAST)
    write("class/dee/notes.txt", "")
    write("class/eve/a.py", "def move(position): raise NotImplementedError")
    options = "--rules", "classic", "--max-steps", "600", *MARKS
    rows = bench(run, "class/*/a.py:move", *options, "--pass-score", "-600")
    assert rows["bob"]["mean_score"] == -600 and [row["rank"] for row in rows.values()] == [None, 2, 1, None, None]
    listed = [(row["rank"], row["agent"], row["mean_score"], row["passed"]) for row in ranking()]
    assert listed[:2] == [("1", "cy", "507.0", "yes"), ("2", "bob", "-600.0", "yes")]
    assert listed[2:] == [("", name, "", "no") for name in ("ann", "dee", "eve")]
    assert "line 1: SyntaxError" in ranking()[2]["first_forfeit"] and "has notes.txt" in ranking()[3]["first_forfeit"]
    assert ranking()[0]["file"] == f"{Path('class/cy/a.py')}:move"
    for marks, passed in [
        (["--pass-wins", "100"], [False, True]),
        (["--pass-wins", "0", "--pass-score", "508"], [False] * 2),
    ]:
        rows = bench(run, "class/*/a.py:move", *options, *marks)
        assert [rows["bob"]["passed"], rows["cy"]["passed"]] == passed
    printed = run("bench", "corridor.lay", "--agent", "class/*/a.py:move", "--games", "2", *options)
    assert printed.index(" cy ") < printed.index(" bob ") < printed.index("Unranked: ann")


@pytest.mark.parametrize(("games", "verdict"), [(5, "too few games"), (6, "yes")])
def test_too_few_games_are_not_called_noise(run, games, verdict):
    write("class/ann/a.py", EAST)
    write("class/bob/a.py", WEST_AND_BACK)
    bench(run, "class/*/a.py:move", *MARKS, games=games)
    assert ranking()[0]["clearly_above_next"] == verdict
    assert json.loads(Path("marks/results.json").read_text())["pairs"][0]["games_needed"] == 6


def test_a_folder_that_the_pattern_misses_is_searched_or_listed():
    for path in [
        "ann/multiAgents.py",
        "bob/multiagents.py",
        "cy/project/multiagent/multiAgents.py",
        "cy/project/other.py",
        "dee/multiAgents (1).py",
        "eve/solution.py",
        "fay/old/multiAgents.py",
        "fay/new/multiAgents.py",
        "__MACOSX/ann/multiAgents.py",
    ]:
        write(Path("class", path), EAST)
    Path("class/gus").mkdir()
    students = found("class/*/multiAgents.py:move")
    assert students.pop("bob").lower() == "multiagents.py"
    assert students == {
        "ann": "multiAgents.py",
        "cy": "multiAgents.py",
        "dee": "multiAgents (1).py",
        "eve": "solution.py",
        "fay": "missing: several files could be meant: new/multiAgents.py, old/multiAgents.py",
        "gus": "missing: there is no multiAgents.py or file that defines move; the folder is empty",
    }


@pytest.mark.parametrize(
    ("paths", "pattern", "labels"),
    [
        (
            ["Ann Lee_1234567_assignsubmission_file_/a.py", "Bo Lee_7_assignsubmission_file/a.py"],
            "*/a.py",
            ["Ann Lee", "Bo Lee"],
        ),
        (["Jo_1_assignsubmission_file_/a.py", "Jo_2_assignsubmission_file_/a.py"], "*/a.py", ["Jo 1", "Jo 2"]),
        (["Jo_1_assignsubmission_file_/a.py", "Jo_1_assignsubmission_onlinetext_/a.html"], "*/a.py", ["Jo"]),
        (["leeann_LATE_12_345_a-1.py", "leebo_13_346_a.py"], "*.py", ["leeann", "leebo"]),
        (["project-2-ann-main/a.py", "project-2-bo-main/a.py"], "*/a.py", ["ann", "bo"]),
        (["team_1/a.py", "team_2/a.py"], "*/a.py", ["team_1", "team_2"]),
        (["red/ann/a.py", "red/bo/b.py", "blue/cy/a.py"], "*/*/a.py", ["blue", "red ann", "red bo"]),
        (["ann/a.py", "ann/old/a.py"], "**/a.py", ["ann", "ann old"]),
    ],
)
def test_students_are_labelled_by_what_differs(paths, pattern, labels):
    for path in paths:
        write(Path("class", path), EAST)
    assert list(found(f"class/{pattern}:move")) == labels


MOODLE = {
    "Zoë O'Neil_101_assignsubmission_file_/a.py": EAST,
    "Bo_102_assignsubmission_file/work.zip": zipped({"work/a.py": EAST, "__MACOSX/work/._a.py": ""}),
    "Bo_102_assignsubmission_onlinetext/onlinetext.html": "",
    "Cy_103_assignsubmission_file_a.py": EAST,
}
CANVAS = {
    "Zoë O'Neil_LATE_101_9001_a-1.py": "from helper import move",
    "Zoë O'Neil_LATE_101_9002_helper-1.py": EAST,
    "Bo_102_9003_work.zip": zipped({"work\\a.py": EAST}),
    "Cy_103_9004_a.py": EAST,
}


@pytest.mark.parametrize(
    ("files", "agent"),
    [
        (MOODLE, "all.zip:move"),
        (CANVAS, "all.zip/a.py:move"),
        ({f"export/{k}": v for k, v in MOODLE.items()}, "all.zip/*/a.py"),
    ],
)
def test_a_zip_is_taken_as_it_is_exported(run, files, agent):
    Path("all.zip").write_bytes(zipped(files))
    rows = bench(run, agent, *MARKS, games=1)
    assert {name: row["wins"] for name, row in rows.items()} == {"Bo": 1, "Cy": 1, "Zoë O'Neil": 1}
    assert all(Path(row["file"].removesuffix(":move")).is_file() for row in ranking())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"../escaped.py": EAST}), "leads out of its folder"),
        (zipped({"a/..\\..\\escaped.py": EAST}), "leads out of its folder"),
        (zipped({"/escaped.py": EAST}), "leads out of its folder"),
        (zipped({"a.py": " " * 20_000}), "the limit is"),
        (zipped({f"{number}.py": "" for number in range(11)}), "the limit is"),
        (zipped({"a": "", "a/a.py": EAST}), "cannot be unpacked"),
        (zipped({"a.py": EAST})[:-30], "damaged"),
    ],
    ids=range(7),
)
def test_a_bad_zip_is_refused_and_one_students_does_not_stop_the_others(monkeypatch, tmp_path, content, cause):
    for limit in ("MAX_CLASS", "MAX_STUDENT"):
        monkeypatch.setattr(class_zip, limit, class_zip.Size(10, 10_000))
    Path("bad.zip").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.zip: .*{cause}"):
        found("bad.zip:move")
    Path("all.zip").write_bytes(zipped({"ann_1_2_bad.zip": content, "bo_3_4_a.py": EAST}))
    students = found("all.zip:move")
    assert cause in students["ann"] and students["bo"] == "a.py"
    assert not list(tmp_path.rglob("escaped.py")) and len(list(Path("unpacked").iterdir())) == 1


def test_no_loose_file_with_an_agent_vanishes():
    files = {"ann_1_2_a.py": EAST, "_LATE_3_4_a.py": EAST, "bo.py": EAST, "game.py": ""}
    Path("all.zip").write_bytes(zipped(files))
    assert found("all.zip:move") == {"ann": "a.py", "3": "a.py", "bo": "bo.py"}
    with pytest.warns(Notice, match="bo.py is passed over: put it in a folder"):
        assert set(found("all.zip/*/a.py:move")) == {"ann", "3"}


def test_an_exported_name_cannot_lead_out_of_its_folder(tmp_path):
    Path("all.zip").write_bytes(zipped({"a_1_assignsubmission_file_../a.py": EAST, "b_1_2_..": "", "...zip": ""}))
    folder = class_zip.unpack_class(Path("all.zip"), Path("unpacked"))
    assert all(len(path.relative_to(folder).parts) > 1 for path in Path("unpacked").rglob("*") if path.is_file())
