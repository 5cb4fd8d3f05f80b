"""Every kind of view in every kind of world, in the smallest window and as a figure. The pages have their own test."""

from contextlib import suppress
from dataclasses import replace
from typing import get_args

import pytest
from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Medium
from pacadvice.drawing.pictures import blank
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.files.errors import InputError
from pacadvice.planning.config import PlannerConfig
from pacadvice.records.replay import Replay
from pacadvice.views.choice import FINISHED_SEARCH, Part, PhaseDetail, ViewChoice
from pacadvice.views.lessons.course import LESSONS
from pacadvice.views.setup import model_setup
from pacadvice.views.snapshot import Phase, SearchSnapshot, phases_of
from pacadvice.window.render import RenderJob
from pacadvice.window.saving.figure import FigureChoice, draw_figure
from pacadvice.worlds.spec import ModelSpec
from tests.mazes import stumbled
from tests.window.driver import setup
from tests.window.legibility import lines_written, unreadable
from tests.worlds.test_prism import WORKSHOP

FEW = {"iterations": 30, "rollouts": 20}
WORLDS = {
    "paper": lambda: setup("pincer", exploration=1, **FEW),
    "classic": lambda: setup("pincer", "expert", **FEW).under("classic"),
    "solved lake": lambda: model_setup(ModelSpec("lake"), PlannerConfig(**FEW), 0),
    "searched lake": lambda: model_setup(ModelSpec("lake"), PlannerConfig(states=1, discount=0.9, **FEW), 0),
    "crossing": lambda: model_setup(ModelSpec("crossing"), PlannerConfig(states=1, **FEW), 0),
    "no board": lambda: model_setup(ModelSpec(str(WORKSHOP), 'Pmax=? [ F "done" ]', {"N": 2}), PlannerConfig(**FEW), 1),
    "gymnasium": lambda: model_setup(ModelSpec("gym:FrozenLake-v1"), PlannerConfig(**FEW), 0),
}


def views_of(record):
    """Each phase is at its deepest, where it has the most to say."""
    snapshots = sorted((SearchSnapshot(record, *moment) for moment in phases_of(record)), key=lambda one: len(one.path))
    deepest = {snapshot.phase: snapshot.choice() for snapshot in snapshots}
    other = record.settings.changed(advice=None)
    yield from (FINISHED_SEARCH, *deepest.values(), ViewChoice(think_longer=True))
    yield from (ViewChoice(compare=other), replace(deepest[Phase.BACK_UP], compare=other))
    if Phase.SHIELD in deepest:
        yield replace(deepest[Phase.SHIELD], detail=PhaseDetail(shows_formula=True))
    yield from (ViewChoice(why_not=move) for move in record.decision.verdict.pruned[:1] if record.text.refutes(move))


def faults(shell, inspector):
    """In the window text may scroll. In a figure that has no size given, all of it is in view."""
    for part, size in [("window", theme.MINIMUM_SIZE), *((part, None) for part in get_args(Part))]:
        with lines_written() as lines, suppress(InputError):  # not every view has every part
            canvas = draw_figure(inspector.screen, FigureChoice(part=part), size, shell.draw_window)
            own = [line if size else line._replace(reachable=line.visible) for line in lines if line.canvas is canvas]
            assert own or part in ("board", "tree")
            yield from ((part, size, fault) for fault in unreadable(own))


@pytest.mark.parametrize("world", WORLDS)
def test_every_view_of_a_decision(world, monkeypatch):
    monkeypatch.setattr("pacadvice.window.inspector.modes.compare.SEEDS", 2)
    if world == "gymnasium":
        pytest.importorskip("gymnasium")
    shell, inspector = RenderJob(WORLDS[world]()).open(0)
    for view in list(views_of(inspector.state.record)):
        inspector.open(view)
        assert not list(faults(shell, inspector)), view


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_every_lesson(lesson, monkeypatch):
    monkeypatch.setattr("pacadvice.window.inspector.modes.compare.SEEDS", 2)
    shell, inspector = RenderJob(lesson.scene.setup).open(0)
    inspector.open(lesson.view)
    assert not list(faults(shell, inspector))


@pytest.mark.parametrize("review", [False, True])
def test_a_finished_game_and_its_review(review):
    chosen = setup("pincer")
    game = stumbled(chosen.start, 3)
    replay = Replay(game, "Wolfeschlegelsteinhausenbergerdorff, Sr.")
    assert not list(faults(*RenderJob(chosen, replay, None if review else game.steps, review=review).open(game.steps)))


def test_each_kind_of_fault_is_noticed():
    gui = blank(Medium(PixelCanvas), (200, 200))
    with lines_written() as lines:
        gui.canvas.text("shortened", (0, 10), room=30)
        gui.canvas.text("over the edge", (180, 40))
        gui.canvas.text("one", (0, 70))
        gui.canvas.text("other", (9, 70))
        with gui.scrolling("list", FRect(0, 100, 150, 30), 60) as top:
            gui.canvas.text("scrolled to", (0, top + 50))
            gui.canvas.text("past the end", (0, top + 80))
    assert unreadable(lines) == ["shortened", "over the edge", "past the end", ("one", "other")]
