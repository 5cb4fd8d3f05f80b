"""The scoreboard: people beside agents, for each maze and set of ghosts."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import definition
from pacadvice.game.game import Position, Result
from pacadvice.records.archive import AgentVersion, Archive, ArchiveEntry, game_key
from pacadvice.records.shipped_games import shipped_games
from pacadvice.records.summary import HUMANS, PublishedResult, Summary, published_result

MEASURED_SEEDS = range(50)

Group = Literal["human", "human, aided", "agent", "agent, another version"]


@dataclass(frozen=True)
class Standing:
    """One row of a scoreboard: a player and the results of that player's games."""

    player: str
    group: Group  # a game is aided by hints, by a rewind, or by having seen its seed before
    summary: Summary | None  # of the finished games, if any
    abandoned: int = 0
    scores: tuple[float, ...] = ()  # of the finished games, in the order played


@dataclass(frozen=True)
class Scoreboard:
    """The standings of people and agents from one start, which fixes the maze, the ghosts and the rules."""

    maze_name: str
    start: Position
    standings: tuple[Standing, ...]
    unmeasured: tuple[tuple[AgentVersion, int], ...]  # the agents' games still to be played, each with its seed

    @property
    def ranked(self) -> list[Standing]:
        """People's unaided games among the agents', the best mean score first."""
        compared = [one for one in self.standings if one.group in ("human", "agent") and one.summary]
        return sorted(compared, key=lambda one: -one.summary.mean_score if one.summary else 0)

    @property
    def reference(self) -> PublishedResult | None:
        """The result of the paper's human players, who played the authors' maze of this size."""
        return published_result(self.start, HUMANS)


def scoreboards(archive: Archive, first: tuple[str, Position] | None = None) -> list[Scoreboard]:
    """Return a scoreboard for each start that a person has played, latest first. `first` leads, even if unplayed."""
    games: dict[tuple[str, str], list[ArchiveEntry]] = defaultdict(list)
    for entry in archive.entries():
        if entry.human:
            games[entry.game_key].append(entry)
    boards = [_scoreboard(archive, *first, games.pop(game_key(first[1]), []))] if first else []
    for entries in games.values():
        if start := archive.start_of(entries[0]):
            boards.append(_scoreboard(archive, entries[0].maze_name, start, entries))
    return boards


def current_agents(start: Position) -> list[AgentVersion]:
    """The agents that have a row on this start's scoreboard, the strongest first."""
    names = [name for name in reversed(AGENTS) if definition(name).on_scoreboard]
    return [version for name in names if (version := AgentVersion.current(name, start))]


def _scoreboard(archive: Archive, maze_name: str, start: Position, entries: list[ArchiveEntry]) -> Scoreboard:
    results: dict[tuple[Group, str], list[Result]] = defaultdict(list)
    for entry in reversed(entries):
        results["human, aided" if entry.aids else "human", entry.player].append(entry.result)
    people = [_standing(player, group, played) for (group, player), played in results.items()]
    people.sort(key=lambda s: (s.group, not s.summary, -s.summary.mean_score if s.summary else 0))
    measured, shipped = archive.measurements(start), shipped_games(start)
    current = {version: shipped.get(version, {}) | measured.pop(version, {}) for version in current_agents(start)}
    agents = [_standing(version.agent, "agent", list(games.values())) for version, games in current.items()]
    agents += [
        _standing(_versioned_name(version), "agent, another version", list(games.values()))
        for version, games in sorted(measured.items())
    ]
    unmeasured = [(version, seed) for seed in MEASURED_SEEDS for version in current if seed not in current[version]]
    return Scoreboard(maze_name, start, (*people, *agents), tuple(unmeasured))


def _versioned_name(version: AgentVersion) -> str:
    name = f"{version.agent}, version {version.version}"
    return f"{name}, network {version.network[:6]}" if version.network else name


def _standing(player: str, group: Group, results: list[Result]) -> Standing:
    finished = [result for result in results if result.outcome != "unfinished"]
    summary = Summary.of(finished) if finished else None
    return Standing(player, group, summary, len(results) - len(finished), tuple(result.score for result in finished))
