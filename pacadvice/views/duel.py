"""A duel: two games on one seed, side by side, and what is said about them."""

from dataclasses import dataclass, replace
from functools import cached_property

from pacadvice.agents.review import Review
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import MOVE_NAMES, STAY, Move
from pacadvice.game.rules import PILL_REWARD, STEP_REWARD
from pacadvice.records.daily import DailyRecord
from pacadvice.records.replay import Replay
from pacadvice.views import reason, wording
from pacadvice.views import review as reviews
from pacadvice.views.blocks import Panel, Sentence, Table
from pacadvice.views.board import HIDDEN_AT_FIRST, BoardState, Overlay
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot

DIFFERENT_GHOSTS = "Directional ghosts chase each player separately, so the two games differ."

_ENDINGS = {"win": "cleared the maze", "loss": "was caught", "draw": "ran out of steps", "unfinished": "stopped"}
_CAUSES = {  # of points: as a row's label, and in a sentence
    "pills": ("pills", "eating more pills"),
    "steps": ("steps", "taking fewer steps"),
    "ghosts": ("ghosts eaten", "eating more ghosts"),
    "ending": ("win or capture", "how the games ended"),
}


def player_title(replay: Replay) -> str:
    return wording.agent_title(replay.player) if replay.settings else replay.player


def _named(replay: Replay) -> str:
    """In a sentence, an agent's title would read as ordinary words."""
    return f"“{player_title(replay)}”" if replay.settings else replay.player


def position_at(game: Game, step: int) -> Position:
    """A game that is over stays as it ended."""
    return game.positions[min(step, game.steps)]


def points_by_cause(game: Game, step: int) -> dict[str, int]:
    position = position_at(game, step)
    points = {
        "pills": PILL_REWARD * (len(game.start.state.pills) - len(position.state.pills)),
        "steps": STEP_REWARD * (position.step - game.start.step),
        "ending": position.state.end_reward,
    }
    return points | {"ghosts": position.score - sum(points.values())}


