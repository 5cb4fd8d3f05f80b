"""An agent's settings: a preset, changed by a YAML file, changed by options (docs/commands.md)."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, ValidationError

from pacadvice.agents.registry import AGENTS, DEFAULT_AGENT
from pacadvice.agents.symbolic.atoms import ATOMS, MAX_HORIZON, NO_CONTACT, compile_advice
from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import escape_surrogates
from pacadvice.files.users_code import agents_in, classes_in, split_name
from pacadvice.files.yaml_file import ConfigSchema, RawScalar, SettingError, load_yaml
from pacadvice.game.game import Position
from pacadvice.search.shield import Fallback, ShieldOptions
from pacadvice.solver.dialects import ambiguity_notices

MAX_DEPTH = 12
MAX_SURVIVAL_DEPTH = 30
MAX_LOOKAHEAD = 6
MAX_ITERATIONS = 100_000
MAX_ROLLOUTS = 100_000
MAX_TRAINING = 1_000_000
LONGEST_NAME = 60

_OWN_AGENT_VERSION = 1  # of how a user's agent is run
_OWN_AGENT_SECONDS = 10  # for each move
# A journal is named by its stored settings. List each new setting here, or its default would rename every journal.
_OMITTED_AT_DEFAULT = (
    *("learned", "model", "lookahead", "implementation"),
    *("program", "agent_args", "shielded", "training", "student_folder"),
    *("fallback", "risk", "training_seed", "assume_ghosts"),
)
_ADVICE_EXPERIMENT = Path(__file__).parents[1] / "assets" / "experiments" / "advice.yaml"


def _valid_formula(formula: str) -> str:
    compile_advice(formula)
    return formula


def _registered_name(name: str) -> str:
    if (key := str(name).strip().lower()) not in AGENTS:
        raise SettingError(f"unknown agent {name!r}: {suggestion(key, AGENTS)}", ["agent"])
    return key


def _lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _from_percent(value: Any) -> Any:
    if isinstance(value, RawScalar) and value.endswith("%"):
        with suppress(ValueError):
            return float(value.removesuffix("%")) / 100
    return value


_ANY_CASE = BeforeValidator(_lower_case)
_Formula = Annotated[str, AfterValidator(_valid_formula)]
_AgentName = Annotated[str, AfterValidator(_registered_name)]
_Weight = Annotated[float, Field(ge=0, le=1e6)]
_Chance = Annotated[float, Field(ge=0, le=1), BeforeValidator(_from_percent)]


class Settings(ConfigSchema):
    """An agent's settings. The defaults are the paper's budget, without advice. A subclass can add more."""

    model_config = ConfigDict(frozen=True)

    name: str = Field(default="plain", min_length=1, max_length=LONGEST_NAME)
    selection_advice: _Formula | None = None
    simulation_advice: _Formula | None = None
    horizon: int = Field(default=10, ge=1, le=MAX_HORIZON)
    iterations: int = Field(default=100, ge=1, le=MAX_ITERATIONS)
    rollouts: int = Field(default=100, ge=1, le=MAX_ROLLOUTS)
    depth: int = Field(default=3, ge=1, le=MAX_DEPTH)
    fallback: Annotated[Fallback | None, _ANY_CASE] = None  # None is "likeliest", but "all" for the paper's agents
    risk: _Chance = 0.0
    shield: Annotated[Literal["auto", "qbf", "compiled", "python"], _ANY_CASE] = "auto"
    sampler: Annotated[Literal["rejection", "sat", "unigen", "python"], _ANY_CASE] = "rejection"
    assume_ghosts: Annotated[Literal["random", "directional"] | None, _ANY_CASE] = None  # None is what they are
    time_limit: float | None = Field(default=None, gt=0, le=86_400)
    exploration: _Weight = 100.0
    route_weight: _Weight = 5.0
    survival: bool = False
    survival_depth: int | None = Field(default=None, ge=1, le=MAX_SURVIVAL_DEPTH)
    survival_work: int = Field(default=70_000, ge=1, le=100_000_000)
    risk_margin: _Chance = 0.001
    late_risk_margin: _Chance = 0.05
    learned: bool = False
    model: str | None = Field(default=None, min_length=1, max_length=1000)
    lookahead: int = Field(default=5, ge=1, le=MAX_LOOKAHEAD)
    program: str | None = Field(default=None, pattern=r"(?i)\.py:\w+$", max_length=1000)
    agent_args: str | None = Field(default=None, max_length=1000)
    shielded: bool = False
    training: int | None = Field(default=None, ge=0, le=MAX_TRAINING)  # None leaves it to the agent's `numTraining`
    training_seed: int = Field(default=0, ge=0, le=10**9)
    student_folder: str | None = Field(default=None, max_length=1000)  # what is written there goes to a copy
    shares_folder: bool = False  # whether other students' files lie in that folder too
    sandbox: bool = False  # for a student's agent
    implementation: _AgentName | None = None  # the agent whose class decides, if the flags above do not select it

    def assumed(self, position: Position) -> Position:
        """The position with the ghosts that this agent believes in."""
        kinds = position.rules.kinds
        return position.with_kinds((self.assume_ghosts,) * len(kinds)) if self.assume_ghosts else position

    @property
    def kind(self) -> str:
        """Which code decides: "paper", "expert", "learned", "own", or the name of another built-in agent."""
        if self.program:
            return "own"
        if self.implementation:
            return self.implementation
        if self.learned:
            return "learned"
        return "expert" if self.survival else "paper"

    @property
    def version(self) -> int:
        """The version of the code that decides. Results never mix two versions."""
        return _OWN_AGENT_VERSION if self.program else int(agent_class(self).version)

    @property
    def shield_options(self) -> ShieldOptions:
        """The shield of a search looks no further than its horizon. A user's agent has none."""
        depth = self.depth if self.program else min(self.depth, self.horizon)
        return ShieldOptions(depth, self.fallback or ("all" if self.kind == "paper" else "likeliest"), self.risk)

    @property
    def agent_keywords(self) -> dict[str, Any]:
        """The arguments for a user's agent, read as the course reads its -a."""
        pairs = [part.partition("=") for part in (self.agent_args or "").split(",") if part.strip()]
        return {key.strip(): value if sign else 1 for key, sign, value in pairs}

    def stored(self) -> dict[str, Any]:
        """The settings as replays and journals store them."""
        unused = {name for name in _OMITTED_AT_DEFAULT if getattr(self, name) == Settings.model_fields[name].default}
        stored = self.model_dump(exclude={*unused, "shares_folder", "sandbox"})  # which do not change a game
        return stored | {"fallback": self.shield_options.fallback} if self.shielded else stored

    def changed(self, /, **changes: Any) -> "Settings":
        """A validated copy. `advice` sets both kinds of advice, and for the expert `depth` sets `survival_depth`."""
        values = self.model_dump()
        aliases = {}
        if "advice" in changes:
            aliases = {kind: "advice" for kind in ("selection_advice", "simulation_advice") if kind not in changes}
        if "depth" in changes and "survival_depth" not in changes:
            expert = self.changed(survival=changes["survival"]) if "survival" in changes else self
            aliases |= {"survival_depth": "depth"} if expert.survival else {}
        if isinstance(changes.get("name"), str):
            changes["name"] = escape_surrogates(changes["name"])
        replaced = {"advice", *aliases.values()}
        values |= {key: value for key, value in changes.items() if key not in replaced}
        values |= {key: changes[alias] for key, alias in aliases.items()}
        if not values["program"]:  # so that one option can serve a bench of mixed agents
            values |= {
                "agent_args": None,
                "shielded": False,
                "training": None,
                "training_seed": 0,
                "student_folder": None,
            }
        if values["assume_ghosts"] and (values["learned"] or values["model"]):
            cause = "assume_ghosts cannot go with a network, which has learned what the ghosts really do"
            raise SettingError(cause, ["assume_ghosts"])
        implementation = values["implementation"]
        settings_class = type(self) if implementation == self.implementation else _settings_class(implementation)
        try:
            return settings_class.model_validate(values)
        except ValidationError as error:
            fault = SettingError.of(error, settings_class)
            key = str(fault.keys[0])
            given = aliases.get(key, key)
            raise SettingError(str(fault).replace(key, given, 1), [given]) from None


