"""Every student in an export of Canvas or Moodle appears once, with their latest files."""

import sys
import threading
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pacadvice.course import class_zip
from pacadvice.course.exported_names import exported_files, exported_name
from pacadvice.files.errors import Notice
from tests.agents.own.classroom import CORRIDOR, EAST, WEST_AND_BACK, bench, ranking, write
from tests.course.test_marking_a_class import MARKS, found, zipped

UUID = "3f2a9c1e-77aa-4b0c-9d11-0123456789ab"
IMPORTS = "from helper import step\ndef move(position): return step()"
HELPER = "def step(): return 'E'"
EXPORT = {
    f"ann_101_9001_agent-{UUID}.py": IMPORTS,
    f"ann_101_9002_helper-{UUID}.py": HELPER,
    "anon_Ab3xZ_9003_agent.py": IMPORTS,
    "anon_Ab3xZ_9004_helper.py": HELPER,
    "LATE_anon_40712_9005_agent.py": IMPORTS,
    "LATE_anon_40712_9006_helper.py": HELPER,
    "team_1_104_9007_agent.py": IMPORTS,
    "team_1_104_9008_helper.py": HELPER,
    "team_2_LATE_105_9009_agent.py": EAST,
    "bo_102_link.html": "",
    "cy_LATE_103_text.html": "",
    "team_3_106_link.html": "",
    "Default group_assignsubmission_file/agent.py": EAST,
    "Dee_107_assignsubmission_file/agent.py": EAST,
    "Dee_107_assignsubmission_file/pyvenv.cfg": "",
    "Dee_107_assignsubmission_file/lib/python3.12/site-packages/agent.py": WEST_AND_BACK,
    "Eve_108_assignsubmission_file/pyvenv.cfg": "",
}


@pytest.fixture(autouse=True)
def no_plots(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.parametrize("agent", ["all.zip:move", "all.zip/agent.py:move"])
def test_every_student_is_marked_once_and_has_their_number(run, agent):
    Path("all.zip").write_bytes(zipped(EXPORT))
    write("corridor.lay", CORRIDOR)
    run("mark", "corridor.lay", "--agent", agent, "--games", "1", "--pass-wins", "100", "--baseline", "none")
    assert sorted((row["agent"], row["student_number"], row["passed"]) for row in ranking()) == [
        ("Dee", "107", "yes"),
        ("Default group", "", "yes"),
        ("Eve", "108", "no"),
        ("ann", "101", "yes"),
        ("anon 40712", "40712", "yes"),
        ("anon Ab3xZ", "Ab3xZ", "yes"),
        ("bo", "102", "no"),
        ("cy", "103", "no"),
        ("team_1", "104", "yes"),
        ("team_2", "105", "yes"),
        ("team_3", "106", "no"),
    ]


@given(
    name=st.sampled_from(["leeann", "", "team_1", "lab_12", "o_neil", "7"]),
    late=st.sampled_from(["", "LATE_"]),
    number=st.integers(1_000, 10**7),
    upload=st.integers(10**7, 10**9),
    file=st.sampled_from(["a.py", "2_a.py", "20240101_a.py", "1_2_a.py", "link.html", "my_LATE_a.py"]),
)
def test_a_name_that_canvas_makes_is_read_back(name, late, number, upload, file):
    read = exported_name(f"{name}_{late}{number}_{upload}_{file}", is_file=True)
    assert read == (name, str(number), file, str(upload))
    assert exported_name(read.folder, is_file=False)[:2] == read[:2]


def test_a_students_other_files_decide_a_name_that_could_be_a_groups():
    read = exported_files(["ann_11_901_2024_a.py", "ann_11_902_b.py", "x_2024_55_903_a.py", "x_2024_55_904_b.py"])
    assert [one.name for one in read.values()] == ["ann", "ann", "x_2024", "x_2024"]


@pytest.mark.parametrize("agent", ["all.zip:move", "all.zip/a.py:move"])
@pytest.mark.parametrize(("first", "second"), [("a.py", "a-1.py"), ("a-2.py", f"a-{UUID}.py"), ("a.py", "a.py")])
def test_the_later_of_two_uploads_is_marked_and_every_run_says_so(run, agent, first, second):
    Path("all.zip").write_bytes(zipped({f"ann_11_1055_{second}": EAST, f"ann_11_901_{first}": WEST_AND_BACK}))
    for _ in range(2):
        assert bench(run, agent, *MARKS, games=1)["ann"]["wins"] == 1
        assert f"ann 11 has handed in {first} and later {second}; the later one is taken" in run.said


def test_the_later_of_two_zips_is_taken():
    uploads = {"ann_1_5_work.zip": zipped({"old.py": EAST}), "ann_1_6_work-1.zip": zipped({"new.py": EAST})}
    Path("all.zip").write_bytes(zipped(uploads))
    with pytest.warns(Notice, match="later work-1.zip"):
        assert found("all.zip:move") == {"ann": "new.py"}


def test_numbered_files_that_hold_different_things_are_all_kept():
    Path("all.zip").write_bytes(zipped({"ann_1_5_part-1.py": EAST, "ann_1_6_part-2.py": HELPER}))
    assert found("all.zip:move") == {"ann": "part-1.py"}


@pytest.mark.parametrize("beside", [["pyvenv.cfg"], ["ranking.csv", "results.md"]])
def test_nothing_beside_an_agent_hides_it_and_an_environment_is_no_student(beside):
    for name in ["a.py", *beside]:
        write(f"class/ann/{name}", EAST)
    write("class/venv/pyvenv.cfg", "")
    write("class/venv/bin/a.py", EAST)
    assert found("class/*/a.py:move") == {"ann": "a.py"}


def test_two_runs_may_unpack_one_zip_at_once(monkeypatch):
    Path("all.zip").write_bytes(zipped({"ann_1_2_a.py": EAST}))
    both_unpacking, unpack, folders = threading.Barrier(2, timeout=60), class_zip._unpack_all, []
    monkeypatch.setattr(class_zip, "_unpack_all", lambda *given: (both_unpacking.wait(), unpack(*given)))
    runs = [
        threading.Thread(target=lambda: folders.append(class_zip.unpack_class(Path("all.zip"), Path("unpacked"))))
        for _ in range(2)
    ]
    for one in runs:
        one.start()
    for one in runs:
        one.join()
    assert folders == 2 * list(Path("unpacked").iterdir())
