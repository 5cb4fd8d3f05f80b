"""A study of a model's episode."""

from dataclasses import replace
from typing import Any

from pacadvice.models.episode import Episode, Place
from pacadvice.search.recipe import Recipe
from pacadvice.ui.setup import ModelSetup
from pacadvice.ui.window.desk import Desk, Explore
from pacadvice.ui.window.inspector.study import Played, Study
from pacadvice.ui.window.moment import Thought
from pacadvice.ui.window.scenes.grid import GridScene
from pacadvice.ui.window.scenes.table import TableScene
from pacadvice.ui.wording import count

_EXAMPLES = 4


class ModelTake(Played):
    def __init__(self, episode: Episode, settings: Recipe, *, live: bool) -> None:
        super().__init__(settings, live=live)
        self.episode = episode

    @property
    def game(self) -> Episode:
        return self.episode

    def _play_on(self, desk: Desk, thought: Thought | None) -> None:
        if thought:
            self.episode = self.episode.play(thought.decision.move)

    def survey(self, desk: Desk) -> None:
        """Each step was marked as it was played."""

    def save(self, desk: Desk, seen: int) -> None:
        """Replays and scores are Pac-Man's. A seed plays an episode again."""


class ModelStudy(Study):
    take: ModelTake

    def __init__(self, desk: Desk, request: Explore) -> None:
        self.request, model = request, request.model
        game = request.branch or Episode.begin(model.request, model.seed)
        self.problem = problem = game.now.problem
        grid = problem.world.grid
        scene = GridScene(grid, self._stride) if grid else TableScene(problem, self._history)
        super().__init__(desk, ModelTake(game, model.recipe, live=not request.by_hand), game.steps, scene)
        self.atoms = ", ".join(problem.world.labels or ()) or "the labels that your model gives"

    @property
    def agent_name(self) -> str:
        advice = self.settings.selection_advice or self.settings.simulation_advice
        return "With the advice" if advice else "The agent, which has no advice"

    @property
    def result(self) -> str:
        ending, place = self.words.ending(self.position.state), self.position
        how = dict(self.words.endings)[ending] if ending else "out of steps"
        return f"Over after {count(place.step, 'step')} ({how}), with a result of {self.answer(place):g}."

    def answer(self, place: Place) -> float:
        return self.problem.sign * place.score + 0.0

    def examples(self) -> dict[str, str]:
        labels = [name if name.isidentifier() else f'"{name}"' for name in self.problem.world.labels or ()][:_EXAMPLES]
        return {"none": ""} | {f"never {name}": f"G !{name}" for name in labels if name not in ("goal", "done")}

    def check_advice(self, formula: str) -> None:
        self.problem.engine(self.settings.changed(advice=formula))

    def move_into(self, position: Place) -> str | None:
        return str(position.came_by)

    def go_on(self, settings: Recipe, *, by_hand: bool = False) -> None:
        model: ModelSetup = replace(self.request.model, recipe=settings)
        self.desk.request = replace(
            self.request, model=model, by_hand=by_hand, branch=self.take.game.rewound(self.step)
        )

    def _stride(self) -> tuple[list[Any], float]:
        return [place.state for place in self.take.game.positions[self.step : self.step + 2]], self.glide

    def _history(self) -> list[Any]:
        return [place.state for place in self.take.game.positions[max(0, self.step - 12) : self.step + 1]]
