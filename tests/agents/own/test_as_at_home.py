"""Students' agents run as they do in their own course: learners, forks, their files and the course's spellings."""

import json
import sys
from pathlib import Path

import pytest

from pacadvice import load_layout
from pacadvice.agents.own.player import idle_players
from pacadvice.agents.settings import settings_for
from pacadvice.experiments.runner import play_game
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import WatchRequest
from pacadvice.worlds.pacman import PacmanWorld
from tests.agents.own.classroom import CORRIDOR, bench, snake_case, write, write_engine
from tests.window.driver import window

LEARNER = """
    import random

    class Learner:
        'Walks at random while it trains, and then repeats the shortest walk that won.'

        def __init__(self, numTraining=0):
            self.numTraining, self.games, self.best = int(numTraining), 0, ["West", "East"] * 9

        def registerInitialState(self, state):
            self.walk = []

        def getAction(self, state):
            trying = self.games < self.numTraining
            self.walk.append(random.choice(state.getLegalActions()) if trying else self.best[len(self.walk)])
            return self.walk[-1]

        def final(self, state):
            self.games += 1
            with open("games.txt", "a") as file:
                file.write("x")
            if state.data._win and len(self.walk) < len(self.best):
                self.best = self.walk
"""
GO_EAST = """
    from PACKAGE.game import Agent

    class Mine(Agent):
        def getAction(self, state):
            assert state.data.food[6][1] and "East" in state.getLegalActions()
            return "East"
"""


def corridor():
    write("corridor.lay", CORRIDOR)
    return PacmanWorld("corridor", load_layout("corridor.lay").position(max_steps=12))


def without_times(row):
    return {key: value for key, value in row.items() if "_ms" not in key and "ms_" not in key}


def test_a_learner_trains_and_then_plays_the_counted_games_whatever_the_jobs(run):
    write_engine(".")
    write("learner.py", LEARNER)
    (untrained,) = bench(run, "Learner").values()
    assert untrained["wins"] == 0 and "plays untrained; --training N" in run.said
    Path("games.txt").unlink()
    (trained,) = bench(run, "Learner", "--training", "60", games=5).values()
    assert (trained["games"], trained["wins"], trained["mean_steps"], trained["training_games"]) == (5, 5, 3, 60)
    assert len(Path("games.txt").read_text()) == 65
    curve = trained["learning_curve"]
    assert [part["games"] for part in curve] == [6] * 10 and 0 < sum(part["wins"] for part in curve) < 60

    (by_argument,) = bench(run, "Learner", "--agent-args", "numTraining=60", games=5, jobs=3).values()
    write("learner.py", LEARNER.replace("numTraining=0", "numTraining=60"))
    (by_default,) = bench(run, "Learner", games=5, jobs=2).values()
    assert by_argument["learning_curve"] == curve and without_times(by_default) == without_times(trained)
    assert "up to game" in run("bench", "corridor.lay", "--agent", "Learner", "--games", "1", "--max-steps", "12")


def test_a_learner_in_a_class_is_reused_with_its_curve_and_leaves_its_folder_as_it_was(run):
    write_engine(".")
    write("class/ann/a.py", LEARNER)
    write("class/bob/a.py", LEARNER.replace("self.games += 1", "self.games += (3 - self.games) // (3 - self.games)"))
    arguments = "class/*/a.py", "--training", "30", "--out", "marks", "--baseline", "none"
    first = bench(run, *arguments)
    assert first["ann"]["wins"] == 2 and not Path("class/ann/games.txt").exists()
    assert "ZeroDivisionError" in first["bob"]["unranked"] and "in training game 4" in first["bob"]["unranked"]
    assert bench(run, *arguments)["ann"] == first["ann"] and "2 of 4 games were reused" in run.said
    assert bench(run, *arguments, games=3)["ann"]["wins"] == 3 and "reused" not in run.said


def test_the_window_trains_a_learner_once_and_shows_its_curve(run):
    write_engine(".")
    write("learner.py", LEARNER)
    setup = PacmanSetup(corridor(), settings_for("Learner").changed(training=60), 0)
    with window(WatchRequest(setup)) as user:
        user.waits_for("Score over 60 training games")
        user.until(lambda: user.inspector.game.now.outcome == "win")
        first = user.inspector.session
        user.press("r")
        user.until(lambda: user.inspector.session is not first and user.inspector.game.now.outcome == "win")
        user.waits_for("Score over 60 training games")
    assert len(Path("games.txt").read_text()) == 62


@pytest.mark.parametrize("fork", ["utilities apart", "all in a package", "snake case"])
def test_forks_run(run, fork):
    agent = GO_EAST.replace("PACKAGE", "course_code")
    if fork == "snake case":
        write_engine("ann", snake_case)
        agent = snake_case(GO_EAST.replace("PACKAGE.", ""))
    elif fork == "utilities apart":
        write_engine("ann/course_code")
        Path("ann/course_code/pacman.py").rename("ann/pacman.py")
    else:  # this kind numbers its figures, and hands the agent its command line
        write_engine("ann/course_code", lambda text: text.replace('"P": True, "G": False', '"P": 0, "G": 1'))
        agent = agent.replace("def getAction", "def __init__(self, args): pass\n        def get_action")
    write("ann/mine.py", agent)
    (row,) = bench(run, "ann/mine.py").values()
    assert (row["forfeited"], row["wins"]) == ([], 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class Mine:\n  def getAction(self, state):\n    print 'hi'", "line 3: this looks like Python 2"),
        ("x = 1\nraise KeyError, 'no'", "line 2: this looks like Python 2"),
        pytest.param(
            "try: pass\nexcept KeyError, error: pass",
            "line 2: this looks like Python 2",
            marks=pytest.mark.skipif(sys.version_info >= (3, 14), reason="this is valid again, with another meaning"),
        ),
        ("import cPickle", "convert the files"),
        ("from captureAgents import CaptureAgent\nclass Mine(CaptureAgent): pass", "capture-the-flag"),
        ("from game import Agent", "run this from the course's folder"),
        ("def raiseNotDefined(): exit(1)\nraiseNotDefined()", "this method is not written yet"),
        ("class Mine(:", "line 1: SyntaxError"),
    ],
)
def test_what_cannot_run_is_named(run, text, cause):
    write("a.py", text)
    assert cause in run("bench", "--agent", "a.py:Mine", status=2)


