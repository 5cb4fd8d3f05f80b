"""Loading a user's agent and calling it. This code runs in the agent's worker process."""

import ast
import inspect
import os
import random
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from pacadvice.agents.own.berkeley import CourseAgent, spelling
from pacadvice.agents.own.confinement import Confinement, explanation
from pacadvice.agents.own.isolation import Isolation
from pacadvice.agents.stopwatch import Stopwatch
from pacadvice.files.errors import InputError
from pacadvice.files.users_code import describe_error, error_text, find_attribute, load_module, refuse_team
from pacadvice.game.game import Position
from pacadvice.workers.sandbox import confine


class FunctionAgent:
    """Adapts a user's function from a position to a move."""

    training = None

    def __init__(self, function: Any, arguments: dict[str, Any]) -> None:
        self._function, self._arguments = function, arguments

    def begin(self, position: Position) -> None:
        pass

    def move(self, position: Position) -> Any:
        return self._function(position, **self._arguments)

    def end(self, position: Position) -> None:
        pass


class _Host:
    """Holds the one agent of this process."""

    path: Path
    isolation: Isolation
    is_confined = False

    def load(self, name: str, keywords: dict[str, Any], training: int | None) -> int | None:
        """Makes the agent, in its own folder. Returns the number of training games that it asks for, if any."""
        self.isolation.enter()
        self._agent = _load(self.path, name, keywords, training, self.isolation.folders)
        return self._agent.training

    def reset(self) -> bool:
        return self.isolation.reset()

    def begin(self, position: Position) -> None:
        self._rules = position.rules
        self._agent.begin(position)

    def move(self, *parts: Any) -> Any:
        """Takes a position without its rules, which are sent only once so that they keep their caches."""
        return self._agent.move(Position(self._rules, *parts))

    def end(self, *parts: Any) -> None:
        self._agent.end(Position(self._rules, *parts))


_host = _Host()


def set_up_host(path: Path, read_only: Path | None, silent: bool, confinement: Confinement | None) -> None:
    if silent:  # what a whole class prints would bury the results
        sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8", errors="replace")  # noqa: SIM115
    if confinement:
        for stream in (1, 2):  # through these it could read the terminal, or cut a log short
            os.dup2(sys.stdout.fileno(), stream)
        given_in = Path.cwd()
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != given_in]
        os.chdir(confinement.course)
        confine(confinement.readable, confinement.writable)
        _host.is_confined = True
    _host.path, _host.isolation = path, Isolation(path.parent, read_only)


def call_agent(method: str, seed: int, *arguments: Any) -> dict[str, Any]:
    """Calls a method of the host. Returns the result or the error, and the time taken, as plain data."""
    _seed(seed)
    stopwatch = Stopwatch(time.process_time)
    try:
        returned = getattr(_host, method)(*arguments)
        reply = {"value": returned if isinstance(returned, str | int) else None, "repr": f"{returned!r:.60}"}
    except BaseException as error:
        reply = {
            "error": _describe(error, _host.path),
            "failed_look_up": isinstance(error, LookupError | StopIteration),
        }
    return reply | {"lap": stopwatch.read(), "tried_to_write": _host.isolation.tried_to_write}


def _seed(seed: int) -> None:
    random.seed(seed)
    _host.isolation.seed_numpy(seed % 2**32)


def _describe(error: BaseException, path: Path) -> str:
    if isinstance(error, InputError):
        described = str(error)
    else:
        described = describe_error(error, path) or f"{path}: {error_text(error)}"
    rule = explanation(error) if _host.is_confined else None
    return f"{described}; {rule}" if rule else described


def _load(
    path: Path, name: str, keywords: dict[str, Any], training: int | None, folders: list[Path]
) -> CourseAgent | FunctionAgent:
    refuse_team(path)
    is_taken = path.stem in sys.modules or path.stem in sys.stdlib_module_names
    found = find_attribute(load_module(path, f"{path.stem}_" if is_taken else path.stem), name, path)
    if hasattr(found, spelling(found, "getAction")):
        agent = _construct(found, path, keywords, training) if inspect.isclass(found) else found
        return CourseAgent(agent, path, folders)
    if not callable(found) or inspect.isclass(found):
        raise InputError.at(str(path), None, f"`{name}` is neither a function of a position nor a class with getAction")
    _check_arguments(found, path, keywords, takes_position=True)
    return FunctionAgent(found, {key: _parse_literal(value) for key, value in keywords.items()})


def _construct(agent_class: type[Any], path: Path, keywords: dict[str, Any], training: int | None) -> Any:
    """Makes a course agent. As with the course's -x, one that takes `numTraining` is told of its training."""
    parameters = inspect.signature(agent_class).parameters
    takes_args_alone = [str(one).partition(":")[0] for one in parameters.values()] == ["args"]  # no * and no default
    if takes_args_alone and "args" not in keywords:
        return agent_class(SimpleNamespace(**keywords))  # some forks hand over their parsed command line
    key = "num_training" if "num_training" in parameters else "numTraining"
    if training is not None and key in parameters:
        keywords = {key: training} | keywords
    _check_arguments(agent_class, path, keywords, takes_position=False)
    if training is not None and any(one.kind is one.VAR_KEYWORD for one in parameters.values()):
        for key in ("numTraining", "num_training"):
            with suppress(TypeError):  # it hands its keywords to a base class, which may not know this one
                return agent_class(**{key: training} | keywords)
    return agent_class(**keywords)


def _check_arguments(function: Any, path: Path, keywords: dict[str, Any], *, takes_position: bool) -> None:
    if takes_position:
        positional, hint = [None], "it is given a position, and what --agent-args names"
    else:
        positional, hint = [], "--agent-args gives its arguments"
    try:
        inspect.signature(function).bind(*positional, **keywords)
    except TypeError as error:
        raise InputError.at(str(path), None, f"{getattr(function, '__name__', 'the agent')}: {error}; {hint}") from None


def _parse_literal(text: Any) -> Any:
    with suppress(ValueError, SyntaxError):
        return ast.literal_eval(text)
    return text
