"""The teacher's page and the students' pages, read as HTML and shown in Chromium."""

import base64
import gzip
import io
import re
import shlex
import shutil
import sys
import warnings
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from selenium.webdriver import Keys

from pacadvice import load_layout
from pacadvice.agents.settings import settings_for
from pacadvice.cli import main
from pacadvice.course.marks import PassMark
from pacadvice.drawing import theme
from pacadvice.experiments import runner
from pacadvice.experiments.plan import Trial
from pacadvice.export import results_folder as export
from pacadvice.records.replay import parse_replay
from pacadvice.worlds.pacman import PacmanWorld
from tests.agents.own.classroom import EAST, ranking, write
from tests.browser import PHONE, fits, unreadable_text

MARKUP = "<script>document.title = 'ran'</script><img src=//nowhere.invalid>"
ODD_NAME = "Zoë &amp; O'Neil #1" if sys.platform == "win32" else "Zoë <i>&amp; O'Neil #1"
STUDENTS = {
    "Careful Carla": (Path(__file__).parents[2] / "examples" / "careful.py").read_text() + "\nmove = careful",
    "Reckless Rolf": "def move(p): return min(p.moves, key=lambda m: sum(c * q.score for c, q in p.successors(m)))",
    "Broken Bea": f"# my agent\ndef move(position)\n  return {MARKUP!r}",
    ODD_NAME: f"def move(position):\n  if position.step: raise ValueError({MARKUP!r})\n  return position.moves[0]",
}