@dataclass(frozen=True, kw_only=True)
class AgentDefinition:
    """A built-in agent: its code, its preset, and how the window's menus describe it."""

    agent_class: type[Any]  # `PaperAgent` or a subclass
    preset: Settings  # an instance of a subclass, if the agent has settings of its own
    title: str
    summary: str
    difficulty: str  # as a person's rival
    on_scoreboard: bool = True  # whether the scoreboard has it play 50 games in each maze


def definition(name: str) -> AgentDefinition:
    """Imports the definition of an agent in the registry."""
    module, _, attribute = AGENTS[name].partition(":")
    found: AgentDefinition = getattr(import_module(f"pacadvice.agents.{module}"), attribute)
    return found


def agent_class(settings: Settings) -> type[Any]:
    """The class that decides under these settings, which must not be those of a user's own agent."""
    return definition(DEFAULT_AGENT if settings.kind == "paper" else settings.kind).agent_class


def agent_versions() -> dict[str, int]:
    """Every agent's version, to check that another machine has the same code."""
    return {name: preset(name).version for name in AGENTS} | {"own": _OWN_AGENT_VERSION}


def _settings_class(implementation: object) -> type[Settings]:
    """The class with that agent's own settings. An invalid name is left for validation to report."""
    name = str(implementation).strip().lower()
    return type(definition(name).preset) if name in AGENTS else Settings


@cache
def preset(name: str = DEFAULT_AGENT) -> Settings:
    """The settings of a built-in agent."""
    name = _registered_name(name)
    agent = definition(name)
    if agent.agent_class is agent_class(agent.preset) and type(agent.preset) is Settings:
        return agent.preset.changed(name=name)
    return agent.preset.changed(name=name, implementation=name)


