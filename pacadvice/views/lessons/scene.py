"""A position with an agent, and the pictures of it that a lesson can show. All come from the real search."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pacadvice.agents import judge
from pacadvice.agents.settings import Settings
from pacadvice.game.layout import load_layout
from pacadvice.game.maze import MOVE_NAMES, Move
from pacadvice.search.sampling import FullRollout
from pacadvice.views import analysis, reason
from pacadvice.views.blocks import Choices, Panel, Sentence, Table, Tone
from pacadvice.views.board import BoardState, Overlay
from pacadvice.views.choice import NO_DETAIL, PhaseDetail, PhaseName
from pacadvice.views.game import PlayedGame, played
from pacadvice.views.phases.close_up import CloseUp
from pacadvice.views.setup import PacmanSetup
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot, phase_named
from pacadvice.views.view import Side, TreeState
from pacadvice.views.why_not import Refutation, most_stubborn
from pacadvice.worlds.pacman import OUTCOME_NAMES, PacmanWorld, describe_reply

_LAYERS = frozenset({"tree", "pruned", "rollouts", "forecast"})


def table_panel(title: str, headings: tuple[str, ...], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Panel:
    return Panel(title, (Table.of(headings, rows, text_columns),), is_large=True)


def _without_controls(panel: Panel) -> Panel:
    """In a lesson nothing can be picked, and the step's own text stands in for the footnotes."""
    blocks = [
        block._replace(rows=tuple(row._replace(leads_to=None, tip="") for row in block.rows))
        if isinstance(block, Table)
        else block
        for block in panel.blocks
        if not (isinstance(block, Choices) or (isinstance(block, Sentence) and block.tone == "muted"))
    ]
    return Panel(panel.title, tuple(blocks), is_large=True)


