"""A user's agent in a worker process, with time limits and forfeits."""

import os
import shutil
import sys
import time
import warnings
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pacadvice.agents.own.berkeley import DIRECTIONS
from pacadvice.agents.own.confinement import Confinement, clean_environment, libraries, shared_files
from pacadvice.agents.own.loading import call_agent, set_up_host
from pacadvice.agents.settings import Settings
from pacadvice.agents.stopwatch import Lap
from pacadvice.files.errors import InputError, Notice
from pacadvice.files.folders import files_in
from pacadvice.files.reading import escape_surrogates
from pacadvice.files.users_code import split_name
from pacadvice.game.game import Position
from pacadvice.game.maze import STAY, Move
from pacadvice.workers.processes import WorkerError, WorkerProcess
from pacadvice.workers.watchdog import temporary_folder

_LOADING_SECONDS = 30.0  # the least time allowed for anything but a move, whatever the limit on a move
_MOVES: dict[Any, Any] = {word: move for move, name in DIRECTIONS.items() if move for word in (move, name)}


class Forfeit(InputError):
    """A user's agent has lost its game by a fault, which the message names."""


class OffPlan(Forfeit):
    """A fault such as an agent makes that is not where its plan expects: an illegal move, or a failed look-up."""

    def __init__(self, message: str, reply: "AgentReply | None" = None) -> None:
        super().__init__(message)
        self.reply = reply


class AgentReply(NamedTuple):
    """The move that a user's agent chose, and the time that it took."""

    move: Move
    seconds: float
    lap: Lap  # as timed in the agent's process


