"""The command that finds puzzles, and writes them as a page or as sheets for a class."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pacadvice.cli.installation import require_pygame_ce
from pacadvice.cli.options import Json, Seed, die_on_interrupt, say
from pacadvice.files.errors import InputError, suggestion

if TYPE_CHECKING:
    from pacadvice.game.game import Position
    from pacadvice.puzzles.finding import Source
    from pacadvice.puzzles.puzzle import Kind, Puzzle

_LONGEST_NAME = 100
_MOST_PUZZLES, _MOST_ON_A_PAGE, _MOST_ON_A_SHEET, _MOST_NAMES = 1_000, 100, 24, 1_000


def puzzles(
    sources: Annotated[
        list[str] | None, Argument(metavar="[SOURCE]...", help="Mazes to play in, or replays (small).")
    ] = None,
    count: Annotated[
        int | None, Option(metavar="N", min=1, max=_MOST_PUZZLES, help="How many (10; 4 on a sheet).")
    ] = None,
    seed: Seed = 0,
    kind: Annotated[str | None, Option("--kind", metavar="KIND", help="Only escape, clear or catch.")] = None,
    out: Annotated[Path | None, Option(metavar="F.html|F.pdf", help="A page to play, or sheets to print.")] = None,
    names: Annotated[Path | None, Option(metavar="FILE", help="A name on each line: each gets another sheet.")] = None,
    as_json: Json = False,
) -> None:
    """Find puzzles, each proved by the shield. To play the course, open the window's Puzzles tab."""
    ending = out.suffix.lower() if out else None
    if ending not in (None, ".html", ".pdf") or (names and ending != ".pdf"):
        raise InputError("--names needs --out F.pdf" if names else f"{out}: the name must end in .html or .pdf")
    if ending == ".pdf" and as_json:
        raise InputError("--json lists one set of puzzles; for sheets, see the key that is written beside them")
    count = count or (4 if ending == ".pdf" else 10)
    if count > (most := {".html": _MOST_ON_A_PAGE, ".pdf": _MOST_ON_A_SHEET}.get(ending or "", count)):
        raise InputError(f"--count: a {'page' if ending == '.html' else 'sheet'} holds up to {most} puzzles")
    kinds, opened = _kinds(kind, on_paper=ending == ".pdf"), list(map(_source, sources or ["small"]))
    if out:
        require_pygame_ce()
    if out and ending == ".pdf":
        from pacadvice.export.puzzle_sheets import is_key
        from pacadvice.files.chosen_names import require_ours

        require_ours(out.parent, {_key_beside(out).name: is_key}, "move it, or choose another --out")
    die_on_interrupt()
    from pacadvice.cli.progress import status_lines, with_kernels

    with status_lines("finding puzzles"):
        if out and ending == ".pdf":
            with_kernels(lambda: _write_sheets(out, opened, _names(names), count, seed, kinds), None)
        else:
            with_kernels(lambda: _one_set(out, opened, count, seed, kinds, as_json=as_json), None)


def _kinds(kind: str | None, *, on_paper: bool) -> "tuple[Kind, ...]":
    from pacadvice.puzzles.puzzle import KINDS

    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind: unknown kind {kind!r}; {suggestion(kind, KINDS)}")
    if on_paper and kind == "catch":
        raise InputError("--kind catch has no one answer to write down, so a sheet takes escape and clear")
    return tuple(one for one in KINDS if kind in (None, one) and not (on_paper and one == "catch"))


def _source(name: str) -> "Source":
    from pacadvice.game.game import Game
    from pacadvice.game.layout import load_layout
    from pacadvice.records.replay import is_replay, load_replay

    if not is_replay(Path(name)):
        layout = load_layout(name)
        for notice in layout.paper_only_notices:
            say(f"{notice}, as puzzles are under the paper's rules")
        return layout.position("random", "paper")
    game = load_replay(Path(name)).game
    if game.start.rules.name == "paper":
        return game
    say(f"{name} is under the classic rules; its positions are judged under the paper's, where those can hold them")
    return Game(game.seed, tuple(filter(None, map(_under_the_papers_rules, game.positions))))