@dataclass(frozen=True)
class Duel:
    """A person's game and the rival's. The board shows the person's for as long as that lasts."""

    own: Replay
    rival: Replay

    @property
    def steps(self) -> int:
        return max(self.own.game.steps, self.rival.game.steps)

    @cached_property
    def parting(self) -> int | None:
        """The first step at which the two chose different moves."""
        steps = range(min(self.own.game.steps, self.rival.game.steps))
        return next((step for step in steps if _move(self.own.game, step) != _move(self.rival.game, step)), None)

    def stops(self, review: Review | None) -> list[int]:
        """The steps at which the playback waits: the parting, the costliest move and the end."""
        costliest = review.decisive.step if review and review.decisive else None
        return sorted({step for step in (self.parting, costliest, self.steps) if step is not None})

    def gap(self, step: int) -> int:
        """The person's lead in score."""
        return position_at(self.own.game, step).score - position_at(self.rival.game, step).score

    def standing(self, step: int) -> str:
        gap = self.gap(step)
        leader = _named(self.own if gap > 0 else self.rival)
        if step == self.steps:
            return f"{leader} won the duel by {wording.count(abs(gap), 'point')}." if gap else "The duel was tied."
        lead = f"{leader} {'are' if leader == 'You' else 'is'} {wording.count(abs(gap), 'point')} ahead."
        return lead if gap else "The scores are level."

    def board(self, step: float, record: DecisionRecord | None = None) -> BoardState:
        """`record` is the rival's decision in the person's position, at a stop."""
        is_rivals = step > self.own.game.steps
        game, other = (self.rival.game, self.own.game) if is_rivals else (self.own.game, self.rival.game)
        whole, others = int(step), [position.state for position in other.positions]
        states = [position.state for position in game.positions[whole : whole + 2]]
        shown = BoardState(states, step - whole, game.positions[: whole + 1], is_rivals=is_rivals)
        if step <= other.steps:
            shown = replace(shown, faint=others, faint_steps=step)
        if record:
            played, decision = _move(game, whole), record.decision
            focus = played if played != decision.move and played in decision.values else None
            overlay = Overlay(SearchSnapshot.at(record), HIDDEN_AT_FIRST | {"tree", "labels"}, focus)
            return replace(shown, layers=overlay, signs=overlay, played=played)
        if step == self.parting:
            return replace(shown, arrows={_move(game, whole): "plain", _move(other, whole): "chosen"})
        return shown

    def scores_panel(self, step: int) -> Panel:
        games = self.own.game, self.rival.game
        ours, theirs = (points_by_cause(game, step) for game in games)
        has_ghosts = any(points_by_cause(game, game.steps)["ghosts"] for game in games)
        causes = [cause for cause in _CAUSES if cause != "ghosts" or has_ghosts]
        figures = {_CAUSES[cause][0]: (ours[cause], theirs[cause]) for cause in causes}
        figures["score"] = position_at(games[0], step).score, position_at(games[1], step).score
        rows = [(label, f"{own:,}", f"{rival:,}", f"{own - rival:,}") for label, (own, rival) in figures.items()]
        return Panel("Points so far", (Table.of(("", player_title(self.own), player_title(self.rival), "gap"), rows),))

    def story_panel(self, step: int, review: Review | None, record: DecisionRecord | None) -> Panel:
        """Says what happens at a step. At a stop, `record` gives the rival's reason."""
        told = list[str]()
        is_costliest = bool(review and review.decisive and review.decisive.step == step)
        if step == self.steps:
            return Panel("The end", tuple(map(Sentence, self._ending(review))))
        if step == self.parting:
            ours, theirs = (f"{_named(one)} {_went(_move(one.game, step))}" for one in (self.own, self.rival))
            told.append(f"{ours}, and {theirs}.")
        if review and is_costliest:
            told.append(reviews.verdict(review))
        if not told:
            return self.legend_panel(step)
        blocks = list(map(Sentence, told))
        if record:
            blocks += self._reason(step, record)
        elif step == self.parting:
            blocks.append(Sentence("The gold arrow is the rival's move, and the white one the other.", "muted"))
        titles = ["Where the two games part"] * (step == self.parting) + ["The costliest move"] * is_costliest
        return Panel(", and ".join(titles).capitalize(), tuple(blocks))

    def _reason(self, step: int, record: DecisionRecord) -> list[Sentence]:
        text, move, played = record.text, record.decision.move, _move(self.own.game, step)
        would = "stay put" if move == STAY else f"go {MOVE_NAMES[move]}"
        lead = f"In this position {_named(self.rival)} would {would}{' too' * (move == played)}."
        said = f"{'Its reason:' if step == self.parting else lead} {reason.against(text, played)}"
        mark = "is crossed out" if played in record.decision.verdict.pruned else "is white"
        notes = [f"Its move is gold, and {MOVE_NAMES[played]} {mark}." if move != played else "That move is gold."]
        if "%" in said and record.decision.accepted:
            notes.append("It counts the random futures that it imagined, so its figures are not the true odds.")
        return [Sentence(said, "chosen"), Sentence(" ".join(notes), "muted")]

    def legend_panel(self, step: int) -> Panel:
        rival, start = _named(self.rival), self.own.game.start
        if step > self.own.game.steps:
            text = f"{self._fate(self.own)} The board now shows the game of {rival}, the pale Pac-Man."
        elif step > self.rival.game.steps:
            text = self._fate(self.rival)
        elif self.parting is None or step <= self.parting:
            text = "So far both have made the same moves."
        else:
            are_the_same = "directional" not in start.rules.kinds and not start.state.capsules
            ghosts = "Both meet the same ghosts." if are_the_same else "So are the ghosts."
            text = f"The pale Pac-Man is {rival}. The pills on show are those of the yellow one's game. {ghosts}"
        return Panel.saying("Both games", text, "plain")

    def _ending(self, review: Review | None) -> list[str]:
        told = [f"{self._fate(self.own)} {self._fate(self.rival)}"]
        if gap := self.gap(self.steps):
            winner, loser = (self.own, self.rival) if gap > 0 else (self.rival, self.own)
            ours, theirs = (points_by_cause(replay.game, self.steps) for replay in (winner, loser))
            cause = max(ours, key=lambda cause: ours[cause] - theirs[cause])
            told.append(f"What counted most was {_CAUSES[cause][1]}: {ours[cause] - theirs[cause]:,} points.")
        return [*told, reviews.verdict(review)] if review else told

    def _fate(self, replay: Replay) -> str:
        name, ending = _named(replay), _ENDINGS[replay.game.now.outcome]
        steps = wording.count(replay.game.steps, "step")
        return f"{name} {ending.replace('was', 'were') if name == 'You' else ending} after {steps}."


def _went(move: Move) -> str:
    return "stayed put" if move == STAY else f"went {MOVE_NAMES[move]}"


def _move(game: Game, step: int) -> Move:
    move = game.positions[step + 1].last_move
    assert move
    return move


def streak_text(record: DailyRecord) -> str:
    if not record.streak:
        return "Play the daily duel to begin a streak."
    waiting = "" if record.game else " Today's is still to be played."
    return f"Daily duel: {wording.count(record.streak, 'day')} in a row.{waiting}"


def line_to_share(record: DailyRecord) -> str:
    """Tells the day's first finished game, and gives nothing of the ghosts away."""
    assert record.game
    (outcome, score, _, steps), aids, rival = record.game.result, record.game.aids, record.game.rival
    aided = f" (aided: {', '.join(aids)})" if aids else ""
    game = f"I {_ENDINGS[outcome]} after {steps} steps, with {score:,} points{aided}"
    against = f" “{wording.agent_title(rival.player)}” got {rival.score:,}." if rival and not rival.human else ""
    streak = f"Streak: {wording.count(record.streak, 'day')}."
    return f"pacadvice daily duel, {record.day}: {game}.{against} {streak} Your turn: pacadvice play --daily"
