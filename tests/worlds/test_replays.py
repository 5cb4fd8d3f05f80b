"""What every model gets from the World interface: replays, workers, a journal, Think longer and a grid."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from pacadvice import InputError
from pacadvice.files.errors import Notice
from pacadvice.records.model_replay import RecordedWorld
from pacadvice.views.setup import model_setup, open_replay
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import window
from tests.worlds.test_prism import WORKSHOP

HALL = """
from pathlib import Path

Path(__file__).with_name("was run").touch()

class Hall:
    start = (0, 0)
    grid = ["..O", "#.G"]

    def grid_cell(self, state):
        return state

    def actions(self, state):
        return {(0, 0): ["right"], (0, 1): ["right", "down"], (1, 1): ["right"]}.get(state, [])

    def transitions(self, state, action):
        after = (state[0] + (action == "down"), state[1] + (action == "right"))
        return [(1.0, after, 5.0 if after == (1, 2) else -1.0)]
"""
WORKSHOP_DONE = ["--const", "N=2", "--property", "Pmax=? [ F 'done' ]"]


@pytest.mark.parametrize("model", [["lake"], ["lakes"], ["gym:Taxi-v4"], [str(WORKSHOP), *WORKSHOP_DONE]])
def test_saved_episodes_open_in_their_model_with_the_results_that_were_counted(run, tmp_path, model):
    found = json.loads(run("plan", *model, "--episodes", "3", "--save", "saved", "--json"))
    games = [open_replay(path)[1].game for path in sorted(tmp_path.glob("saved/*.json"))]
    assert [game.seed for game in games] == [0, 1, 2]
    assert not any(isinstance(game.now.world, RecordedWorld) for game in games)
    assert sum(game.now.world.answer(game.now) for game in games) / 3 == pytest.approx(found["mean"])


def test_workers_and_a_journal_change_no_result(run, tmp_path):
    def plan(*more):
        found = json.loads(run("plan", "gym:FrozenLake-v1", "--json", *more))
        return found["mean"], found["median_steps"], found["optimum"]

    plan("--episodes", "5", "--out", "kept")
    (journal,) = tmp_path.glob("kept/games/*.jsonl")
    first = journal.read_text()
    assert plan("--episodes", "20", "--out", "kept", "--jobs", "2") == plan("--episodes", "20")
    assert journal.read_text().startswith(first) and journal.read_text().count("\n") == 21


def test_a_changed_model_meets_neither_its_old_journal_nor_its_old_replays(run, tmp_path):
    model = Path(shutil.copy(WORKSHOP, tmp_path))
    run("plan", str(model), *WORKSHOP_DONE, "--episodes", "1", "--out", "kept", "--save", "saved")
    model.write_text(model.read_text().replace("stock", "store"))
    run("plan", model.name, *WORKSHOP_DONE, "--episodes", "1", "--out", "kept")
    assert len(list(tmp_path.glob("kept/games/*"))) == 2
    run("plan", "lake", "--episodes", "1")  # the model is no longer among those that are loaded
    with pytest.warns(Notice, match="has changed"):
        setup, replay = open_replay(tmp_path / "saved" / "episode-seed0.json")
    assert "stock" in setup.world.variables(replay.game.now.state)


def test_the_replay_of_a_python_file_is_shown_on_its_grid_without_running_it(run, tmp_path):
    (tmp_path / "hall.py").write_text(HALL)
    run("plan", "hall.py:Hall", "--episodes", "1", "--save", "saved")
    (tmp_path / "was run").unlink()
    with pytest.warns(Notice, match="runs no code"):
        setup, replay = open_replay(tmp_path / "saved" / "episode-seed0.json")
    assert [setup.world.board.cell(position.state) for position in replay.game.positions] == [
        (0, 0),
        (0, 1),
        (1, 1),
        (1, 2),
    ]
    with window(InspectRequest(setup, replay)) as user:
        user.waits_for("The search is not shown")
        user.waits_for("with a result of 3")
    assert not (tmp_path / "was run").exists()


@pytest.mark.parametrize("name", ["gym:planted:Nothing-v0", "planted.py:Nothing"])
def test_no_name_in_a_replay_makes_it_import_a_module(run, tmp_path, monkeypatch, name):
    (tmp_path / "planted.py").write_text(HALL)
    monkeypatch.setattr("sys.path", [str(tmp_path), *sys.path])
    run("plan", "lake", "--episodes", "1", "--save", ".")
    path = tmp_path / "episode-seed0.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"model": name}))
    assert isinstance(open_replay(path)[0].world, RecordedWorld)
    assert not (tmp_path / "was run").exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 3}, "newer pacadvice"),
        ({"positions": []}, "positions"),
        ({"grid": ["."]}, "cell within the grid"),
        ({"settings": {"depth": 0}}, "in its settings, depth"),
    ],
)
def test_a_damaged_replay_is_refused_with_its_cause(run, tmp_path, changes, cause):
    run("plan", "lake", "--episodes", "1", "--save", ".")
    path = tmp_path / "episode-seed0.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    with pytest.raises(InputError, match=f"episode-seed0.json.*{cause}"):
        open_replay(path)


def test_a_python_file_is_played_by_hand_on_its_grid(tmp_path):
    (tmp_path / "hall.py").write_text(HALL)
    with window(PlayRequest(model_setup(ModelSpec(f"{tmp_path / 'hall.py'}:Hall"), seed=0))) as user:
        assert user.board.maze.floor == {(0, 0), (0, 1), (0, 2), (1, 1), (1, 2)}
        user.press("right", "right")
        user.waits_for("with a result of -2. With the same luck the agent got 3 in 3 steps")


@pytest.mark.parametrize(("old", "new"), [('"#.G"', '"#."'), ("return state\n", "return 7\n"), ("grid =", "rows =")])
def test_a_grid_that_does_not_fit_is_refused(run, tmp_path, old, new):
    (tmp_path / "hall.py").write_text(HALL.replace(old, new))
    assert "`grid`" in run("render", "hall.py:Hall", "--out", "a.png", status=2)


def test_a_watched_episode_is_saved_listed_and_thought_about_for_longer():
    with window(WatchRequest(model_setup(ModelSpec("lake"), seed=3))) as user:
        user.press(*"+" * 8)
        user.until(lambda: user.sees("Over after"), elapsed=0.1)
        game = user.inspector.game
        user.click("Replays")
        assert user.sees("planner with advice") and user.row_of("won")[2:6] == [
            "lake",
            "3",
            "won",
            f"{game.now.score:.4g}",
        ]
        user.click("Open")
        user.press("space", "l")
        assert user.inspector.game == game
        user.waits_for("After 10,000 iterations")