def test_the_courses_spellings(run):
    write_engine(".")
    write("layouts/tinyClassic.lay", "%%%%%%%%%\n%GG  P .%\n%%%%%%%%%\n")
    write("myAgents.py", GO_EAST.replace("PACKAGE.", "").replace("[6]", "[7]"))
    arguments = "bench", "tinyClassic", "--agent", "Mine", "--games", "1", "--json"
    (row,) = json.loads(run(*arguments, "--ghosts", "1,DirectionalGhost"))["results"]
    assert (row["maze"], row["ghosts"], row["wins"]) == ("tinyClassic", "directional", 1)
    assert "give --ghosts N" in run(*arguments, "-k", "1", status=2)
    assert "give --training N" in run("watch", "--numTraining=5", status=2)
    assert "did you mean tinyClassic" in run("bench", "tinyclasic", status=2)
    Path("pacman_module").mkdir()
    Path("layouts").rename("pacman_module/layouts")
    assert json.loads(run(*arguments))["results"][0]["maze"] == "tinyClassic"
    write("otherAgents.py", "class Mine: pass")
    assert "choose one, as in myAgents.py:Mine" in run(*arguments, status=2)


def test_an_agent_finds_its_files_beside_itself_and_where_the_command_was_given(run):
    write("ann/a.py", "first = open('weights.txt').read()\ndef move(p): return first + open('shared/rest.txt').read()")
    write("ann/weights.txt", "Ea")
    write("shared/rest.txt", "st")
    assert bench(run, "ann/a.py:move")[f"{Path('ann/a.py')}:move"]["wins"] == 2


@pytest.mark.parametrize(
    ("store", "same_process"),
    [
        ("import helper as store", True),
        ("import heapq, numpy\nclass store: pass", True),
        ("import builtins as store", False),
        ("import wave as store", False),
        ("import numpy as store", False),
        ("import yaml as store", False),
    ],
)
def test_nothing_is_left_from_one_game_for_the_next(run, store, same_process):
    write("helper.py", "")
    text = "def move(p):\n  store.moves = getattr(store, 'moves', 0) + 1\n  assert store.moves == p.step + 1\n"
    write(
        "a.py",
        f"import os\n{store}\n{text}  with open('pids', 'a') as file: print(os.getpid(), file=file)\n  return 'E'",
    )
    with idle_players.keeping(1):
        records = [play_game(corridor(), settings_for("a.py:move"), seed) for seed in range(2)]
    assert [record.forfeit for record in records] == ["", ""]
    assert len(set(Path("pids").read_text().split())) == (1 if same_process else 2)


def test_what_an_agent_draws_as_it_loads_depends_on_the_games_seed_alone(run):
    write(
        "a.py",
        """
        import random, numpy
        own = random.Random(random.random() + numpy.random.random())
        def move(position): return own.choice(position.moves)
        """,
    )
    world, settings = corridor(), settings_for("a.py:move")
    with idle_players.keeping(1):
        together = [play_game(world, settings, seed).moves for seed in (0, 1, 2, 1)]
    assert together[1] == together[3] == play_game(world, settings, 1).moves and len(set(together)) == 3


def test_students_who_write_files_play_each_game_in_a_copy_of_their_folder(run):
    write(
        "class/ann/src/a.py",
        """
        import os
        def move(position):
            if position.step == 1:
                assert not os.path.exists("seen") and open("../data.txt").read() == "E"
                open("seen", "w").close()
            assert os.path.exists("seen") == (position.step > 0)
            return "E"
        """,
    )
    write("class/ann/data.txt", "E")
    assert bench(run, "class/*/src/a.py", games=3)["ann"]["wins"] == 3
    assert "ann writes files" in run.said and not Path("class/ann/src/seen").exists()


@pytest.mark.parametrize(
    ("body", "forfeit"),
    [
        ("return 'ES'[p.step]", ""),
        ("return PLAN[p.state.pacman]", ""),
        ("return 1 / 0 if p.step else 'E'", "ZeroDivisionError"),
    ],
)
def test_a_veto_that_puts_an_agent_off_its_plan_is_not_its_fault(run, body, forfeit):
    write("trap.lay", "%%%%%%%\n%. P G%\n%%%%%%%\n")
    write("a.py", f"PLAN = {{(1, 3): 'E'}}\ndef move(p): {body}")
    world = PacmanWorld("trap", load_layout("trap.lay").position())
    record = play_game(world, settings_for("a.py:move").changed(shielded=True), 0)
    assert (forfeit in record.forfeit) if forfeit else (record.forfeit, record.result.outcome) == ("", "win")
    assert record.vetoes[0] == (0, "E")
