"""What the user has chosen to watch or play: a world, an agent's settings and a seed."""

import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from pacadvice.agents.settings import Settings, inspectable_settings, preset, replay_settings
from pacadvice.files.errors import InputError
from pacadvice.files.reading import read_text
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import Layout, load_layout
from pacadvice.planning.config import PlannerConfig
from pacadvice.records.model_replay import KIND, ModelReplay, open_episode, read_episode
from pacadvice.records.replay import MAX_BYTES, Replay, follow_replay, parse_json
from pacadvice.worlds.model import ModelWorld, load_world
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.spec import ModelSpec
from pacadvice.worlds.world import AgentConfig, AnyWorld

SEEDS = 1_000_000


@dataclass(frozen=True)
class Setup:
    """A world, an agent's settings and a seed, which together decide a game."""

    world: AnyWorld
    settings: AgentConfig
    seed: int

    @property
    def pacman(self) -> "PacmanSetup | None":
        """This setup, if it is Pac-Man's. The duel, the review, the scores and the editors are for Pac-Man alone."""
        return None

    @property
    def shown_settings(self) -> AgentConfig:
        """The settings of the agent whose search the inspector shows."""
        return self.settings

    def game(self) -> Game[Any]:
        return self.world.begin(self.seed)

    def reseeded(self) -> Self:
        return replace(self, seed=secrets.randbelow(SEEDS))

    def replay(self, game: Game[Any], took_over_at: int = 0) -> Replay[Any]:
        """Returns the record of a game that this agent has played from a step on."""
        name = self.world.agent_name(self.settings)
        return ModelReplay(game, name, self.world.name, self.settings.stored(), took_over_at)


@dataclass(frozen=True)
class PacmanSetup(Setup):
    """A setup of Pac-Man, in which the maze, the rules and the ghosts can be changed."""

    world: PacmanWorld
    settings: Settings
    layout: Layout | None = field(default=None, compare=False)  # which may hold more than these rules use

    @property
    def pacman(self) -> "PacmanSetup":
        return self

    @property
    def shown_settings(self) -> Settings:
        return inspectable_settings(self.settings)

    @property
    def start(self) -> Position:
        return self.world.start

    def replay(self, game: Game, took_over_at: int = 0) -> Replay:
        return Replay.by_agent(game, self.settings, self.world.name, took_over_at)

    def starting_from(self, name: str, start: Position) -> "PacmanSetup":
        return replace(self, world=PacmanWorld(name, start), layout=None)

    def in_maze(self, layout: Layout) -> "PacmanSetup":
        """Changes the maze. The rules follow it, and the ghosts keep their kinds as far as possible."""
        return self._with_layout(layout, "classic" if layout.suits_classic else "paper", None)

    def under(self, rules: str, max_steps: int | None = None) -> "PacmanSetup":
        """Changes the rules. Raises InputError if they cannot play the maze."""
        return self._with_layout(self.layout or Layout.of(self.world.name, self.start), rules, max_steps)

    def _with_layout(self, layout: Layout, rules: str, max_steps: int | None) -> "PacmanSetup":
        kinds = self.start.rules.kinds or ("random",)
        kinds = (kinds + kinds[-1:] * len(layout.state.ghosts))[: len(layout.state.ghosts)]
        start = layout.position("random", rules, max_steps).with_kinds(kinds)
        return replace(self, world=PacmanWorld(layout.name, start), layout=layout)


def default_setup() -> PacmanSetup:
    layout = load_layout("small")
    return PacmanSetup(PacmanWorld(layout.name, layout.position()), preset(), 0, layout).reseeded()


def model_setup(spec: ModelSpec, config: PlannerConfig | None = None, seed: int | None = None) -> Setup:
    """Loads a model and checks the settings against it. Raises InputError."""
    world = load_world(replace(spec, by_choices=True)).for_seed(seed or 0)
    config = world.with_default_advice(config or PlannerConfig())
    world.new_engine(config)
    return Setup(world, config, secrets.randbelow(SEEDS) if seed is None else seed)


def searching(setup: Setup) -> Setup:
    """Lowers the budget of a built-in model, which would have no rollouts to show if it were solved or guided."""
    if isinstance(setup.world, ModelWorld) and (states := setup.world.definition.window_states):
        return replace(setup, settings=setup.settings.changed(states=states))
    return setup


def open_replay(path: Path) -> tuple[Setup, Replay[Any]]:
    """Opens a replay of any world, with its agent's settings. A person's game gets the default agent."""
    content = parse_json(read_text(path, MAX_BYTES), str(path))
    if isinstance(content, dict) and content.get("kind") == KIND:
        episode, config = open_episode(read_episode(content, str(path)), str(path))
        world = episode.world
        return Setup(
            world, config if episode.settings else world.with_default_advice(config), episode.game.seed
        ), episode
    replay = follow_replay(content, str(path))
    try:
        settings = preset() if replay.settings is None else replay_settings(replay.settings)
    except InputError as error:
        raise InputError.at(str(path), None, f"in its settings, {error}") from None
    return PacmanSetup(PacmanWorld(replay.world_name, replay.game.start), settings, replay.game.seed), replay
