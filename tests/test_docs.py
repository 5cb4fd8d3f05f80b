"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from pacadvice.agents.settings import Settings, load_settings
from pacadvice.experiments.plan import load_experiment
from pacadvice.game.layout import parse_layout

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_example_files_load(tmp_path):
    for name, text in zip(["settings", "experiment"], blocks("commands.md", "yaml"), strict=True):
        (tmp_path / name).write_text(text)
    assert load_settings(tmp_path / "settings").name == "cautious"
    assert len(load_experiment(str(tmp_path / "experiment"))) == 8
    assert len({parse_layout(text).maze for text in blocks("formats.md", "text")}) == 1


def test_every_setting_is_described():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def source_files(path):
    """The files of the package, or of its tests, that a path in the manual may stand for."""
    return [file for folder in ("pacadvice", "tests") for file in (ROOT / folder).rglob("*.py") if file.match(path)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_are_named_exist(page):
    paths = set(re.findall(r"`((?:\w+/)+\w+\.py)`", page.read_text(encoding="utf-8")))
    assert [path for path in paths if not source_files(path) and not (ROOT / path).exists()] == []


def test_the_map_from_the_paper_names_code_and_tests_that_exist():
    page = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
    places = re.findall(r"((?:`[\w.]+`(?:, | and )?)+) in `([\w/]+\.py)`", page)
    tests = re.findall(r"`(test_\w+)…?`", page)
    assert places and tests
    for names, path in places:
        source = "".join(file.read_text(encoding="utf-8") for file in source_files(path))
        for name in re.findall(r"`([\w.]+)`", names):
            assert all(re.search(rf"(class|def) {part}\b", source) for part in name.split(".")), (name, path)
    all_tests = "".join(file.read_text(encoding="utf-8") for file in source_files("test_*.py"))
    assert [name for name in tests if f"def {name}" not in all_tests] == []
