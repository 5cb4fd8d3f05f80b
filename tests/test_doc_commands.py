"""The manual's commands mean the same in bash, zsh, PowerShell and cmd, and the README's run."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from pacadvice.views.quoting import command_line
from pacadvice.window.display import open_display

ROOT = Path(__file__).parents[1]
# Outside double quotes, only what no shell reads as a glob, a comment, a quote or an operator. Inside them, nothing
# that bash, zsh (`!` before anything but a space), PowerShell (`$`, a backtick) or cmd (`%`) expands.
WORD = r"""[\w\-./:=,]+|"(?:[^"!$`%\\]|! )+\""""


def commands(page):
    text = page.read_text(encoding="utf-8")
    listed = [line for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL) for line in block.splitlines()]
    return listed, re.findall(r"`((?:pacadvice|pip|uv|python) [^`\n]*|--[a-z][^`\n]*)`", text)


ALL = [
    line for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] for kind in commands(page) for line in kind
]
README = commands(ROOT / "README.md")[0]


def is_portable(command):
    return bool(re.fullmatch(f"(?:{WORD})(?: (?:{WORD}))*", command))


@pytest.mark.parametrize(
    "command",
    ['a "G !near(1)"', "a 'G x'", "a b # why", "a .[gym]", "a *.json", 'a "F \\"goal\\""', "a && b", 'a "$x"', "a (b)"],
)
def test_what_some_shell_misreads_is_refused(command):
    assert not is_portable(command)


def test_every_command_keeps_to_what_all_shells_read_alike():
    assert len(ALL) > 60
    assert [command for command in ALL if not is_portable(command)] == []


@pytest.mark.skipif(sys.platform == "win32", reason="a bash there may be the stub of WSL")
@pytest.mark.parametrize(
    "shell", [["bash", "--norc", "--noediting", "-i"], ["zsh", "-f", "-i", "-s"]], ids=lambda s: s[0]
)
def test_an_interactive_shell_passes_on_the_words_as_written(shell, tmp_path):
    if not shutil.which(shell[0]):
        pytest.skip(f"{shell[0]} is not installed")
    script = "".join(f"printf '%s\\n' {command} >>words\n" for command in ALL)
    subprocess.run(
        shell,
        input=f"unset HISTFILE\n{script}",
        text=True,
        cwd=tmp_path,
        capture_output=True,
        start_new_session=True,  # or it would take over the terminal
    )
    assert (tmp_path / "words").read_text().splitlines() == [word for line in ALL for word in shlex.split(line)]


def test_printed_commands_are_quoted_for_the_system():
    words = ["pacadvice", "replay", r"games\a&b (1).json", r"games\plain-1.json"]
    assert command_line(words, windows=True) == r'pacadvice replay "games\a&b (1).json" games\plain-1.json'
    assert shlex.split(command_line(words, windows=False)) == words
    assert command_line(["Zoë-seed0.json"], windows=False) == "Zoë-seed0.json"  # a page may be sent to any system


def test_the_readmes_set_up_commands_exist():
    others = [command for command in README if not re.match(r"pacadvice|.* main\.py", command)]
    assert others == ["make run", "make test"]
    assert {"run", "test"} <= set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    assert re.search("run: uv run .*pytest", (ROOT / ".github" / "workflows" / "test.yml").read_text())


@pytest.mark.parametrize("command", [command for command in README if re.match(r"pacadvice|.* main\.py", command)])
def test_the_readmes_commands_run(command, run, monkeypatch):
    """A window is opened for a few frames, without a screen. A function stands in for the course's code."""
    opened = []

    def show_briefly(first, **_):
        with open_display(first, must_be_visible=False) as display:
            opened.extend(display.frame(1 / 60) for _ in range(3))

    monkeypatch.setattr("pacadvice.window.display.run", show_briefly)
    Path("multiAgents.py").write_text("def MyAgent(position): return '-'")
    words = shlex.split(re.sub(r"^pacadvice|.* main\.py", "", command))
    monkeypatch.setattr("pacadvice.export.site.write_site", lambda out, *_: out.touch())  # tested by itself
    run(*words)
    if "--out" in words:
        out = Path(words[words.index("--out") + 1])
        assert Image.open(out).width >= 960 if out.suffix in (".png", ".gif") else out.exists()
    else:
        assert opened == [True] * 3


@pytest.mark.parametrize("command", [line for line in commands(ROOT / "docs" / "figures.md")[0] if "render" in line])
def test_the_commands_for_figures_and_pages_run(command, run):
    words = shlex.split(command)[1:]
    run(*words)
    assert Path(words[-1]).stat().st_size > 1000


@pytest.mark.parametrize("command", commands(ROOT / "docs" / "puzzles.md")[0])
def test_the_commands_for_puzzles_run(command, run):
    words = shlex.split(command)[1:]
    printed = run(*words)
    assert Path(words[-1]).exists() if "--out" in words else "difficulty" in printed
