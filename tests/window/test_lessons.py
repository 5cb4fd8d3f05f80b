"""What each lesson claims holds on the seed that it shows, and on at least 35 of 50."""

import math

import pytest

from pacadvice.agents.agent import decide, play_on
from pacadvice.agents.judge import safe_moves
from pacadvice.agents.settings import preset
from pacadvice.search.exact_values import exact_values
from pacadvice.solver.automaton import START
from pacadvice.views.lessons import LESSONS, TOUR, lesson_named
from pacadvice.views.snapshot import Phase
from pacadvice.window.app.context import LessonRequest, WatchRequest
from tests.window.driver import setup, window

PLAIN = preset("plain")


def decided(lesson, seed, settings=None):
    start = lesson.setup.start
    return decide(start, settings or lesson.settings, start.agent_seed(seed), trace=True)


def other_side(lesson, seed):
    return decided(lesson, seed, lesson.view.compare)


def uct(lesson, seed):
    decision = decided(lesson, seed)
    after_two = decision.trace.after(2).tried(0)
    assert [tally.visits for tally in after_two.values()] == [1, 1]
    return after_two["E"].mean > after_two["W"].mean and decision.visits["E"] > decision.visits["W"] > 1


def limit(lesson, seed):
    world, start, settings = lesson.setup.world, lesson.setup.start, lesson.settings
    rerun = world.rerun(start, START, settings, 0, "true")
    exact = exact_values(rerun.search(rerun.simulator), world.unfolding(start, START, settings, "true"))
    other, best = sorted(exact, key=exact.get)
    early, late = (decide(start, settings.changed(iterations=n), start.agent_seed(seed)) for n in (100, 2000))
    gap = {move: abs(exact[move] - late.values[move]) for move in exact}
    starts_below = all(early.values[move] < exact[move] for move in exact)
    other_lags = late.visits[other] < late.visits[best] / 20 and gap[other] > 2 * gap[best]
    return starts_below and gap[best] < exact[best] - early.values[best] and other_lags


def gamble(lesson, seed):
    start = lesson.setup.start
    risk = sum(chance for after, chance in start.rules.successors(start.state, "W") if after.outcome == "loss")
    assert math.isclose(risk, 0.5)
    return decided(lesson, seed).move == "W" and other_side(lesson, seed).verdict.allowed == ("E",)


def shield(lesson, seed):
    shielded = decided(lesson, seed)
    assert all(column > lesson.setup.start.state.pacman[1] for _, column in lesson.setup.start.state.pills)
    return other_side(lesson, seed).move == "E" and shielded.broken_in == {"E": 3} and "E" not in shielded.visits


def plan(lesson, seed):
    return decided(lesson, seed, PLAIN).move == "S" and decided(lesson, seed).broken_in == {"S": 3}


def rollouts(lesson, seed):
    left, right = decided(lesson, seed), other_side(lesson, seed)
    assert not left.verdict.pruned and not right.verdict.pruned
    return (left.move, right.move) == ("W", "E") and left.rejected > 0 == right.rejected


def depth(lesson, seed):
    deep = other_side(lesson, seed)
    return decided(lesson, seed).move == "W" and deep.verdict.pruned == ("W",) and deep.move == "N"


def careful(lesson, seed):
    start = lesson.setup.start
    assert "W" in safe_moves(start, 10) and "W" in decided(lesson, seed).verdict.pruned
    game = lesson.setup.world.begin(seed)
    left, right = (list(play_on(game, one))[-1].position for one in (lesson.settings, lesson.view.compare))
    return left.score < right.score and left.step > right.step


def trap(lesson, seed):
    decision = decided(lesson, seed)
    assert safe_moves(lesson.setup.start, 3) == ()
    return not decision.verdict.enforceable and len(decision.values) == 2


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_the_claim_holds(lesson):
    holds = [globals()[lesson.name](lesson, seed) for seed in range(50)]
    assert holds[lesson.setup.seed] and sum(holds) >= 35


@pytest.mark.parametrize("name", ["gamble", "shield", "plan"])
def test_plain_search_takes_a_move_that_the_shield_forbids(name):
    lesson = lesson_named(name)
    forbidden = decided(lesson, 0, preset("both")).verdict.pruned
    assert sum(decided(lesson, seed, PLAIN).move in forbidden for seed in range(50)) >= 35


def test_the_tour_names_the_moves_that_it_shows():
    decision = decided(TOUR[0], 0)
    assert (decision.move, decision.verdict.pruned, other_side(TOUR[3], 0).move) == ("W", ("E",), "E")
    assert decision.trace.iterations[0].simulation.rejected > 0


@pytest.mark.parametrize("size", [(960, 600), (1280, 800)])
def test_each_lesson_opens_on_its_view_with_all_of_its_text(size):
    marks = ["SELECT", "exact +", "Over 50", "Over 50", "Why not south", "Over 50", "Over 50", "Over 50", "No move is"]
    with window(WatchRequest(setup())) as user:
        user.display.window.size = size
        user.shell.app.request = LessonRequest()
        user.frames(3)
        for lesson, mark in zip(LESSONS, marks, strict=True):
            assert lesson.text in " ".join(text for text, _ in user.texts)  # even before the search is done
            user.waits_for(mark)
            if lesson.name == "uct":
                assert user.screen.mode.clock.now == (3, Phase.SELECT)
            if lesson.name == "trap":  # under the lesson's text the other modes have the least room
                user.press(*"ezzcil?", "return", "escape", "escape")
            user.press("return")
        assert user.screen.tab == "Play"


def test_the_command_lists_the_lessons_and_suggests_a_name(run):
    assert len(run("lesson", "--list").splitlines()) == len(LESSONS)
    assert "gamble" in run("lesson", "gambel", status=2)
    assert "lesson:gamble" in run("decide", "lesson:gambel", status=2)
