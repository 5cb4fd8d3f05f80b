"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from pacadvice.agents.settings import Settings, load_settings
from pacadvice.experiments.plan import load_experiment
from pacadvice.game.layout import parse_layout

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples_run(capsys):
    for code in blocks("your-mdp.md", "python"):
        exec(code, {})
    assert re.fullmatch(r"(win|loss) -?\d+\n", capsys.readouterr().out)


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