class Page(HTMLParser):
    """A page's elements with their attributes, its text, and the text of each row of its tables."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.text, self.rows = [], "", []
        self.feed(re.sub("(?s)<style>.*</style>", "", html))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        elif tag == "td":
            self.rows[-1].append("")
        self.in_cell = tag == "td" or (getattr(self, "in_cell", False) and tag != "tr")

    def handle_endtag(self, tag):
        self.in_cell = self.in_cell and tag != "td"

    def handle_data(self, data):
        self.text += data
        if getattr(self, "in_cell", False):
            self.rows[-1][-1] = f"{self.rows[-1][-1]} {data.strip()}".strip()

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]


def read(path):
    return Page(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def marks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PACADVICE_HOME", str(folder / "home"))
        patch.setitem(sys.modules, "matplotlib", None)
        for number, (name, text) in enumerate(STUDENTS.items()):
            write(f"class/{name}_{number}_assignsubmission_file_/a.py", text)
        options = "--games 3 --seed 5 --jobs 1 --max-steps 12 --out marks --feedback --pass-score -400"
        patch.setattr(sys, "argv", ["pacadvice", "bench", "pincer", "--agent", "class/*/a.py:move", *options.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        assert not ended.value.code
    return folder / "marks"


def pages(marks):
    """Returns each student's page, found by its link on the teacher's page."""
    links = re.findall(r'<a href="([^"]+)">(.*?)</a>', (marks / "index.html").read_text(encoding="utf-8"))
    return {Page(name).text: marks / unquote(link) for link, name in links}


def test_the_teachers_page_has_the_ranking_beside_built_in_agents_on_the_same_seeds(marks, run):
    index, listed = read(marks / "index.html"), ranking(marks)
    rows = [row for row in index.rows if any(row)]
    students = [(row[0], row[1], row[2], row[3].split()[0]) for row in rows if row[0].isdecimal()]
    assert students == [
        (
            row["rank"],
            row["agent"],
            "passed" if row["passed"] == "yes" else "not passed",
            str(round(float(row["mean_score"]))),
        )
        for row in listed[:3]
    ]
    assert students[0][1:3] == ("Careful Carla", "passed") and students[-1][2] == "not passed"
    unranked, forfeits = rows[-2:]
    assert unranked == ["Broken Bea", "not passed : a.py, line 2: SyntaxError: expected ':'"]
    assert forfeits == [ODD_NAME, f"Seed 5: a.py, line 2: ValueError: {MARKUP}"]
    alone = run(
        "bench", "pincer", "--agent", "expert", "--games", "3", "--seed", "5", "--max-steps", "12", "--jobs", "1"
    )
    (expert,) = (row for row in rows if row[1] == "expert (built in)")
    assert expert[3] in alone and "With 3 games, no lead can be told from noise" in index.text


def test_a_students_page_stands_alone_and_names_nobody_else(marks):
    assert set(pages(marks)) == set(STUDENTS)
    for name, path in pages(marks).items():
        page = read(path)
        addresses = [
            value for _, attributes in page.elements for key, value in attributes.items() if key in ("src", "href")
        ]
        assert all(address.startswith("data:") for address in addresses)
        embedded = b"".join(base64.b64decode(link["href"].partition(",")[2]) for link in page.all("a")).decode()
        html = path.read_text(encoding="utf-8")
        frames = [gzip.decompress(base64.b64decode(data)).decode() for data in re.findall('stream">([^<]*)', html)]
        # A short name turns up in base 64 by chance, so what is encoded is searched only once it is decoded.
        everything = re.sub("[A-Za-z0-9+/]{200,}", "", page.text + html) + embedded + "".join(frames)
        assert f"Feedback for {name}" in page.text and "assignsubmission" not in everything
        assert not any(other.split()[1] in everything for other in STUDENTS if other != name)


def test_errors_are_shown_with_their_line_and_stay_text(marks):
    broken, odd = (read(pages(marks)[name]) for name in ("Broken Bea", ODD_NAME))
    assert (
        "a.py, line 2: SyntaxError" in broken.text and "2  def move(position)" in broken.text and MARKUP in broken.text
    )
    assert f"a.py, line 2: ValueError: {MARKUP}" in odd.text and MARKUP in read(marks / "index.html").text
    assert [row[:2] for row in odd.rows[-3:]] == [["5", "forfeited"], ["6", "forfeited"], ["7", "caught"]]


def test_each_costly_move_has_its_picture_its_reason_and_a_command_that_opens_it(marks):
    page = read(pages(marks)["Reckless Rolf"])
    assert "Walking into forced captures" in page.text and "which the shield forbids" in page.text
    moves = re.findall(r"\d\. (\w+) instead of.*?Step (\d+) on seed (\d).*?(pacadvice [^\n]*)", page.text, re.DOTALL)
    assert len(moves) == len(page.all("section")) == 3
    games = {link["download"]: base64.b64decode(link["href"].partition(",")[2]).decode() for link in page.all("a")}
    for played, number, seed, command in moves:
        _, _, file, _, step, _ = shlex.split(command)
        game = parse_replay(games[file]).game
        assert (game.seed, int(step), game.positions[int(number) + 1].last_move) == (int(seed), int(number), played[0])
        assert (marks / "feedback" / file).read_text(encoding="utf-8") == games[file]


@pytest.mark.parametrize("scripts", [False, True])
def test_chromium_shows_the_pictures_of_a_page_that_was_sent_on(marks, tmp_path, visit, scripts):
    page = visit(Path(shutil.copy(pages(marks)["Reckless Rolf"], tmp_path)), PHONE, scripts=scripts)
    for index in range(3):
        page.run("document.querySelectorAll('.board')[arguments[0]].scrollIntoView({block: 'center'})", index)
        pixels = np.asarray(page.screenshot(page.boxes(".board")[index]), int)
        assert all((np.abs(pixels - colour).sum(axis=2) < 30).any() for colour in (theme.PRUNED, theme.CHOSEN))
    assert len(page.boxes(".board")) == 3 and bool(page.boxes("button")) == scripts


def test_a_student_steps_through_each_costly_move_in_place(marks, visit):
    page = visit(pages(marks)["Reckless Rolf"], PHONE)
    before, second = page.texts(".status"), page.run("return document.querySelectorAll('.player')[1].id")
    page.tap(f"#{second} .next")
    after = page.texts(".status")
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, True]
    assert fits(page) and unreadable_text(page) == []
    page.press(Keys.LEFT)
    assert page.texts(".status") == before


def test_chromium_runs_no_names(marks, visit):
    for path in (marks / "index.html", pages(marks)[ODD_NAME]):
        page = visit(path)
        text = page.text("body")
        assert ODD_NAME in text and MARKUP in text and page.driver.title != "ran" and not page.boxes("i, img")


def test_the_plots_of_a_large_class_name_everybody_without_overlaps_or_warnings(run, monkeypatch):
    figure_module = pytest.importorskip("matplotlib.figure")
    figures, save = [], figure_module.Figure.savefig
    monkeypatch.setattr(
        figure_module.Figure, "savefig", lambda self, _, **more: (figures.append(self), save(self, io.BytesIO()))
    )
    write("class/ann/a.py", EAST)
    write("corridor.lay", "%%%%%%%%\n%  P  .%\n%%%%%%%%\n")
    world = PacmanWorld("corridor", load_layout("corridor.lay").position())
    (row,) = runner.run([Trial(world, settings_for("class/ann/a.py"), range(1))], None)
    names = ["_first", "李明 ᚠ$x$", "W" * 60, *(f"A student with a long name, number {number}" for number in range(37))]
    rows = [replace(row, trial=replace(row.trial, settings=row.trial.settings.changed(name=name))) for name in names]
    with warnings.catch_warnings(action="error"):
        export.write_files(rows, Path("marks"), PassMark())
    figure = figures[1]
    texts = figure.legends[0].get_texts()
    with warnings.catch_warnings(action="ignore"):
        boxes = [text.get_window_extent() for text in texts] + [figure.axes[0].get_tightbbox()]
    assert len(texts) == 40 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
