"""Figures and exports at the edges of what can be asked for."""

import json
import pickle
from pathlib import Path

import pytest

from pacadvice import InputError, load, preset, solve
from pacadvice.agents.agent import rerun
from pacadvice.course.marks import PassMark
from pacadvice.search.decision import rollouts_of
from pacadvice.views.lessons.course import LESSONS
from pacadvice.views.setup import model_setup, searching
from pacadvice.worlds.spec import ModelSpec
from tests.agents.own.classroom import EAST, bench, write
from tests.mazes import drawn

REPLAY = Path(__file__).parents[1] / "released" / "shield-settings-1" / "game.json"


def test_a_leaf_that_has_run_out_of_steps_is_no_target(run):
    setup = searching(model_setup(ModelSpec("crossing", max_steps=6), seed=0))
    world, start = setup.world, setup.game().start
    nodes = world.decide(start, 0, setup.settings, 0).trace.nodes
    named = {world.vocabulary.endings[ending] for node in nodes if (ending := world.ending(node.state))}
    assert "out of steps" in named and "target" not in named
    run("render", "crossing", "--max-steps", "6", "--steps", "1", "--out", "page.html")


def test_the_rollouts_of_a_large_maze_share_its_pills():
    position = drawn("\n".join(["P" + "." * 58 + "G", *["." * 60] * 59]))
    rollouts = rollouts_of(rerun(position, preset(), 0, "G !caught"), 1)
    assert len(pickle.dumps(rollouts)) < 1_000_000  # with a copy in each state, it is over 5 MB
    for steps, *_ in rollouts:
        assert steps[-1][0].pills == frozenset(steps[0][0].pills) - {state.pacman for state, _ in steps}


@pytest.mark.parametrize("name", ["policy.csv", "chain.drn"])
def test_a_policy_for_no_steps_is_exported(run, name):
    run("plan", "lake", "--property", "Pmax=? [ F<=0 'goal' ]", "--episodes", "1", "--export", name)
    assert len(Path(name).read_text(encoding="utf-8").splitlines()) == (1 if name == "policy.csv" else 18)


@pytest.mark.parametrize("max_steps", [30, None])
def test_a_chain_is_refused_just_when_it_has_too_many_states(max_steps, tmp_path, monkeypatch):
    solution = solve("lake", "Pmax=? [ F 'goal' ]") if max_steps is None else solve(load("lake", max_steps=max_steps))
    solution.save(path := tmp_path / "chain.drn")
    states = path.read_text().count("\n// row=")
    monkeypatch.setattr("pacadvice.library.drn.MOST_STATES", states)
    solution.save(path)
    monkeypatch.setattr("pacadvice.library.drn.MOST_STATES", states - 1)
    monkeypatch.setattr("pacadvice.library.drn._chain", None)  # it is refused before any state is listed
    with pytest.raises(InputError, match="save it as FILE"):
        solution.save(path)


def test_a_review_opens_at_the_step_that_is_asked_for(run):
    run(
        "bench",
        "pincer",
        "--agent",
        "plain",
        "--iterations",
        "3",
        "--ghosts",
        "directional",
        "--games",
        "1",
        "--save",
        ".",
    )
    (replay,) = Path().glob("plain*.json")
    for options, is_at_the_start in (((), False), (("--step", "0"), True)):
        run("render", str(replay), "--review", *options, "--out", "review.svg")
        assert (">0/300<" in Path("review.svg").read_text(encoding="utf-8")) == is_at_the_start


@pytest.mark.parametrize("option", ["--rules=classic", "--ghosts=directional", "--seed=0", "--max-steps=9"])
def test_a_replay_refuses_the_options_of_a_new_game(run, option):
    assert "is a replay" in run("render", str(REPLAY), option, "--out", "a.png", status=2)


def test_a_lessons_position_is_a_layout_in_every_command(run):
    assert all(json.loads(run("decide", lesson.scene.layout, "--json"))["move"] for lesson in LESSONS)
    assert not json.loads(run("decide", "lesson:trap", "--json"))["enforceable"]


def test_a_figure_never_seems_to_be_on_the_other_side_of_the_pass_mark(run):
    mark = PassMark(66.7, 285)
    assert [mark.score_text(score) for score in (284.57, 284.996, 285.2, 100.5)] == ["284.6", "284.996", "285", "100"]
    assert (mark.wins_text(2, 3), PassMark().wins_text(2, 3)) == ("66.67", "66.7")
    write("class/ann/mine.py", EAST)
    write("class/bob/other.txt", "")
    bench(run, "class/*/mine.py:move", "--pass-score", "0", "--out", "marks", "--baseline", "none")
    assert "not passed</span>: missing" in Path("marks/index.html").read_text(encoding="utf-8")