def _under_the_papers_rules(position: "Position") -> "Position | None":
    from pacadvice.game.ghosts import Ghost
    from pacadvice.game.layout import layout_text, parse_layout
    from pacadvice.game.maze import STAY
    from pacadvice.game.rules import State

    state = position.state
    if state.outcome or any(ghost.timer for ghost in state.ghosts):
        return None
    ghosts = tuple(Ghost(ghost.cell, ghost.heading) for ghost in state.ghosts)
    plain = State(state.pacman, None if state.heading == STAY else state.heading, ghosts, state.pills)
    try:
        return parse_layout(layout_text(position.maze, plain)).position("random", "paper")
    except InputError:  # such as a pill that only a tunnel leads to
        return None


def _one_set(
    out: Path | None, sources: "list[Source]", count: int, seed: int, kinds: "tuple[Kind, ...]", *, as_json: bool
) -> None:
    from pacadvice.files.writing import write_atomically
    from pacadvice.puzzles.finding import find_puzzles
    from pacadvice.views import wording

    found, positions = find_puzzles(sources, count, seed, kinds)
    if len(found) < count:
        say(
            f"found only {len(found)} of {count} puzzles in {wording.count(positions, 'position')}: {_why_few(sources)}"
        )
    if as_json:
        print(json.dumps({"format": 1, "puzzles": [puzzle.stored() for puzzle in found]}, indent=1))
    elif not out:
        print("\n".join(_described(number, puzzle) for number, puzzle in enumerate(found, 1)), end="")
    if out:
        from pacadvice.export.puzzle_page import puzzles_html

        if not found:
            raise InputError(f"{out} is not written, as there is no puzzle for it")
        write_atomically(out, puzzles_html(found))
        say(f"wrote {out}. A page holds its answers, so it is for practice; for marks, print sheets with --out F.pdf")


def _why_few(sources: "list[Source]") -> str:
    from pacadvice.game.game import Position

    starts = [start for one in sources for start in ([one] if isinstance(one, Position) else one.positions[:1])]
    if starts and not any(start.state.ghosts for start in starts):
        return "a puzzle needs a ghost, and there is none"
    if not any(isinstance(one, Position) for one in sources):
        return "a replay has only so many; give its maze too, to have games played in it"
    return "in the others the ghosts force nothing, several moves succeed, or the puzzle is one already found"


def _described(number: int, puzzle: "Puzzle") -> str:
    answer = f" The first move is {puzzle.answer}." if puzzle.answer else ""
    return f"{number}. {puzzle.kind}, difficulty {puzzle.difficulty}: {puzzle.aim}{answer}\n{puzzle.layout}"


def _names(path: Path | None) -> list[str]:
    from pacadvice.files.reading import read_text

    if path is None:
        return [""]
    lines = [line.strip() for line in read_text(path).splitlines()]
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_NAME:
            raise InputError.at(str(path), number, f"a name may have {_LONGEST_NAME} characters at most")
    names = list(filter(None, lines))
    if not 1 <= len(names) <= _MOST_NAMES:
        raise InputError.at(str(path), None, f"expected from 1 to {_MOST_NAMES:,} names, one on each line")
    return names


def _key_beside(sheets: Path) -> Path:
    return sheets.with_stem(f"{sheets.stem}-key")


def _write_sheets(
    out: Path, sources: "list[Source]", names: list[str], count: int, seed: int, kinds: "tuple[Kind, ...]"
) -> None:
    from pacadvice.export.puzzle_sheets import key_pdf, sheets_pdf
    from pacadvice.files.writing import write_atomically
    from pacadvice.puzzles.sheets import equal_sheets
    from pacadvice.views import wording

    sheets, key = equal_sheets(sources, len(names), count, seed, kinds), _key_beside(out)
    write_atomically(out, sheets_pdf(names, sheets))
    write_atomically(key, key_pdf(names, sheets))
    distinct = len({puzzle for sheet in sheets for puzzle in sheet})
    print(
        f"{out}: {wording.count(len(names), 'sheet')}, from {distinct:,} different puzzles. The answers are in {key}."
    )
