"""An iteration can be redone by hand from what the slow motion shows."""

import json
import math
import re
from collections import Counter

import pytest
from pygame import Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Medium
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.drawing.tree_image import TreeFilter, Viewport, tree_image
from pacadvice.planning.config import PlannerConfig
from pacadvice.solver.automaton import START
from pacadvice.views.blocks import Table
from pacadvice.views.phases.back_up import updates
from pacadvice.views.phases.expand import facts
from pacadvice.views.phases.select import reason, select_panel
from pacadvice.views.setup import model_setup
from pacadvice.views.snapshot import DecisionRecord, Phase, SearchSnapshot, phases_of
from pacadvice.window.app.context import WatchRequest
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import setup, window

UCT = r"(\S+) \+ (\S+) × sqrt\(ln\((\d+)\) / (\d+)\) = (\S+)"
SETUPS = {
    "maze": lambda: setup("pincer", ghosts="directional,random"),
    "classic": lambda: setup("courtyard", iterations=40),
    "lake": lambda: model_setup(ModelSpec("lake"), PlannerConfig(states=1, iterations=40, discount=0.9), 0),
    "solved": lambda: model_setup(ModelSpec("lake"), PlannerConfig(), 0),
}


def snapshots(name, phase):
    chosen = SETUPS[name]()
    position = chosen.game().now
    decision = chosen.world.decide(position, START, chosen.settings, 0)
    record = DecisionRecord(hash(name), chosen.world, position, START, chosen.settings, 0, decision)
    return [SearchSnapshot(record, *moment) for moment in phases_of(record) if moment[1] == phase]


@pytest.mark.parametrize("name", SETUPS)
def test_the_numbers_of_select_give_the_move_that_was_taken(name):
    checked = 0
    for snapshot in snapshots(name, Phase.SELECT):
        trace, tried = snapshot.record.trace, snapshot.statistics.tried(0)
        if len(tried) < len(trace.nodes[0].verdict.allowed):
            continue
        scores = {}
        table = next(block for block in select_panel(snapshot, 0).blocks if isinstance(block, Table))
        rows = {row.cells[0].text: " ".join(cell.text for cell in row.cells[1:]) for row in table.rows}
        for move in tried:
            sum_shown = re.fullmatch(UCT, rows[snapshot.record.text.short_name(move)])
            mean, constant, here, visits, score = map(float, sum_shown.groups())
            assert mean + constant * math.sqrt(math.log(here) / visits) == pytest.approx(score, abs=0.11, rel=1e-3)
            scores[move] = score
        assert scores[trace.nodes[trace.path(snapshot.leaf)[1]].action] == max(scores.values())
        if visits := re.search(r"better known \((\d+) visits? against (\d+)\)", reason(snapshot, 0)):
            assert int(visits[1]) > int(visits[2])
        checked += 1
    assert checked > 5


@pytest.mark.parametrize("name", ["maze", "classic", "lake"])
def test_the_numbers_of_back_up_follow_its_rule(name):
    for snapshot in snapshots(name, Phase.BACK_UP):
        rows = updates(snapshot)
        assert len(rows) == 2 * len(snapshot.path) - 1
        for row in rows:
            value = float(row.value.rpartition("= ")[2])
            assert row.after.visits == row.before.visits + 1
            assert row.after.total - row.before.total == pytest.approx(value, rel=6e-3, abs=0.051)
            if terms := re.fullmatch(r"(\S+) ([-+]) (?:(\S+) × )?(\S+) = .*", row.value):
                total = float(terms[1]) + float(terms[2] + terms[4]) * float(terms[3] or 1)
                assert total == pytest.approx(value, rel=2e-3, abs=0.1)
            assert bool(terms) == row.is_move


@pytest.mark.parametrize("name", SETUPS)
def test_expand_gives_the_probability_with_which_the_game_makes_that_outcome(name):
    first_steps = [one for one in snapshots(name, Phase.EXPAND) if len(one.path) == 2]
    assert first_steps
    for snapshot in first_steps:
        node, position = snapshot.record.trace.nodes[snapshot.leaf], snapshot.record.position
        played = Counter(position.after(node.action, seed).state for seed in range(1000))
        shown = float(facts(snapshot)["Probability"].partition(",")[0])
        assert played[node.state] / 1000 == pytest.approx(shown, abs=0.06)


def test_a_young_tree_fills_its_panel():
    snapshot = snapshots("maze", Phase.BACK_UP)[3]
    drawn = tree_image(
        TreeFilter.of(snapshot, frozenset(), None), snapshot, Viewport(), (0, 0, 400, 200), Medium(PixelCanvas)
    )
    across, down = zip(*drawn.points.values(), strict=True)
    assert max(across) - min(across) > 250 and max(down) - min(down) > 100


def test_both_ends_of_a_deep_back_up_are_scrolled_to():
    def shown():
        return [line.text for line in user.lines if line.visible.contains(line.ink)]

    with window(WatchRequest(setup("pincer", exploration=1))) as user:
        user.display.window.size = theme.MINIMUM_SIZE
        user.press("space")
        user.until(lambda: user.inspector.record)
        record = user.inspector.record
        every = [SearchSnapshot(record, *moment) for moment in phases_of(record) if moment[1] == Phase.BACK_UP]
        longest = max(every, key=lambda snapshot: len(snapshot.path))
        user.press("i", "home", *">" * longest.iteration, ",")
        ends = {"now": 100, updates(longest)[-1].name: -100}
        user.point(Vector2(next(at for text, at in user.texts if text == "BACK UP")) + Vector2(0, 90))
        for text, notches in ends.items():
            user.wheel(notches)
            assert ends.keys() & shown() == {text}
            assert {"new mean = (visits × mean + value) / (visits + 1)", "new mean"} <= set(shown())


def test_a_clicker_steps_through_the_panels_and_the_formula_is_behind_a_switch():
    with window(WatchRequest(setup("pincer"))) as user:
        user.press("space")
        user.until(lambda: user.inspector.record)
        user.press("i", "home", "page down")
        user.waits_for("If he goes east, can he stay free")
        assert user.sees("caught") and not user.sees("clauses")
        user.click("Details")
        user.waits_for("clauses")
        user.press("page down")
        assert user.sees("Probability")
        user.press("page down", "page down")
        assert user.sees("new mean")
        user.press("page up", "page up")
        assert user.sees("Probability")


def test_a_counterexample_is_drawn_though_the_formula_leaves_a_ghost_out():
    with window(WatchRequest(setup("small", seed=10, ghosts="directional,random,random,random"))) as user:
        user.until(lambda: user.inspector.step >= 25, 0.2)
        user.press("space")
        user.inspector.seek(25)
        user.until(lambda: user.inspector.record)
        user.press("i", "home", ".")
        user.waits_for("shown on the board")
        trail = user.screen.mode.board_state().trail
        assert trail[0].ghosts == user.inspector.position.state.ghosts and trail[-1].ghosts != trail[0].ghosts


def test_the_exploration_constant_can_be_changed_on_a_maze(run):
    visits = [json.loads(run("decide", "pincer", "--exploration", c, "--json"))["visits"] for c in ("0", "100000")]
    assert min(visits[0].values()) < 25 and set(visits[1].values()) == {50}
    with window(WatchRequest(setup("pincer"))) as user:
        user.press("space", "e")
        user.click_tip("Raise the exploration")
        user.until(lambda: user.inspector.record and user.inspector.record.trace.exploration == 300)
