"""The jobs for a model, under the same names as Pac-Man's. The thinker loads the model for itself."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from pacadvice.models.episode import Episode, Place
from pacadvice.models.problem import Request, load_problem
from pacadvice.search import reruns
from pacadvice.search.decision import Decision
from pacadvice.search.engine import Engine
from pacadvice.search.recipe import Recipe
from pacadvice.search.sampling import Played
from pacadvice.search.strategy import Strategy
from pacadvice.ui.window.thinker import WARMING_UP, Report, now_and_then


@lru_cache(maxsize=3)
def _engine(request: Request, recipe: Recipe) -> Engine[Any, Any]:
    problem = load_problem(request)
    engine = problem.engine(recipe)
    engine.guide(problem.starts[0][1], problem.steps)  # so that what is kept does not depend on who asks first
    return engine


def think(report: Report, place: Place, recipe: Recipe, seed: int) -> Decision[Any, Any]:
    report(WARMING_UP)
    with place.problem.blame():
        engine = _engine(place.request, recipe)
        report(None)
        return engine.decide(place.state, seed, place.steps_left, now_and_then(report))


def explain(_: Report, place: Place, recipe: Recipe, move: Any) -> Strategy:
    with place.problem.blame():
        return _engine(place.request, recipe).explain(place.state, move, place.steps_left)


def rollouts(_: Report, place: Place, recipe: Recipe, seed: int, _formula: str, iteration: int) -> list[Played[Any]]:
    with place.problem.blame():
        return reruns.rollouts_of(_engine(place.request, recipe).rerun(place.state, seed, place.steps_left), iteration)


def play_out(_: Report, episode: Episode, recipe: Recipe, steps: int) -> Episode:
    """Up to so many steps in all."""
    with episode.now.problem.blame():
        engine = _engine(episode.now.request, recipe)
        while episode.steps < steps and not episode.now.over:
            episode = episode.play(engine.move(episode.now.state, episode.agent_seed, episode.now.steps_left))
    return episode


def unadvised(recipe: Recipe) -> Recipe:
    return replace(recipe, selection_advice=None, simulation_advice=None)
