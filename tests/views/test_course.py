"""What each lesson claims holds on the seed that it shows and on at least 35 of 50, and its pictures show it."""

import itertools
import math
import re
from collections import Counter

import pytest

from pacadvice.agents import judge
from pacadvice.agents.agent import decide, play_on, sample
from pacadvice.agents.judge import safe_moves
from pacadvice.agents.settings import preset
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.search.exact_values import exact_values
from pacadvice.solver.automaton import START
from pacadvice.views.blocks import Plot
from pacadvice.views.lessons import table as last_lesson
from pacadvice.views.lessons.course import LESSONS, lesson_named
from pacadvice.views.lessons.lesson import rules_of
from pacadvice.views.lessons.rollouts import shares

PLAIN = preset("plain")


def decided(lesson, seed, settings=None):
    start = lesson.scene.setup.start
    return decide(start, settings or lesson.scene.settings, start.agent_seed(seed), trace=True)


def other_side(lesson, seed):
    return decided(lesson, seed, lesson.view.compare)


def game(lesson, seed):
    decision = decided(lesson, seed)
    return (decision.move, decision.verdict.pruned) == ("W", ("E",))


def futures(lesson, seed):
    decision = decided(lesson, seed)
    return decision.values["W"] < decision.values["E"] < 0


def terminal(lesson, seed):
    blind = decided(lesson, seed, lesson.scene.settings.changed(route_weight=0))
    return blind.values == {"E": -4, "W": -4} and decided(lesson, seed).move == "E"


def qbf(lesson, seed):
    return decided(lesson, seed, lesson.scene.settings.changed(shield="qbf", iterations=2)).verdict.allowed == ("W",)


def model(lesson, seed):
    right, wrong, risks = decided(lesson, seed), other_side(lesson, seed), judge.prospects(lesson.scene.setup.start)
    assert right.verdict.pruned == wrong.verdict.pruned == ("E",)
    return risks[wrong.move].risk > risks[right.move].risk + 0.3


def uct(lesson, seed):
    decision = decided(lesson, seed)
    after_two = decision.trace.after(2).tried(0)
    assert [tally.visits for tally in after_two.values()] == [1, 1]
    return after_two["E"].mean > after_two["W"].mean and decision.visits["E"] > decision.visits["W"] > 1


def limit(lesson, seed):
    world, start, settings = lesson.scene.setup.world, lesson.scene.setup.start, lesson.scene.settings
    rerun = world.rerun(start, START, settings, 0, "true")
    exact = exact_values(rerun.search(rerun.simulator), world.unfolding(start, START, settings, "true"))
    other, best = sorted(exact, key=exact.get)
    early, late = (decide(start, settings.changed(iterations=n), start.agent_seed(seed)) for n in (100, 2000))
    gap = {move: abs(exact[move] - late.values[move]) for move in exact}
    starts_below = all(early.values[move] < exact[move] for move in exact)
    other_lags = late.visits[other] < late.visits[best] / 20 and gap[other] > 2 * gap[best]
    return starts_below and gap[best] < exact[best] - early.values[best] and other_lags


def gamble(lesson, seed):
    start = lesson.scene.setup.start
    risk = sum(chance for after, chance in start.rules.successors(start.state, "W") if after.outcome == "loss")
    assert math.isclose(risk, 0.5)
    return decided(lesson, seed).move == "W" and other_side(lesson, seed).verdict.allowed == ("E",)


def shield(lesson, seed):
    shielded = decided(lesson, seed)
    assert all(column > lesson.scene.setup.start.state.pacman[1] for _, column in lesson.scene.setup.start.state.pills)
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
    start = lesson.scene.setup.start
    assert "N" in safe_moves(start, 10) and "N" in decided(lesson, seed).verdict.pruned
    game = lesson.scene.setup.world.begin(seed)
    left, right = (list(play_on(game, one))[-1].position for one in (lesson.scene.settings, lesson.view.compare))
    return left.score < right.score and left.step > right.step


def trap(lesson, seed):
    decision = decided(lesson, seed)
    assert safe_moves(lesson.scene.setup.start, 3) == ()
    return not decision.verdict.enforceable and len(decision.values) == 2


@pytest.mark.parametrize(
    "lesson", [one for one in LESSONS if one.name not in ("fork", "table")], ids=lambda lesson: lesson.name
)
def test_the_claim_holds(lesson):
    holds = [globals()[lesson.name](lesson, seed) for seed in range(50)]
    assert holds[lesson.scene.setup.seed] and sum(holds) >= 35


@pytest.mark.parametrize("name", ["gamble", "shield", "plan"])
def test_plain_search_takes_a_move_that_the_shield_forbids(name):
    lesson = lesson_named(name)
    forbidden = decided(lesson, 0, preset("both")).verdict.pruned
    assert sum(decided(lesson, seed, PLAIN).move in forbidden for seed in range(50)) >= 35


@pytest.mark.parametrize("sampler", ["rejection", "sat", "unigen"])
def test_each_sampler_draws_the_forks_rollouts_as_often_as_the_lesson_says(sampler):
    if sampler == "unigen":
        pytest.importorskip("pyunigen")
    scene, count = lesson_named("fork").scene, 3000
    drawn = sample(scene.setup.start, scene.settings.changed(sampler=sampler), count)
    found = Counter((state.heading, state.ghosts[0].heading) for (state,) in drawn)
    said = {(path.move, path.reply): share for path, share in shares(sampler).items()}
    assert {path: times / len(drawn) for path, times in found.items()} == pytest.approx(said, abs=0.03)


