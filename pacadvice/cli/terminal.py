"""Boards, decisions and tables in the terminal. No text is read as markup."""

import itertools
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import wait
from contextlib import ExitStack, nullcontext

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table as RichTable
from rich.text import Text

from pacadvice.agents.compiling import compile_all, looks_cold
from pacadvice.agents.settings import Settings, label
from pacadvice.files.tables import printable
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.native.jit import uncompiled
from pacadvice.records.replay import Replay
from pacadvice.search.decision import Decision
from pacadvice.search.strategy import Strategy, StrategyMove
from pacadvice.views import reason, wording
from pacadvice.views.blocks import Block, Formula, Sentence, Table
from pacadvice.views.decision import Measure, MoveTallies, footnotes, moves_table
from pacadvice.views.setup import PacmanSetup
from pacadvice.workers.processes import WorkerProcess
from pacadvice.worlds.pacman import OUTCOME_NAMES, PacmanWorld

_STEP_SECONDS = 0.12
_STEPS_BETWEEN_PRINTS = 20  # where the output is no terminal, and cannot be redrawn
_STRATEGY_ROWS = 30
_WIDE = 200
_SYMBOLS = {"play": ">", "cross": "x"}


def _console() -> Console:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _WIDE
    return console


def show_table(headings: Sequence[str], rows: Sequence[Sequence[str]], title: str = "", text_columns: int = 1) -> None:
    console, cells = _console(), [[printable(cell) for cell in row] for row in [headings, *rows]]
    narrow = sum(max(map(len, column)) + 2 for column in zip(*cells, strict=True)) > console.width
    if narrow:  # intervals go below their figures, or rich would break them in mid-number
        cells = [[re.sub(" (?=[(±])", "\n", cell) for cell in row] for row in cells]
    table = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 0 if narrow else 1))
    for index, heading in enumerate(cells[0]):
        table.add_column(Text(heading), justify="left" if index < text_columns else "right", overflow="fold")
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    if title:
        console.print(Text(printable(title), "bold"))
    console.print(table)


def show(blocks: Iterable[Block]) -> None:
    """Prints a view's sentences, formulas and tables. Buttons and plots have no place here."""
    for block in blocks:
        if isinstance(block, Sentence | Formula):
            print(printable(block.text))
        elif isinstance(block, Table):
            cells = [[cell.text or _SYMBOLS.get(cell.symbol, "") for cell in row.cells] for row in block.rows]
            rows = [row + [""] * (len(block.columns) - len(row)) for row in cells]
            texts = sum(column.kind != "number" for column in block.columns)
            show_table([column.heading for column in block.columns], rows, text_columns=texts)


def _board(position: Position) -> Text:
    state, text = position.state, Text()
    marks = dict.fromkeys(position.maze.floor, (" ", "")) | dict.fromkeys(state.pills, (".", ""))
    marks |= dict.fromkeys(state.capsules, ("o", "bold"))
    marks[state.pacman] = "P", "bold yellow"
    for ghost, kind in zip(state.ghosts, position.rules.kinds, strict=True):
        letter, style = ("G", "bold green") if kind == "random" else ("D", "bold red")
        marks[ghost.cell] = (letter.lower(), "bold bright_blue") if ghost.timer else (letter, style)
    for row in range(position.maze.height):
        for column in range(position.maze.width):
            text.append(*marks.get((row, column), ("%", "blue")))
        text.append("\n")
    return text


def show_decision(
    name: str,
    position: Position,
    settings: Settings,
    decision: Decision[State, Move],
    strategies: Mapping[Move, Strategy],
) -> None:
    console, text = _console(), wording.DecisionText(PacmanWorld(name, position), settings, decision)
    console.print(Text(printable(f"{name}: {label(settings)} moves {decision.move}"), "bold"))
    console.print(_board(position), end="")
    measures: list[Measure] = ["value", "chance", "visits"] if decision.chances else ["value", "visits"]
    show([moves_table(text, MoveTallies.at_the_end(text), measures), Sentence(reason.summary(text))])
    if strategies and decision.causes:
        show([reason.causes_table(text, tuple(decision.causes)), reason.note(text)])
    show([*footnotes(text), Sentence("")])
    for move, strategy in strategies.items():
        claim = "Pac-Man can hold out for" if strategy.safe else "the ghosts need at most"
        console.print(Text(f"After {move}, {claim} {wording.count(strategy.steps, 'step')}:", "bold"))
        listed = list(itertools.islice(_strategy_rows(strategy.line, text.failure, 1), _STRATEGY_ROWS + 1))
        console.print(*listed[:_STRATEGY_ROWS], sep="\n")
        if len(listed) > _STRATEGY_ROWS:
            console.print("  ... (--json has it all)")


def _strategy_rows(line: StrategyMove, failure: str, indent: int) -> Iterator[str]:
    for state, broken, answers in line.replies:
        ghosts = " ".join(str(ghost.cell) for ghost in state.ghosts)
        end = f": {failure}" if broken else ": won" if state.outcome == "win" else ""
        yield f"{'  ' * indent}{line.move} to {state.pacman}, ghosts on {ghosts}{end}"
        for answer in answers:
            yield from _strategy_rows(answer, failure, indent + 1)


def show_game(setup: PacmanSetup, replay: Replay | None) -> None:
    console, player = _console(), printable(replay.player if replay else label(setup.settings))

    def frame(position: Position) -> Text:
        status = f"{player}, seed {setup.seed}: step {position.step}/{position.rules.max_steps}, score {position.score}"
        return _board(position) + status + (f", {OUTCOME_NAMES[position.outcome]}" if position.over else "")

    positions = iter(replay.game.positions) if replay else _played(setup)
    if not console.is_terminal:
        for position in positions:
            if position.step % _STEPS_BETWEEN_PRINTS == 0 or position.over:
                console.print(frame(position), end="\n\n")
        return
    with Live(console=console, auto_refresh=False) as live:
        for position in positions:
            live.update(frame(position), refresh=True)
            time.sleep(_STEP_SECONDS)


def _played(setup: PacmanSetup) -> Iterator[Position]:
    """Yields the positions of the agent's game. While the kernels compile in another process, they run uncompiled."""
    yield setup.start
    moves = setup.world.play(setup.game(), setup.settings)
    with ExitStack() as cleanup:
        compilation = None
        if looks_cold():
            print("pacadvice: compiling the search, on the first start only; it is slow till then", file=sys.stderr)
            compilation = cleanup.enter_context(WorkerProcess()).submit(compile_all)
        while True:
            with uncompiled() if compilation and not compilation.done() else nullcontext():
                move = next(moves, None)
            if move is None:
                break
            yield move.position
        if compilation:
            wait([compilation])  # so that the next start finds the kernels in the cache
