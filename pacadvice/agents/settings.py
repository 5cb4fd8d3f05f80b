"""An agent's settings: a preset, changed by a YAML file, changed by options (docs/commands.md)."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, ValidationError

from pacadvice.agents.symbolic.atoms import ATOMS, MAX_HORIZON, compile_advice
from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.python_source import agents_in, matching
from pacadvice.files.reading import storable
from pacadvice.files.users_code import split_name
from pacadvice.files.written import Form
from pacadvice.files.yaml_file import SettingError, load_yaml
from pacadvice.solver.dialects import other_readings

PRESETS = ("plain", "selection", "simulation", "both", "expert", "solvers", "learned")
DEFAULT_AGENT = "both"
MAX_DEPTH = 12
MAX_SURVIVAL_DEPTH = 30
MAX_LOOKAHEAD = 6
MAX_ITERATIONS = 100_000
MAX_ROLLOUTS = 100_000

Kind = Literal["paper", "expert", "learned", "own"]

# Raise a kind's number whenever the same settings and seed could give another move. Results never mix two versions.
VERSIONS: dict[Kind, int] = {"paper": 1, "expert": 1, "learned": 1, "own": 1}

_LONGEST_NAME = 60
_LATER = ("learned", "model", "lookahead", "program", "agent_args", "shielded")
_PRESET_FOLDER = Path(__file__).parent.parent / "assets" / "agents"


def _checked(formula: str) -> str:
    compile_advice(formula)
    return formula


_Formula = Annotated[str, AfterValidator(_checked)]
_Weight = Annotated[float, Field(ge=0, le=1e6)]
_Chance = Annotated[float, Field(ge=0, le=1)]


class Settings(Form):
    """The defaults are the paper's budget, without advice."""

    model_config = ConfigDict(frozen=True)

    name: str = Field(default="plain", min_length=1, max_length=_LONGEST_NAME)
    selection_advice: _Formula | None = None
    simulation_advice: _Formula | None = None
    horizon: int = Field(default=10, ge=1, le=MAX_HORIZON)
    iterations: int = Field(default=100, ge=1, le=MAX_ITERATIONS)
    rollouts: int = Field(default=100, ge=1, le=MAX_ROLLOUTS)
    depth: int = Field(default=3, ge=1, le=MAX_DEPTH)
    shield: Literal["auto", "qbf", "compiled", "python"] = "auto"
    sampler: Literal["rejection", "sat", "unigen", "python"] = "rejection"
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

    @property
    def kind(self) -> Kind:
        if self.program:
            return "own"
        return "learned" if self.learned else "expert" if self.survival else "paper"

    @property
    def version(self) -> int:
        return VERSIONS[self.kind]

    def stored(self) -> dict[str, Any]:
        """As files hold them. A setting that the first release lacked is left out at its default, so old names stay."""
        unused = {name for name in _LATER if getattr(self, name) == Settings.model_fields[name].default}
        return self.model_dump(exclude=unused)

    def changed(self, /, **changes: Any) -> "Settings":
        """A checked copy. `advice` sets both kinds, and for the expert `depth` is that of its survival odds."""
        values = self.model_dump()
        aliases = {}
        if "advice" in changes:
            aliases = {kind: "advice" for kind in ("selection_advice", "simulation_advice") if kind not in changes}
        if "depth" in changes and "survival_depth" not in changes:
            expert = self.changed(survival=changes["survival"]) if "survival" in changes else self
            aliases |= {"survival_depth": "depth"} if expert.survival else {}
        if isinstance(changes.get("name"), str):
            changes["name"] = storable(changes["name"])
        replaced = {"advice", *aliases.values()}
        values |= {key: value for key, value in changes.items() if key not in replaced}
        values |= {key: changes[alias] for key, alias in aliases.items()}
        if not values["program"]:  # so that one option can serve a bench of mixed agents
            values |= {"agent_args": None, "shielded": False}
        try:
            return Settings.model_validate(values)
        except ValidationError as error:
            fault = SettingError.of(error, Settings)
            key = str(fault.place[0])
            given = aliases.get(key, key)
            raise SettingError(str(fault).replace(key, given, 1), [given]) from None


@cache
def preset(name: str = DEFAULT_AGENT) -> Settings:
    if (known := str(name).strip().lower()) not in PRESETS:
        raise SettingError(f"unknown agent {name!r}: {suggestion(known, PRESETS)}", ["agent"])
    return Settings.model_validate({"name": known, **load_yaml(_PRESET_FOLDER / f"{known}.yaml").content})


def named(agent: str) -> Settings:
    """A preset, or the user's own agent for FILE.py:NAME. Nothing is run."""
    if not (parts := split_name(agent)):
        return preset(agent)
    path, name = parts
    found = agents_in(path)
    if not name and len(found) != 1:
        raise InputError.at(
            str(path),
            None,
            f"name the agent, as in {path.name}:{(found or ['NAME'])[0]}"
            + f"; it has {', '.join(found)}" * bool(found),
        )
    program = f"{path}:{name or found[0]}"
    shown = program if len(program) <= _LONGEST_NAME else "…" + program[1 - _LONGEST_NAME :]
    return Settings().changed(**load_yaml(_PRESET_FOLDER / "own.yaml").content, name=shown, program=program)


def all_named(pattern: str) -> list[str]:
    """The agents that a name with wildcards in its path stands for."""
    parts = split_name(pattern)
    return [f"{path}:{parts[1]}".removesuffix(":") for path in matching(parts[0])] if parts else [pattern]


def onlooker(settings: Settings) -> Settings:
    """Whose thoughts can be shown: a user's agent has none to show, so the default one looks on, with its shield."""
    if not settings.program:
        return settings
    return preset().changed(selection_advice=settings.selection_advice, depth=settings.depth)


def from_mapping(values: Mapping[str, Any], agent: str | None = None) -> Settings:
    """The preset that `agent` or else the mapping names, with the mapping's changes."""
    changes = dict(values)
    own = changes.pop("agent", DEFAULT_AGENT)
    return named(agent or str(own)).changed(**changes)


def load_settings(path: Path, agent: str | None = None) -> Settings:
    if agent:
        named(agent)  # a bad name here is not the file's fault
    file = load_yaml(path)
    with file.blaming():
        return from_mapping(beside(path, file.content), agent)


def beside(path: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """A file's settings, with the files that they name taken to lie beside it."""
    files = {
        key: str(path.parent / value)
        for key, value in values.items()
        if key in ("model", "agent", "program")
        and isinstance(value, str)
        and (value.lower().endswith(".npz") or split_name(value))
    }
    return {**values, **files}


def recorded(values: Mapping[str, Any]) -> Settings:
    """The settings that a replay holds, but never with a program: opening a replay must not run code."""
    return onlooker(Settings().changed(**values))


def reading_notices(settings: Settings) -> list[str]:
    """Where other tools would read the advice differently."""
    formulas = filter(None, dict.fromkeys([settings.selection_advice, settings.simulation_advice]))
    return [notice for text in formulas for notice in other_readings(text, ATOMS)]


def label(settings: Settings) -> str:
    """The agent's name, with a star if it is a preset's that was changed."""
    if settings.shielded:
        return f"{settings.name}, shielded"
    return settings.name + "*" * (settings.name in PRESETS and settings != preset(settings.name))


@cache
def example_advice() -> Mapping[str, str]:
    """Formulas by name: those that the `advice` experiment measures."""
    agents = load_yaml(_PRESET_FOLDER.parent / "experiments" / "advice.yaml").content["agents"]
    return {agent["name"].capitalize(): str(agent["advice"]) for agent in agents}