def test_the_table_is_played_and_comes_out_in_the_papers_order():
    pictures = list(lesson_named("table").steps[1].pictures())
    rows = [[cell.text for cell in row.cells] for row in pictures[-1][0].panels[0].blocks[0].rows]
    wins = [int(row[1].split()[0]) for row in rows]
    assert wins == sorted(set(wins)) and [row[3] for row in rows] == ["17 %", "25 %", "71 %", "85 %"]
    assert sum(side.board.before.outcome == "win" for (side,) in pictures) == sum(wins)
    assert len(pictures) == 4 * last_lesson.GAMES


def curves_of(side):
    plots = [block for panel in side.panels for block in panel.blocks if isinstance(block, Plot)]
    return [curve for plot in plots for curve in plot.curves]


def texts_of(side):
    """All that is written on a side, the labels on its board and in its plots too."""
    texts = [side.name, *(text for panel in side.panels for text in panel.texts())]
    return " ".join([*texts, *(curve.label for curve in curves_of(side)), *(side.board.tag or ())[:1]])


def moves_of(side):
    board, states = side.board, [*side.board.states, *side.board.line]
    moves = {*board.arrows, *board.tries, *(state.heading for state in states[1:])}
    if board.signs:
        decision = board.signs.snapshot.record.decision
        moves |= {decision.move, *board.signs.pruned(), *(decision.values if board.values else ())}
    plotted = [curve.symbol for curve in curves_of(side)]
    return {MOVE_NAMES[move] for move in [*moves, *plotted] if move} | set(re.findall(r"\w+", texts_of(side).lower()))


MARKS = {
    "gold arrow": lambda side: side.board.signs and side.board.signs.snapshot.phase is None,
    "cross": lambda side: side.board.signs and side.board.signs.pruned(),
    "pale line": lambda side: side.board.trail and side.board.faint,
    "in blue": lambda side: side.board.layers.shows("tree"),
    "the line": lambda side: side.board.route,
    "longer way": lambda side: side.board.route,
    "triangle": lambda side: side.board.captures,
    "disc": lambda side: side.tree,
    "down the tree": lambda side: side.tree,
    "in the tree": lambda side: side.tree,
    "dashed line": lambda side: "exact" in texts_of(side),
    "arrow on a ghost": lambda side: side.board.ghost_headings and all(one.heading for one in side.board.before.ghosts),
    "ghost 2": lambda side: side.board.numbers_ghosts,
    "red ghost": lambda side: "directional" in rules_of(side).kinds,
    "this one, ": lambda side: side.board.after.outcome == "loss",
    "caught within": lambda side: side.board.after.outcome == "loss",
    "bonus": lambda side: "sqrt" in texts_of(side),
}
# What a step says of the settings or of the compass, which its picture need not repeat.
NOT_SHOWN = {("game", "north"), ("limit", "100"), ("table", "24"), ("depth", "3"), ("rollouts", "east")}


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_what_a_step_names_is_in_its_picture(lesson):
    for step in lesson.steps:
        sides, text = next(step.pictures()), step.text.lower()
        missing = [mark for mark, is_in in MARKS.items() if mark in text and not any(map(is_in, sides))]
        missing += set(re.findall(r"north|south|east|west", text)).difference(*map(moves_of, sides))
        written = {abs(float(one)) for side in sides for one in re.findall(r"\d+(?:\.\d+)?", texts_of(side))}
        missing += [number for number in re.findall(r"\d+(?:\.\d+)?", text) if float(number) not in written]
        assert [one for one in missing if (lesson.name, one) not in NOT_SHOWN] == [], step.text
        if named := re.search(r"gold arrow (?:points|turns) (north|south|east|west)", text):
            assert named[1] in [MOVE_NAMES[side.board.signs.snapshot.record.decision.move] for side in sides]


def test_each_term_is_explained_before_it_is_used_and_each_step_is_short():
    steps = [step for lesson in LESSONS for step in lesson.steps]
    for number, step in enumerate(steps):
        assert len(re.findall(r"[.?](?: |$)", step.text)) <= 2, step.text
        for term in step.explains:
            uses = [n for n, one in enumerate(steps) if re.search(rf"\b{term}s?\b", one.text, re.IGNORECASE)]
            assert uses[0] == number, term


def test_a_question_is_answered_in_its_own_lesson_which_ends_with_the_papers_section():
    for lesson in LESSONS:
        assert not lesson.steps[-1].answers and re.search(r"sections? \d", lesson.in_the_paper)
        assert all(step.right in step.answers and step.text.endswith("?") for step in lesson.steps if step.answers)


def test_a_wrong_model_plays_as_if_the_ghosts_were_of_that_kind():
    chasing = lesson_named("model").scene.setup.start
    wandering = chasing.with_kinds(("random", "random"))
    for name, seed in itertools.product(["plain", "both", "expert"], range(3)):
        wrong = decide(chasing, preset(name).changed(assume_ghosts="random"), seed)
        assert wrong.values == decide(wandering, preset(name), seed).values
        assert wrong.values != decide(chasing, preset(name), seed).values


def test_the_command_lists_the_lessons_and_suggests_a_name(run):
    assert len(run("lesson", "--list").splitlines()) == len(LESSONS)
    assert "gamble" in run("lesson", "gambel", status=2)
    assert "lesson:gamble" in run("decide", "lesson:gambel", status=2)
