"""The user's games: a replay file for each, and a SQLite index of them (docs/formats.md).

The replays are the record. The index takes in any that it lacks, so a crash between the two writes, or a
damaged index, loses no score.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pacadvice.agents.learning.network_file import find_network
from pacadvice.agents.settings import preset
from pacadvice.files.errors import InputError
from pacadvice.files.reading import read_text
from pacadvice.files.writing import set_aside, unique_stamp
from pacadvice.game.classic import Variant
from pacadvice.game.game import Game, Position, Result
from pacadvice.game.layout import fingerprint, parse_layout, position_text
from pacadvice.records.model_replay import EpisodeFile, ModelReplay, read_episode
from pacadvice.records.replay import MAX_BYTES, Replay, load_replay, parse_json

T = TypeVar("T")

FORMAT = 3

_BUSY_SECONDS = 2.0
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_FORMAT_1 = """
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS mazes (maze TEXT PRIMARY KEY, layout TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS games (
        file TEXT PRIMARY KEY, played_at TEXT, player TEXT, human INTEGER, aids TEXT, maze_name TEXT,
        maze TEXT, ghosts TEXT, seed TEXT, outcome TEXT, score INTEGER, pills INTEGER, steps INTEGER);
    CREATE TABLE IF NOT EXISTS measurements (
        agent TEXT, maze TEXT, ghosts TEXT, seed TEXT, outcome TEXT, score INTEGER, pills INTEGER, steps INTEGER,
        PRIMARY KEY (maze, ghosts, agent, seed));
    COMMIT;
"""
_MIGRATIONS = {  # by the format to which they lead
    2: [
        "ALTER TABLE games ADD COLUMN rules TEXT NOT NULL DEFAULT 'paper'",
        "ALTER TABLE games ADD COLUMN max_steps INTEGER",  # NULL for the usual limit of those rules
    ],
    3: ["CREATE TABLE rivals (file TEXT PRIMARY KEY, player TEXT, human INTEGER, score INTEGER)"],
}


class RivalEntry(NamedTuple):
    """The other game of a duel, as the index lists it."""

    player: str
    human: bool
    score: int


@dataclass(frozen=True)
class ArchiveEntry:
    """One game of Pac-Man, as the index lists it."""

    path: Path
    played_at: str
    player: str
    human: bool
    aids: tuple[str, ...]
    maze_name: str
    game_key: tuple[str, str]  # the game's fingerprint and the ghosts' kinds
    seed: int
    result: Result
    variant: Variant
    rival: RivalEntry | None = None


class AgentVersion(NamedTuple):
    """An agent with its version and its network. Its games are counted together only if all three agree."""

    agent: str
    version: int
    network: str = ""  # its digest

    @classmethod
    def current(cls, agent: str, start: Position) -> "AgentVersion | None":
        """Returns this release's version of an agent, or None if the agent lacks a network for this game."""
        settings = preset(agent)
        if not settings.learned:
            return cls(agent, settings.version)
        network = find_network(start)
        return cls(agent, settings.version, network.digest) if network else None

    @classmethod
    def parse(cls, stored: str) -> "AgentVersion":
        agent, version, network = [*stored.split("@"), "", ""][:3]
        return cls(agent, int(version or 1), network)

    @property
    def stored(self) -> str:
        """The key in the index. An agent's first version is stored under its bare name, as in format 1."""
        return "@".join(map(str, self)).removesuffix("@").removesuffix("@1")


def game_key(start: Position) -> tuple[str, str]:
    """Returns what games must share for their scores to be compared: the start, the rules and the ghosts."""
    return fingerprint(start), ",".join(start.rules.kinds)


class Archive:
    """The user's saved games. A fault of the disk or of a file never raises: it is added to `problems`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.replays = folder / "replays"
        self.problems: list[str] = []
        self.unwritable = False  # whether the index has had to be done without
        self._index = folder / "scores.sqlite"
        self._unreadable: set[Path] = set()

    def add(self, replay: Replay[Any]) -> Path | None:
        """Saves a replay of any world. Only Pac-Man's games have scores, and so a row in the index."""
        replay = replace(replay, played_at=datetime.now().astimezone().isoformat(timespec="seconds"))
        path = self._folder / replay.folder / f"{unique_stamp()}.json"
        try:
            replay.save(path)
        except OSError as error:
            self.problems.append(f"This game could not be saved in {path.parent}: {error.strerror}.")
            return None
        if path.parent == self.replays:
            self._use(lambda db: _insert(db, path, replay))
        return path

    def add_rival(self, path: Path, rival: Replay) -> None:
        """Completes a saved duel whose rival has finished later than the person."""
        try:
            replay = replace(load_replay(path), rival=rival)
            replay.save(path)
        except (InputError, OSError) as error:
            self.problems.append(f"The rival's game could not be saved with yours: {error}")
        else:
            self._use(lambda db: _insert(db, path, replay))

    def entries(self) -> list[ArchiveEntry]:
        """Returns the games of Pac-Man, the newest first."""

        def read(db: sqlite3.Connection) -> list[ArchiveEntry]:
            self._index_new_replays(db)
            rivals = {
                file: RivalEntry(player, bool(human), score)
                for file, player, human, score in db.execute("SELECT * FROM rivals")
            }
            rows = db.execute("SELECT * FROM games ORDER BY played_at DESC, rowid DESC")
            return [
                ArchiveEntry(
                    self.replays / file,
                    when,
                    player,
                    bool(human),
                    tuple(filter(None, aids.split(","))),
                    name,
                    (maze, ghosts),
                    int(seed),
                    Result(*result),
                    Variant(rules, max_steps),
                    rivals.get(file),
                )
                for file, when, player, human, aids, name, maze, ghosts, seed, *result, rules, max_steps in rows
            ]

        return self._use(read)

    def episodes(self) -> Iterator[tuple[Path, EpisodeFile]]:
        """Yields the replays of other worlds than Pac-Man, without loading their models."""
        for path in sorted(set((self._folder / ModelReplay.folder).glob("*.json")) - self._unreadable):
            try:
                yield path, read_episode(parse_json(read_text(path, MAX_BYTES), str(path)), str(path))
            except InputError as error:
                self._unreadable.add(path)
                self.problems.append(f"Left out of the replays: {error}")

    def start_of(self, entry: ArchiveEntry) -> Position | None:
        maze, ghosts = entry.game_key
        row = self._use(lambda db: db.execute("SELECT layout FROM mazes WHERE maze = ?", [maze]).fetchone())
        return parse_layout(row[0]).position(ghosts or "random") if row else None

    def has_seen(self, player: str, game: Game) -> bool:
        """Whether this player has played this seed here before, or an agent was watched playing it."""
        query = "SELECT 1 FROM games WHERE (maze, ghosts, seed) = (?, ?, ?) AND (player = ? OR NOT human)"
        return bool(self._use(lambda db: db.execute(query, [*game_key(game.start), str(game.seed), player]).fetchone()))

    def add_measurement(self, version: AgentVersion, game: Game) -> None:
        row = [version.stored, *game_key(game.start), str(game.seed), *Result.of(game)]
        self._use(lambda db: db.execute("INSERT OR IGNORE INTO measurements VALUES (?,?,?,?,?,?,?,?)", row))

    def measurements(self, start: Position) -> dict[AgentVersion, dict[int, Result]]:
        """Returns the results of each version of each agent, by seed."""
        query = "SELECT agent, seed, outcome, score, pills, steps FROM measurements WHERE (maze, ghosts) = (?, ?)"
        found: dict[AgentVersion, dict[int, Result]] = {}
        for agent, seed, *result in self._use(lambda db: db.execute(query, game_key(start)).fetchall()):
            found.setdefault(AgentVersion.parse(agent), {})[int(seed)] = Result(*result)
        return found

    def _index_new_replays(self, db: sqlite3.Connection) -> None:
        known = {self.replays / file for (file,) in db.execute("SELECT file FROM games")}
        for path in sorted(set(self.replays.glob("*.json")) - known - self._unreadable):
            try:
                _insert(db, path, load_replay(path))
            except InputError as error:
                self._unreadable.add(path)
                self.problems.append(f"Left out of the scores: {error}")

    def _use(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Runs one transaction. If the index cannot be used, it runs on one built in memory from the replays."""
        try:
            try:
                return self._transact(work)
            except sqlite3.DatabaseError as error:
                if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF not in _DAMAGE:
                    raise
                aside = set_aside(self._index)
                self._report(f"The score file was damaged. It is kept as {aside.name} and rebuilt from the replays.")
                return self._transact(work)
        except (sqlite3.Error, OSError) as error:
            self._report(f"{self._index} cannot be used ({error}); the scores come from the replays.")
        except InputError as error:
            self._report(str(error))
        self.unwritable = True
        with closing(sqlite3.connect(":memory:")) as db:
            _migrate(db)
            self._index_new_replays(db)
            return work(db)

    def _transact(self, work: Callable[[sqlite3.Connection], T]) -> T:
        self._index.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self._index, timeout=_BUSY_SECONDS)) as db, db:
            (version,) = db.execute("PRAGMA user_version").fetchone()
            if version > FORMAT:
                cause = f"written by a newer pacadvice (format {version}), so it is left untouched: please upgrade"
                raise InputError.at(str(self._index), None, cause)
            if version < FORMAT:
                _migrate(db)
            return work(db)

    def _report(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)


def _migrate(db: sqlite3.Connection) -> None:
    db.executescript(_FORMAT_1)
    db.execute("BEGIN IMMEDIATE")
    (version,) = db.execute("PRAGMA user_version").fetchone()  # another window may have been quicker
    for later in range(max(1, version) + 1, FORMAT + 1):
        for statement in [*_MIGRATIONS[later], f"PRAGMA user_version = {later}"]:
            db.execute(statement)
    db.commit()


def _insert(db: sqlite3.Connection, path: Path, replay: Replay) -> None:
    game = replay.game
    maze, ghosts = game_key(game.start)
    who = [replay.played_at, replay.player, replay.settings is None, ",".join(sorted(replay.aids))]
    row = [
        path.name,
        *who,
        replay.world_name,
        maze,
        ghosts,
        str(game.seed),
        *Result.of(game),
        *Variant.of(game.start.rules),
    ]
    db.execute("INSERT OR IGNORE INTO mazes VALUES (?, ?)", [maze, position_text(game.start)])
    db.execute("INSERT OR IGNORE INTO games VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", row)
    if rival := replay.rival:
        row = [path.name, rival.player, rival.settings is None, rival.game.now.score]
        db.execute("INSERT OR IGNORE INTO rivals VALUES (?,?,?,?)", row)
