"""A puzzle as it is played: the person chooses, and the solver answers."""

import itertools
from collections.abc import Iterator, Sequence

from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import OPPOSITE, Move
from pacadvice.game.rules import State
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.solver import solver_for
from pacadvice.puzzles.turn import Turn


class PuzzleGame:
    """Accepts every choice that still succeeds. After any other, the turn's path is its refutation."""

    def __init__(self, puzzle: Puzzle) -> None:
        self.puzzle, self._solver = puzzle, solver_for(puzzle.kind, puzzle.position)
        self._rules = self._solver.rules

    def start(self) -> Turn:
        begin = self._ghosts_step if self.puzzle.kind == "catch" else self._pacmans_step
        return begin([self.puzzle.position.state], self.puzzle.steps)

    def play(self, turn: Turn, move: Move) -> Turn:
        if move not in turn.choices:
            raise ValueError(f"{move!r} is not a choice here")
        if turn.ghost is not None and turn.before:
            option = next(one for one in self._rules.options(turn.state.ghosts[turn.ghost]) if one.heading == move)
            return self._next_ghost([], turn.before, turn.state, (*turn.state.ghosts[: turn.ghost], option), turn.left)
        after = self._solver.hardest_reply(turn.state, move, turn.left)
        if move in turn.winning:
            return self._pacmans_step([after], turn.left - 1)
        return self._refuted([after], turn.left - 1)

    def main_line(self) -> Iterator[Turn]:
        """Yields the open turns of a solution."""
        turn = self.start()
        while turn.result == "open":
            yield turn
            turn = self.play(turn, turn.winning[0])

    def only_moves(self) -> int:
        """The turns of the main line at which just one choice succeeds. Merely not turning back does not count."""
        count = 0
        for number, turn in enumerate(self.main_line()):
            back = OPPOSITE[turn.state.heading] if number and turn.ghost is None else None
            count += len(turn.winning) == 1 and bool({*turn.choices} - {*turn.winning, back})
        return count

    def difficulty(self) -> int:
        """The step at which the trap shuts, plus two for each only-move, plus the number of ghosts."""
        puzzle, state = self.puzzle, self.puzzle.position.state
        shuts = puzzle.steps  # a `clear` or a `catch` is decided only at its end
        if puzzle.kind == "escape":
            shuts = max(self._solver.lost_in(state, puzzle.steps).values(), default=1)
        return shuts + 2 * self.only_moves() + len(state.ghosts)

    def _refuted(self, path: list[State], left: int) -> Turn:
        return Turn((*path, *self._solver.best_line(path[-1], left)), left, "failed")

    def _pacmans_step(self, path: list[State], left: int) -> Turn:
        state = path[-1]
        is_in_danger = any(self._solver.matters(state, ghost, left) for ghost in range(len(state.ghosts)))
        if state.outcome or not left or (self.puzzle.kind == "escape" and not is_in_danger):
            return Turn(tuple(path), left, "solved")
        return Turn(tuple(path), left, "open", self._rules.actions(state), self._solver.winning_moves(state, left))

    def _ghosts_step(self, path: list[State], left: int) -> Turn:
        """Pac-Man moves, and then the first ghost with a choice is the person's."""
        state = path[-1]
        if state.outcome:
            return Turn(tuple(path), left, "solved")
        half = self._rules.after_pacman(state, self._solver.hardest_move(state, left))
        if half.outcome:
            return Turn((*path, half), left - 1, "solved")
        return self._next_ghost(path, state, half, (), left)

    def _next_ghost(self, path: list[State], before: State, half: State, moved: tuple[Ghost, ...], left: int) -> Turn:
        """Goes on once some ghosts have been moved. Those that have no real choice move by themselves."""
        winning = [reply for reply in self._completions(before, moved, left) if self._catches(half, reply, left)]
        if not winning:
            after = self._rules.after_ghosts(half, next(self._completions(before, moved, left)))
            return self._refuted([*path, after], left - 1)
        choosing = [
            ghost
            for ghost in range(len(moved), len(before.ghosts))
            if self._options(before, ghost, left)[1:] and all(one.cell != half.pacman for one in winning[0][:ghost])
        ]
        is_opening = left == self.puzzle.steps and not moved  # it is the person's even if there is one way only
        if not (choosing or is_opening):
            return self._ghosts_step([*path, self._rules.after_ghosts(half, winning[0])], left - 1)
        ghost = min(choosing, default=0)
        options, shown = self._options(before, ghost, left), (*winning[0][:ghost], *before.ghosts[ghost:])
        good = _headings([one for one in options if any(reply[ghost] == one for reply in winning)])
        return Turn((*path, half._replace(ghosts=shown)), left, "open", _headings(options), good, ghost, before)

    def _options(self, before: State, ghost: int, left: int) -> tuple[Ghost, ...]:
        options = self._rules.options(before.ghosts[ghost])
        return options if self._solver.matters(before, ghost, left) else options[:1]

    def _completions(self, before: State, moved: tuple[Ghost, ...], left: int) -> Iterator[tuple[Ghost, ...]]:
        rest = [self._options(before, ghost, left) for ghost in range(len(moved), len(before.ghosts))]
        return ((*moved, *others) for others in itertools.product(*rest))

    def _catches(self, half: State, reply: tuple[Ghost, ...], left: int) -> bool:
        return not self._solver.pacman_wins(self._rules.after_ghosts(half, reply), left - 1)


def _headings(options: Sequence[Ghost]) -> tuple[Move, ...]:
    return tuple(option.heading for option in options if option.heading)
