"""What chance can do to a pruned move, and to every escape that follows it."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.game.game import WorldPosition
from pacadvice.search.strategy import Strategy, StrategyMove
from pacadvice.views import wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell
from pacadvice.views.board import BoardState
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.views.view import Caption


def refuted_moves(record: DecisionRecord) -> list[str]:
    return [str(move) for move in record.decision.verdict.legal if record.text.refutes(move)]


def named_move(record: DecisionRecord, name: str) -> str:
    """Returns the legal move that a user has named. Raises InputError."""
    legal = list(map(str, record.decision.verdict.legal))
    for move in sorted(legal, key=lambda move: move != name):
        if name.lower() in (move.lower(), record.world.move_name(move).lower()):
            return move
    moves = f"at step {record.position.step} the moves are {wording.listed(legal)}"
    raise InputError(f"--why-not: {moves}, and not {name!r}")


def most_stubborn(answers: Sequence[StrategyMove]) -> StrategyMove:
    """Returns the move that resists longest, which is the one worth showing."""
    return max(answers, key=_resistance)


@lru_cache(maxsize=4096)
def _resistance(line: StrategyMove) -> int:
    return 1 + max(map(_resistance, line.replies[0].answers), default=0)


def title(record: DecisionRecord, move: str) -> str:
    return f"Why not {record.world.move_name(move)}?"


@dataclass(frozen=True)
class Refutation:
    """Chance's strategy against one move, followed along a line of the player's moves that begins with it."""

    record: DecisionRecord
    strategy: Strategy
    line: tuple[StrategyMove, ...]

    @classmethod
    def start(cls, record: DecisionRecord, strategy: Strategy) -> "Refutation":
        return cls(record, strategy, (strategy.line,))

    @property
    def escapes(self) -> tuple[StrategyMove, ...]:
        return self.line[-1].replies[0].answers

    @property
    def is_broken(self) -> bool:
        return self.line[-1].replies[0].broken

    @property
    def states(self) -> list[Any]:
        return [self.record.position.state, *(move.replies[0].state for move in self.line)]

    def after(self, escape: StrategyMove) -> "Refutation":
        return Refutation(self.record, self.strategy, (*self.line, escape))

    def before(self) -> "Refutation":
        return Refutation(self.record, self.strategy, self.line[:-1])

    @property
    def title(self) -> str:
        return title(self.record, self.line[0].move)

    @property
    def question(self) -> str:
        """The question with its answer."""
        words, text, steps = self.record.world.vocabulary, self.record.text, wording.count(self.strategy.steps, "step")
        aim = "catch him" if text.forbids_capture else f"break {text.advice}"
        answer = f"Whatever {words.player} does next, {words.chance} can {aim} within {steps}."
        return f"{self.title} {text.with_due(answer)}"

    @property
    def ending(self) -> Caption:
        """Says how the line ends, once the advice is broken."""
        if self._is_caught:
            return Caption(f"Caught in step {len(self.line)}.", banner=True)
        text = f"{wording.capital(self.record.text.advice)} is broken in step {len(self.line)} from here"
        return Caption(f"{text}: {self._cause}." if self._cause else f"{text}.", banner=True)

    @property
    def _is_caught(self) -> bool:
        world = self.record.world
        return world.ending(self.states[-1]) == "loss" and world.vocabulary.endings["loss"] == "caught"

    @property
    def _cause(self) -> str:
        return self.record.world.describe_breach(self.record.settings.selection_advice or "", self.states[-1])

    def panel(self) -> Panel:
        world, words, rows = self.record.world, self.record.world.vocabulary, []
        for number, (step, states) in enumerate(zip(self.line, itertools.pairwise(self.states), strict=True), 1):
            text = f"{wording.capital(world.move_name(step.move))}, then {world.describe_outcome(step.move, *states)}"
            if is_last := step.replies[0].broken:
                breach = f"{self._cause}, which" if self._cause else "that"
                text += ": caught" if self._is_caught else f": {breach} breaks {self.record.text.advice}"
            cells = TableCell(f"{number}.", "muted"), TableCell(f"{text}.", "pruned" if is_last else "plain")
            rows.append(Row(cells, is_current=number == len(self.line)))
        note = Sentence(f"This is {words.worst_case} against everything {words.player} can try.", "muted")
        return Panel(self.title, (note, Table((Column(), Column()), tuple(rows))))

    def board(
        self,
        history: Sequence[WorldPosition],
        offered: Sequence[StrategyMove],
        failed: Collection[StrategyMove] = (),
        share: float = 1.0,
    ) -> BoardState:
        """`share` is how much of the line's last step has been acted out."""
        states, tries = self.states, {escape.move: escape in failed for escape in offered}
        steps, trail = max(0, len(states) - 2 + share), states[: None if share == 1 else -1]
        return BoardState(states, steps, history, trail=trail, faint=states[:1], tries=tries, numbers_ghosts=True)