def settings_for(agent: str) -> Settings:
    """A preset, or the user's own agent: FILE.py:NAME, or a class in the current folder. Nothing is run."""
    if not (parts := split_name(agent) or _class_in_current_folder(agent)):
        return preset(agent)
    path, name = parts
    if not name:
        if len(found := agents_in(path)) != 1:
            cause = f"name the agent, as in {path.name}:{found[0] if found else 'NAME'}"
            raise InputError.at(str(path), None, f"{cause}; it has {', '.join(found)}" if found else cause)
        name = found[0]
    elif not path.is_file():
        raise InputError.at(str(path), None, "there is no such file")
    return own_agent_settings(path, name)


def own_agent_settings(path: Path, name: str) -> Settings:
    program = f"{path}:{name}"
    if escape_surrogates(program) != program:
        raise InputError.at(escape_surrogates(str(path)), None, "its path is not in UTF-8: rename the file or folder")
    shown = program if len(program) <= LONGEST_NAME else re.sub(r"_\d+_assignsubmission_[a-z]+_?", "", program)
    shown = shown if len(shown) <= LONGEST_NAME else "…" + shown[1 - LONGEST_NAME :]
    return Settings().changed(
        name=shown, program=program, advice=NO_CONTACT, shield="compiled", time_limit=_OWN_AGENT_SECONDS
    )


def _class_in_current_folder(name: str) -> tuple[Path, str] | None:
    if name.strip().lower() in AGENTS or not name.isidentifier():
        return None
    classes = {path: classes_in(path) for path in sorted(Path().glob("*.py")) if path.is_file()}
    files = [path for path in classes if name in classes[path]]
    if len(files) > 1:
        raise InputError(f"{name} is in {' and '.join(map(str, files))}: choose one, as in {files[0]}:{name}")
    if files:
        return files[0], name
    agents = [one for names in classes.values() for one in names if "Agent" in one]
    raise InputError(f"unknown agent {name!r}: {suggestion(name, [*AGENTS, *agents])}")


def inspectable_settings(settings: Settings) -> Settings:
    """Settings whose search can be shown. A user's agent has none, so the default agent searches, with its shield."""
    if not settings.program:
        return settings
    return preset().changed(
        selection_advice=settings.selection_advice,
        horizon=max(preset().horizon, settings.depth),
        depth=settings.depth,
        fallback=settings.shield_options.fallback if settings.shielded else settings.fallback,
        risk=settings.risk,
        assume_ghosts=settings.assume_ghosts,
    )


def from_mapping(values: Mapping[str, Any], agent: str | None = None) -> Settings:
    """The preset that `agent` or else the mapping names, with the mapping's changes."""
    changes = dict(values)
    in_mapping = changes.pop("agent", DEFAULT_AGENT)
    return settings_for(agent or str(in_mapping)).changed(**changes)


def load_settings(path: Path, agent: str | None = None) -> Settings:
    """Reads a settings file. `agent` overrides the one that the file names."""
    if agent:
        settings_for(agent)  # a bad name here is not the file's fault
    file = load_yaml(path)
    with file.locating_errors():
        return from_mapping(resolve_paths(path, file.content), agent)


def resolve_paths(path: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """A file's settings, with the relative paths in them resolved against that file's folder."""
    files = {
        key: str(path.parent / value)
        for key, value in values.items()
        if key in ("model", "agent", "program")
        and isinstance(value, str)
        and (re.search(r"(?i)\.npz$|\.zip:\w+$", value) or split_name(value))
    }
    return {**values, **files}


def replay_settings(values: Mapping[str, Any]) -> Settings:
    """The settings that a replay holds, but never with a program: opening a replay must not run code."""
    if values.get("shielded"):
        values = {"fallback": "longest", **values}  # what a file means that names none
    return inspectable_settings(Settings().changed(**values))


def dialect_notices(settings: Settings) -> list[str]:
    """A notice for each part of the advice that other LTL tools would parse differently."""
    formulas = filter(None, dict.fromkeys([settings.selection_advice, settings.simulation_advice]))
    # The paper's advice has none, and passing over it saves building a parser at each start.
    return [notice for text in formulas if text != NO_CONTACT for notice in ambiguity_notices(text, ATOMS)]


def label(settings: Settings) -> str:
    """The agent's name for display. A preset that was changed gets a star."""
    if settings.shielded:
        return f"{settings.name}, shielded"
    is_changed_preset = settings.name in AGENTS and not settings.program and settings != preset(settings.name)
    return f"{settings.name}*" if is_changed_preset else settings.name


@cache
def example_advice() -> Mapping[str, str]:
    """The formulas that the `advice` experiment measures as both kinds of advice, by name."""
    agents = load_yaml(_ADVICE_EXPERIMENT).content["agents"]
    return {agent["name"].capitalize(): str(agent["advice"]) for agent in agents if "advice" in agent}