class AgentProcess:
    """A user's agent in a worker process, whose replies are never unpickled. Every method may raise Forfeit.

    A student's agent that tries to write in the student's folder is started again in a copy of that folder, and is
    brought to the same point by the same calls. So no game leaves anything behind for another.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._path, self._name = split_name(settings.program or "") or (Path(), "")
        self._resources = ExitStack()
        self.needs_copy = bool(settings.student_folder and settings.training)  # a training is too long to repeat
        self._calls: list[tuple[Any, ...]] = []  # those since `load`, to repeat in a copy
        self.is_running = False

    def close(self) -> None:
        self.is_running = False
        self._resources.close()

    def load(self, seed: int) -> int | None:
        """Makes the agent anew from its files. Returns the number of training games that it asks for, if it learns."""
        if self.needs_copy or not self._reset():
            self._start()
        self._calls = []
        asked = self._call("load", seed, self._name, self._settings.agent_keywords, self._settings.training)["value"]
        return None if asked is None else int(asked)

    def begin(self, position: Position, seed: int) -> None:
        self._call("begin", seed, position)

    def move(self, position: Position, seed: int) -> AgentReply:
        reply = self._call("move", seed, position.state, position.step, position.score)
        move = _MOVES.get(reply["value"])
        answer = move and AgentReply(move, reply["seconds"], Lap(*reply["lap"]))
        if answer and move in position.moves:
            return answer
        if reply["repr"] == "None":
            raise OffPlan(f"{self._settings.program}: illegal move None; is a `return` missing?")
        hint = "; standing still needs --rules classic" if move == STAY else ""
        cause = f"illegal move {reply['repr']}, where the legal ones are {', '.join(position.moves)}{hint}"
        raise OffPlan(f"{self._settings.program}: {cause}", answer)

    def end(self, position: Position, seed: int) -> None:
        self._call("end", seed, position.state, position.step, position.score)

    def _reset(self) -> bool:
        """Returns whether the process can serve another game. Starting one takes longer than most games do."""
        with suppress(Forfeit):
            return self.is_running and self._call("reset", 0)["value"] is True
        return False

    def _start(self) -> None:
        self.close()
        settings, file = self._settings, self._path.resolve()
        folder = Path(settings.student_folder).resolve() if settings.student_folder else None
        # Without a fixed hash seed, the order of a set would differ from run to run.
        environment, confinement = {"PYTHONHASHSEED": "0"}, None
        if folder and (self.needs_copy or settings.sandbox):
            temporary = self._resources.enter_context(temporary_folder("pacadvice-"))
            own = self._own_folder(folder, temporary / "own")
            file = file if own == folder else own / self._path.relative_to(str(settings.student_folder))
            if settings.sandbox:
                confinement = self._confinement(folder, own, temporary)
                environment |= clean_environment(confinement.writable[0])
            folder = own
        self._folder, self._course = file.parent, confinement and confinement.course
        worker = WorkerProcess(
            json_replies=True, watchdog=True, environment=environment, inherits_environment=not confinement
        )
        self._worker, self.is_running = self._resources.enter_context(worker), True
        try:
            worker.call(set_up_host, file, None if self.needs_copy else folder, bool(folder), confinement)
        except WorkerError as error:
            self.close()
            raise Forfeit(f"{settings.program}: its process could not be set up: {error}") from None

    def _own_folder(self, folder: Path, copy: Path) -> Path:
        """Returns the student's folder, or a copy if the agent writes there or is not to see all that it holds."""
        if self._settings.sandbox and self._settings.shares_folder:
            others = shared_files(folder, self._name, folder, with_data=True)
            _copy_files([folder / self._path.name, *others], folder, copy)
        elif self.needs_copy:
            _copy_files(files_in(folder, with_folders=True, with_hidden=True), folder, copy)
        else:
            return folder
        return copy

    def _confinement(self, folder: Path, own: Path, temporary: Path) -> Confinement:
        given_in, course, scratch = Path.cwd().resolve(), temporary / "course", temporary / "tmp"
        engine = list(shared_files(given_in, self._name, folder, with_data=False))
        _copy_files(engine, given_in, course)
        scratch.mkdir()
        # The engine's own files can be read too, as a student's folder may have links to them.
        readable = [own, course, *engine, *libraries(private=[given_in, folder])]
        return Confinement(readable, [scratch, own] if self.needs_copy else [scratch], course)

    def _call(self, method: str, *arguments: Any) -> dict[str, Any]:
        limit, started = self._settings.time_limit, time.perf_counter()
        if limit and method != "move":
            limit = max(limit, _LOADING_SECONDS)
        try:
            reply = self._worker.call(call_agent, method, *arguments, timeout=limit)
        except (TimeoutError, WorkerError) as error:
            self.close()
            purpose = {"move": "for a move", "end": "to finish"}.get(method, "to start")
            cause = error if isinstance(error, WorkerError) else f"over the time limit of {limit:g} s {purpose}"
            raise Forfeit(f"{self._settings.program}: {cause}") from None
        if self._settings.student_folder and not self.needs_copy:
            self._calls.append((method, *arguments))
            if reply["tried_to_write"]:
                return self._repeat_in_copy()
        if "error" in reply:
            as_given = str(self._path).removesuffix(self._path.name)
            message = reply["error"].replace(f"{self._folder}{os.sep}", as_given)
            message = message.replace(f"{self._course}{os.sep}", "") if self._course else message
            message = " ".join(escape_surrogates(message).splitlines())
            raise OffPlan(message) if reply["failed_look_up"] else Forfeit(message)
        return reply | {"seconds": time.perf_counter() - started}

    def _repeat_in_copy(self) -> dict[str, Any]:
        warnings.warn(f"{self._settings.name} writes files, so each of its games gets a copy of its folder", Notice, 1)
        self.needs_copy = True
        self._start()
        *earlier, last = self._calls
        for call in earlier:
            with suppress(Forfeit):  # it was dealt with the first time
                self._call(*call)
        return self._call(*last)


def _copy_files(paths: Iterable[Path], folder: Path, copy: Path) -> None:
    """Copies some of a folder's files and folders. What a link brings in from outside stays a link."""
    copy.mkdir()
    for path in paths:
        target = copy / path.relative_to(folder)
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            target.mkdir(exist_ok=True)
        elif path.resolve().is_relative_to(folder) or sys.platform == "win32":
            shutil.copyfile(path, target)
        else:  # or a student could have us fetch a classmate's file
            target.symlink_to(path.resolve())
