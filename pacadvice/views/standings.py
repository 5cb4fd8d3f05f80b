"""A scoreboard as table rows for the terminal and the window, and as records for JSON and CSV."""

from dataclasses import asdict

from pacadvice.game.classic import Variant
from pacadvice.records.archive import game_key
from pacadvice.records.scores import Scoreboard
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


def rows(board: Scoreboard) -> list[list[str]]:
    listed = []
    for standing in board.standings:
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
