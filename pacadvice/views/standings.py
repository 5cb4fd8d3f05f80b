"""A scoreboard as table rows for the terminal and the window, and as records for JSON and CSV."""

from dataclasses import asdict

from pacadvice.game.classic import Variant
from pacadvice.records.archive import game_key
from pacadvice.records.scores import Scoreboard, Standing
from pacadvice.records.summary import HUMANS, PUBLISHED_GAMES, wilson
from pacadvice.views import wording

HEADINGS = ("player", "", "games", "wins % (95 % interval)", "mean score", "best", "abandoned")
FIELDS = (
    *("maze", "maze_id", "ghosts", "player", "group", "games", "wins", "losses", "draws"),
    *("win_low", "win_high", "mean_score", "best_score", "abandoned", "rules", "max_steps"),
)
PUBLISHED = "published, on the authors' maze"


def title(board: Scoreboard) -> str:
    return wording.game_title(board.maze_name, board.start.rules.kinds, Variant.of(board.start.rules))


def in_order(board: Scoreboard) -> list[Standing]:
    return [*board.ranked, *(standing for standing in board.standings if standing not in board.ranked)]


def place(board: Scoreboard, player: str) -> str:
    """Says between which agents a person's mean score lies."""
    own = next((one.summary for one in board.ranked if (one.player, one.group) == (player, "human")), None)
    if not own:
        return "Finish a game here with no aid, and you will have a place among the agents."
    agents = [one for one in board.ranked if one.group == "agent"]
    means = {wording.agent_title(one.player): one.summary.mean_score for one in agents if one.summary}
    above = [name for name, mean in means.items() if mean > own.mean_score]
    below = [name for name, mean in means.items() if mean < own.mean_score]
    figure = f"Your mean score over {wording.count(own.games, 'game')} is {own.mean_score:.0f}"
    sides = [f"ahead of “{below[0]}”" if above else "ahead of every agent"] if below else []
    sides += [f"behind “{above[-1]}”" if below else "behind every agent so far"] if above else []
    return f"{figure}: {' and '.join(sides)}." if sides else f"{figure}."


def rows(board: Scoreboard) -> list[list[str]]:
    listed = []
    for standing in in_order(board):
        figures = ["0", "", "", ""]
        if total := standing.summary:
            figures = [str(total.games), total.rate(total.wins), f"{total.mean_score:.0f}", str(total.best_score)]
        listed.append([standing.player, standing.group, *figures, str(standing.abandoned or "")])
    if paper := board.reference:
        figures = [str(PUBLISHED_GAMES), str(paper.win_percent), str(paper.mean_score)]
        listed.append(["the paper's humans", PUBLISHED, *figures, "", ""])
    return listed


def records(board: Scoreboard) -> list[dict[str, object]]:
    maze_id, ghosts = game_key(board.start)
    listed: list[dict[str, object]] = []
    for standing in board.standings:
        record: dict[str, object] = {"player": standing.player, "group": standing.group, "games": 0}
        if summary := standing.summary:
            low, high = wilson(summary.wins, summary.games)
            record |= asdict(summary) | {"win_low": low, "win_high": high}
        listed.append(record | {"abandoned": standing.abandoned})
    if paper := board.reference:
        figures = {"games": PUBLISHED_GAMES, "wins": paper.win_percent, "mean_score": paper.mean_score}
        listed.append({"player": HUMANS, "group": PUBLISHED, **figures})
    setup: dict[str, object] = {"maze": board.maze_name, "maze_id": maze_id, "ghosts": ghosts}
    setup |= {"rules": board.start.rules.name, "max_steps": board.start.rules.max_steps}
    return [{field: (setup | record).get(field) for field in FIELDS} for record in listed]
