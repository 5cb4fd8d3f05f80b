"""The reason for a move is true of the numbers and of the board."""

import itertools
import re
from collections import Counter

import pytest

from pacadvice import decide
from pacadvice.agents.agent import play_on
from pacadvice.views import reason
from pacadvice.views.blocks import Table
from pacadvice.views.board import Overlay
from pacadvice.views.decision import moves_panel
from pacadvice.views.futures import typical_futures
from pacadvice.views.game import PlayedGame, played
from pacadvice.views.lessons.course import LESSONS
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.wording import DecisionText
from tests.window.driver import setup

NAMED_BY = {
    "more pills": "pills",
    "fewer steps": "steps",
    "more eaten ghosts": "ghosts",
    "clears the maze": "win",
    "is safer": "capture",
    "shorter way": "route",
    "keeps the game going": "going on",
    "keeps a capsule": "capsules",
    "easier reach": "hunt",
    "by the network": "network",
}
DIRECTIONS = {"north": "N", "south": "S", "east": "E", "west": "W", "staying put": "-"}
AGENTS = [("both", "small", "paper"), ("plain", "small", "paper"), ("expert", "small", "paper")]
AGENTS += [("learned", "small", "paper"), ("both", "courtyard", "classic")]


def decisions(agent, maze, rules, count):
    """Yields positions of the agent's own games, each with the words for its decision."""
    games = (setup(maze, agent, seed).under(rules) for seed in itertools.count())
    steps = (
        (one, position) for one in games for position, _ in itertools.islice(play_on(one.game(), one.settings), 120)
    )
    for chosen, position in itertools.islice((step for step in steps if not step[1].over), count):
        yield position, DecisionText(chosen.world, chosen.settings, decide(position, chosen.settings, trace=True))


def check_the_figures(sentence, cause, ours, theirs):
    figures = [float(one) for one in re.findall(r"\d+(?:\.\d+)?", sentence.split(". ")[0])]
    expected = {
        "pills": [ours.points.get("pills", 0) / 10, theirs.points.get("pills", 0) / 10],
        "route": [(ours.points.get("route", 0) - theirs.points.get("route", 0)) / 5],
        "capture": [100 * (one.lost + one.stuck) for one in (ours, theirs)],
    }
    if cause in expected:
        assert figures == pytest.approx(expected[cause], abs=0.51 if cause == "capture" else 0.051), sentence


@pytest.mark.parametrize(("agent", "maze", "rules"), AGENTS)
def test_the_named_cause_is_the_largest_and_a_better_move_is_chosen_again(agent, maze, rules):
    named, again = Counter(), []
    for number, (position, text) in enumerate(decisions(agent, maze, rules, 200 if agent == "expert" else 480)):
        decision, sentence = text.decision, reason.summary(text).removeprefix(f"{text.no_safe_move()} ")
        causes = [cause for words, cause in NAMED_BY.items() if words in sentence]
        if not causes:
            assert "about equal" in sentence or len(decision.values) == 1, sentence
            continue
        better, worse = (DIRECTIONS[name] for name in re.findall("|".join(DIRECTIONS), sentence.lower())[:2])
        assert [better, worse] == sorted(decision.values, key=decision.values.get, reverse=True)[:2]
        ours, theirs = decision.causes[better], decision.causes[worse]
        gaps = {cause: ours.points.get(cause, 0) - theirs.points.get(cause, 0) for cause in NAMED_BY.values()}
        assert [gaps[cause] for cause in causes] == [max(gaps.values())] and max(gaps.values()) > 0
        if rules == "paper":  # where two ghosts on him cost no more than one
            check_the_figures(sentence, causes[0], ours, theirs)
        named.update(causes)
        if "may be luck" not in sentence and number % (2 if agent == "expert" else 6) == 0:
            again.append(sum(decide(position, text.settings, seed).move == better for seed in range(1, 8)) > 3)
    assert len(named) >= (1 if agent == "learned" else 2) and len(again) > 10 and sum(again) >= 0.9 * len(again)


def test_moves_that_mirror_each_other_are_seldom_told_apart():
    chosen = setup("small")
    texts = [
        DecisionText(chosen.world, chosen.settings, decide(chosen.start, chosen.settings, seed, trace=True))
        for seed in range(20)
    ]
    assert sum("about equal" in reason.summary(text) for text in texts) >= 17


@pytest.fixture(scope="module", params=["both", "plain"])
def records(request):
    chosen = setup("small", request.param, 27, "directional,random,random,random")
    game = PlayedGame(chosen, played(chosen, 40))
    return [record for step in range(game.game.steps) if (record := game.record(step))]


def test_a_longer_bar_is_a_better_move(records):
    for record in records:
        table = next(block for block in moves_panel(SearchSnapshot.at(record)).blocks if isinstance(block, Table))
        bars = {row.cells[1].text: row.cells[2].bar[0][0] for row in table.rows if row.cells[2].bar}
        values = record.decision.values
        assert sorted(bars, key=bars.get) == sorted(values, key=values.get) and bars[record.decision.move] == 1


def test_the_columns_of_the_causes_add_up_to_the_values(records):
    for record in (one for one in records if len(one.decision.values) > 1):
        rows = [[cell.text for cell in row.cells] for row in reason.why_panel(record.text).blocks[0].rows]
        total = next(index for index, row in enumerate(rows) if row[0] == "value")
        for column in (1, 2, 3):
            assert sum(float(row[column]) for row in rows[:total]) == pytest.approx(float(rows[total][column]), abs=0.3)


def test_the_route_is_on_the_board_just_when_the_sentence_names_it(records):
    for record in records:
        sentence, route = reason.summary(record.text), Overlay(SearchSnapshot.at(record)).route
        assert bool(route) == ("shorter way" in sentence)
        assert (
            not route
            or route.cells[0] == record.position.maze.exits[record.position.state.pacman][record.decision.move]
        )


def test_a_future_on_the_board_was_averaged_and_has_the_fate_that_it_shows(records):
    endings = Counter()
    for record in records:
        start, trace = record.position.state, record.trace
        averaged = {
            (*(trace.nodes[node].state.pacman for node in trace.path(leaf)), *path)
            for leaf, simulation in trace.iterations
            for path in [(), *(rollout.path for rollout in simulation.rollouts)]
        }
        for move, cells, value, ending in typical_futures(Overlay(SearchSnapshot.at(record))):
            assert tuple(cells) in averaged and cells[1] == record.position.maze.exits[start.pacman][move]
            earned = 10 * len(start.pills & set(cells)) - (len(cells) - 1)
            assert value == earned - 500 if ending == "loss" else len(cells) == 11 and (value - earned) % 5 == 0
            endings[ending] += 1
    assert endings[None] > 20 and (endings["loss"] > 10 or records[0].settings.simulation_advice)


def test_in_the_first_lesson_no_future_runs_through_the_cross():
    overlay = Overlay(SearchSnapshot.at(LESSONS[0].scene.record))
    cells = {cell for future in typical_futures(overlay) for cell in future.cells}
    assert cells and overlay.crossed_cells() and cells.isdisjoint(overlay.crossed_cells())