@dataclass(frozen=True)
class Scene:
    layout: str
    settings: Settings
    name: str = ""  # of the agent, over its pictures
    ghosts: str = "random"

    def by(self, settings: Settings, name: str = "") -> "Scene":
        return replace(self, settings=settings, name=name)

    @cached_property
    def setup(self) -> PacmanSetup:
        layout = load_layout(self.layout)
        return PacmanSetup(PacmanWorld(layout.name, layout.position(self.ghosts)), self.settings, 0)

    @cached_property
    def record(self) -> DecisionRecord:
        record = PlayedGame(self.setup, played(self.setup, 0)).record(0)
        assert record
        return record

    def _board(self, **parts: Any) -> BoardState:
        return BoardState([self.setup.start.state], history=[self.setup.start], **parts)

    def position(self, *panels: Panel, arrows: str = "", headings: bool = True, numbers: bool = False) -> Side:
        """`arrows` are moves to point out, in white."""
        tones: dict[str, Tone] = dict.fromkeys(arrows, "plain")
        return Side(self._board(arrows=tones, ghost_headings=headings, numbers_ghosts=numbers), panels, name=self.name)

    def choice(self, *layers: str, values: bool = True, panel: Panel | None = None) -> Side:
        """The finished search, with only these layers."""
        snapshot = SearchSnapshot.at(self.record)
        overlay = Overlay(snapshot, _LAYERS - {*layers})
        board = self._board(layers=overlay, signs=overlay, values=values, ghost_headings=True)
        return Side(board, (panel,) if panel else (), TreeState(snapshot) if "tree" in layers else None, self.name)

    def values(self) -> Panel:
        made, written = self.record.decision, self.setup.world.format_value
        values = dict.fromkeys(made.verdict.legal, "forbidden") | {move: written(v) for move, v in made.values.items()}
        return table_panel("Values", ("", ""), [(MOVE_NAMES[move], value) for move, value in values.items()])

    def causes(self) -> Panel:
        table = reason.causes_table(self.record.text, tuple(self.record.decision.values))
        rows = tuple(row for row in table.rows if row.cells[0].tone != "muted")
        return _without_controls(Panel("What the values are made of", (table._replace(rows=rows),)))

    def replies(self, move: Move) -> Panel:
        """Every way in which the ghosts can answer a move."""
        start = self.setup.start
        rows = []
        for after, chance in start.rules.successors(start.state, move):
            fate = "caught" if after.outcome == "loss" else "free"
            rows.append((describe_reply(start.state, after), fate, f"{100 * chance:.0f} %"))
        return table_panel(f"After {MOVE_NAMES[move]}", ("", "he is", "chance"), rows, 2)

    def risks(self) -> Panel:
        prospects = judge.prospects(self.setup.start)
        rows = [(MOVE_NAMES[move], f"{100 * prospect.risk:.0f} %") for move, prospect in prospects.items()]
        return table_panel("The true risk, with his best play", ("move", "risk of a capture"), rows)

    # One iteration.

    def _close_up(self, iteration: int, phase: PhaseName) -> CloseUp:
        return analysis.close_up_of(SearchSnapshot.at(self.record, *phase_named(self.record, iteration, phase)))

    def phase(self, iteration: int, phase: PhaseName, detail: PhaseDetail = NO_DETAIL, *, tree: bool = True) -> Side:
        close_up = replace(self._close_up(iteration, phase), detail=detail)
        (side,) = close_up.view([self.setup.start], _LAYERS - {"pruned"}).sides
        return Side(side.board, (_without_controls(close_up.panel),), side.tree if tree else None)

    def tree(self, iterations: int) -> Side:
        return self.tallies(iterations)._replace(panels=())

    def tallies(self, iterations: int) -> Side:
        """The root's moves after so many iterations."""
        snapshot = self._close_up(iterations, "back-up").snapshot
        tried, written = snapshot.statistics.tried(0), self.setup.world.format_value
        rows = [(MOVE_NAMES[move], str(one.visits), written(one.mean)) for move, one in tried.items()]
        side = self.position(table_panel(f"After {iterations} iterations", ("move", "visits", "mean"), rows))
        return side._replace(tree=TreeState(snapshot))

    def rollout(self, move: Move, is_wanted: Callable[[FullRollout[Any]], object], sentences: int = 1) -> Side:
        """One of the rollouts that were drawn when a move was first tried. The panel has the start of its sum."""
        close_up = self._first_rollouts(move)
        number = next(number for number, rollout in enumerate(close_up.rollouts) if is_wanted(rollout))
        close_up = replace(close_up, detail=PhaseDetail(rollout=number))
        board = close_up.board([self.setup.start], None)
        board = replace(board, rollouts=(), captures=(), way_on=board.way_on if sentences > 1 else ())
        panel = Panel(f"A rollout after {MOVE_NAMES[move]}", _without_controls(close_up.panel).blocks[:sentences], True)
        return Side(board, (panel,), name=self.name) if sentences else Side(replace(board, tag=None))

    def rollouts(self, move: Move) -> Side:
        """All of those rollouts: a few on the board, with a triangle wherever one that counts was caught."""
        close_up, written = self._first_rollouts(move), self.setup.world.format_value
        done, drawn = close_up.snapshot.simulation, close_up.board([self.setup.start], None)
        ends = [one.steps[-1][0] for one in close_up.rollouts if one.value is not None]
        caught = [state.pacman for state in ends if state.outcome == "loss"]
        rows = [("rollouts in the mean", str(done.accepted)), ("of those, caught", str(len(caught)))]
        rows += [("thrown away", str(done.rejected))] if done.rejected else []
        panel = table_panel(f"Rollouts after {MOVE_NAMES[move]}", ("", ""), [*rows, ("mean", written(done.value))])
        board = replace(
            drawn, states=drawn.states[:1], steps=0, trail=(), tag=None, way_on=(), captures=sorted({*caught})
        )
        return Side(board, (panel,), name=self.name)

    def _first_rollouts(self, move: Move) -> CloseUp:
        trace = self.record.trace
        first = next(n for n, one in enumerate(trace.iterations, 1) if trace.nodes[one.leaf].action == move)
        return self._close_up(first, "simulate")

    def solvers_answers(self) -> Panel:
        query = self._close_up(1, "shield").query
        assert query
        words = {True: ("true", "allowed"), False: ("false", "forbidden")}
        rows = [(MOVE_NAMES[move], *words[answer.safe]) for move, answer in query.answers.items()]
        table = Table.of(("move 1", "the QBF is", "so the move is"), rows, 3)
        return Panel("The solver's answers", (table, Sentence(f"The formula has {query.variables} variables.")), True)

    def longer(self) -> Side:
        return self.position(_without_controls(analysis.longer_search(self.record).panel()), headings=False)

    # What follows a move.

    def _refutation(self, move: Move) -> Refutation:
        record = self.record
        return Refutation.start(record, record.world.explain(record.position, record.memory, record.settings, move))

    def ghosts_plan(self, move: Move, steps: int) -> Side:
        """The ghosts' answers for so many steps, against the escape that lasts longest."""
        shown = self._refutation(move)
        while shown.escapes and len(shown.line) < steps:
            shown = shown.after(most_stubborn(shown.escapes))
        board = shown.board([self.setup.start], shown.escapes)
        return Side(board, (_without_controls(shown.panel())._replace(title="Step by step"),), name=self.name)

    def every_escape(self, move: Move) -> Panel:
        def ends(shown: Refutation) -> Iterator[Refutation]:
            if not shown.escapes:
                yield shown
            for escape in shown.escapes:
                yield from ends(shown.after(escape))

        lines = [[MOVE_NAMES[step.move] for step in end.line] for end in ends(self._refutation(move))]
        rows = [(", ".join(line), str(len(line))) for line in lines]
        return table_panel(f"All that he can try after {MOVE_NAMES[move]}", ("his moves", "caught in step"), rows)

    def whole_game(self) -> Side:
        game = played(self.setup, self.setup.start.rules.max_steps).game
        states = [position.state for position in game.positions]
        rows = [("result", OUTCOME_NAMES[game.now.outcome]), ("steps", str(game.steps)), ("score", str(game.now.score))]
        board = self._board(route=states, faint=states[-1:])
        return Side(board, (table_panel("The whole game", ("", ""), rows),), name=self.name)
