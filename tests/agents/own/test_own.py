"""Users' own agents: played, judged, compared and reviewed."""

import csv
import json
import shlex
import textwrap
from pathlib import Path

import numpy as np
import pytest

from pacadvice import Game, load_layout
from pacadvice.agents.settings import settings_for
from pacadvice.experiments.pairs import sign_flip_test
from pacadvice.experiments.runner import play_game
from pacadvice.records.replay import load_replay
from pacadvice.views.setup import PacmanSetup, open_replay
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from pacadvice.worlds.pacman import PacmanWorld
from tests.window.driver import setup, window

ROOT = Path(__file__).parents[3]
ENGINE = ROOT.parent / "shared" / "outside" / "berkeley" / "engine"
CAREFUL = f"{ROOT / 'examples' / 'careful.py'}:careful"
WANDER = """
    import os, random
    def move(position):
        print("thinking"); os.write(1, b"raw")
        return random.choice(position.moves)
"""


def write(path, text=WANDER):
    path.parent.mkdir(exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip())
    return f"{path}:move"


def bench(run, *arguments, games=3):
    return json.loads(run("bench", *arguments, "--games", str(games), "--jobs", "1", "--json"))


def test_successors_are_the_true_odds():
    start = load_layout("pincer").position("directional")
    move = start.moves[0]
    drawn = [Game.begin(start, seed).play(move).now for seed in range(2000)]
    for chance, after in start.successors(move):
        assert drawn.count(after) / 2000 == pytest.approx(chance, abs=0.04)
    assert sum(chance for chance, _ in start.successors(move)) == pytest.approx(1)


def test_a_seed_fixes_the_game_and_what_is_printed_stays_out_of_the_json(run, tmp_path):
    agent = write(tmp_path / "a.py")
    start = load_layout("small").position()
    games = [play_game(PacmanWorld("maze", start), settings_for(agent), seed).moves for seed in (0, 0, 1)]
    assert games[0] == games[1] != games[2]
    assert json.loads(run("decide", "small", "--agent", agent, "--json"))["move"] == games[0][0]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("return 1 / 0", "a.py, line 4: ZeroDivisionError"),
        ("return 'Up'", "illegal move 'Up'"),
        ("return '-'", "standing still needs --rules classic"),
        ("return [1]", "illegal move [1]"),
        ("while True: pass", "over the time limit of 1.5 s"),
        ("os._exit(3)", "status 3"),
        ("raise SystemExit", "line 4: SystemExit"),
        ("input()", "EOFError"),
    ],
)
def test_a_fault_forfeits_that_game_with_its_reason(tmp_path, body, reason):
    agent = write(
        tmp_path / "a.py",
        f"import os\ndef move(position):\n  if position.step == 1:\n    {body}\n  return position.moves[0]",
    )
    limit = 1.5 if "time limit" in reason else None
    record = play_game(setup().world, settings_for(agent).changed(time_limit=limit), 0)
    assert reason in record.forfeit
    assert (record.result.outcome, record.result.steps, record.result.score < -490) == ("loss", 1, True)


def test_a_class_is_ranked_in_one_command_and_results_go_by_content(run, tmp_path):
    write(tmp_path / "ann" / "a.py", Path(CAREFUL[:-8]).read_text() + "\nmove = careful")
    write(tmp_path / "bob" / "a.py")
    write(tmp_path / "=cy" / "a.py", "def move(:")
    arguments = "pincer", "--agent", "*/a.py:move", "--csv", "class.csv", "--out", "out", "--baseline", "none"
    found = bench(run, *arguments, games=4)
    assert [row["forfeits"] for row in found["results"]] == [4, 0, 0] and len(found["pairs"]) == 1
    assert "a.py, line 1: SyntaxError" in run.said
    ranking = list(csv.DictReader(Path("class.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["agent"] for row in ranking] == ["ann", "bob", "'=cy"]
    assert bench(run, *arguments, games=4) == found  # even the times, as nothing is played again
    write(tmp_path / "=cy" / "a.py", "from helper import move")
    write(tmp_path / "=cy" / "helper.py", "def move(position): return None")
    assert bench(run, *arguments, games=4)["results"][0]["forfeited"][0]["reason"].count("illegal")
    write(tmp_path / "=cy" / "helper.py")
    assert bench(run, *arguments, games=4)["results"][0]["forfeits"] == 0


def test_the_paired_test_has_exact_odds_and_keeps_its_level():
    assert sign_flip_test(np.array([5, 5, 5, 5, 5, 0])) == 2 / 32
    assert sign_flip_test(np.ones(30)) < 1e-4
    rng = np.random.default_rng(1)
    nulls = [
        1000 * (rng.binomial(1, 0.8, 30) - rng.binomial(1, 0.8, 30)) + rng.integers(-30, 31, 30) for _ in range(200)
    ]
    assert 2 <= sum(sign_flip_test(gaps) < 0.05 for gaps in nulls) <= 19


def test_the_shield_vetoes_and_the_review_finds_what_it_would_have(run, tmp_path):
    start = load_layout("pincer").position()
    unsafe = next(move for move in start.moves if move not in json.loads(run("decide", "pincer", "--json"))["allowed"])
    agent = write(tmp_path / "my agent" / "a.py", f"def move(p): return {unsafe!r} if not p.step else p.moves[0]")
    (shielded,) = bench(run, "pincer", "--agent", agent, "--shielded", "--save", "safe", "--max-steps", "6")["results"]
    replay = load_replay(next(Path("safe").iterdir()))
    assert shielded["vetoes"] >= 3 and replay.vetoes[0] == unsafe != replay.game.positions[1].state.heading
    assert bench(run, "pincer", "--agent", agent, "--save", "my games", "--max-steps", "6")["results"][0]["vetoes"] == 0
    found = json.loads(run("review", "my games", "--jobs", "1", "--json"))
    worst = next(mistake for mistake in found["costliest"] if mistake["step"] == 0)
    assert (len(found["games"]), worst["played"], worst["forbidden"]) == (3, unsafe, True)
    assert shlex.split(worst["command"]) == ["pacadvice", "replay", worst["file"], "--step", "0", "--review"]
    assert "pacadvice replay" in run("review", worst["file"])


def test_opening_a_replay_never_runs_code(run, tmp_path):
    agent = write(tmp_path / "a.py", "open('ran', 'w').close()\ndef move(p): return p.moves[0]")
    bench(run, "pincer", "--agent", agent, "--save", "games", "--max-steps", "3", games=1)
    Path("ran").unlink()
    (path,) = Path("games").iterdir()
    run("render", str(path), "--out", "a.png")
    with window(InspectRequest(*open_replay(path))) as user:
        user.waits_for("Your agent")
        user.press("r")
        user.until(lambda: user.inspector.step > 0)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--agent", "none.py:move"], "no such file"),
        (["--agent", "a.py:mvoe"], "did you mean move"),
        (["--agent", "a.py:move", "--agent-args", "depth=3"], "unexpected keyword argument 'depth'"),
        (["--agent", "b.py:Mine"], "needs the course's code beside it"),
        (["--shielded"], "for your own agent"),
    ],
)
def test_mistakes(run, tmp_path, arguments, cause):
    write(tmp_path / "a.py")
    write(tmp_path / "b.py", "class Mine:\n  def getAction(self, state): pass")
    assert cause in run("bench", *arguments, status=2)


PROPHET = """
    import random
    import game

    class Prophet(game.Agent):
        'Checks that each state is one that the course code itself makes of the last.'

        def __init__(self, depth):
            assert depth == "3"

        def registerInitialState(self, state):
            self.foreseen = [state]

        def getAction(self, state):
            assert state in self.foreseen, str(state)
            near = lambda move: -len(state.generateSuccessor(0, move).getCapsules())
            move = max(state.getLegalActions(0), key=lambda move: (near(move), random.random()))
            self.foreseen = [state.generateSuccessor(0, move)]
            for ghost in range(1, state.getNumAgents()):
                self.foreseen = [
                    after for s in self.foreseen
                    for after in [s.generateSuccessor(ghost, m) for m in s.getLegalActions(ghost)] or [s]
                ]
            return move

        def final(self, state):
            open("ends", "a").write(f"{state.getScore():g} {state.isLose()}\\n")
"""


@pytest.mark.skipif(not ENGINE.exists(), reason="the course's code is not here")
def test_a_course_agent_sees_the_very_states_of_its_own_engine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ENGINE))
    write(tmp_path / "mine.py", PROPHET)
    (tmp_path / "m.lay").write_text("%%%%%%%%%\n%oP o  .%\n% %% %% %\n%.  G G.%\n%%%%%%%%%\n")
    start, agent = (
        load_layout(tmp_path / "m.lay").position("random", "classic"),
        settings_for("mine.py").changed(agent_args="depth=3"),
    )
    records = [play_game(PacmanWorld("maze", start), agent, seed) for seed in range(6)]
    assert [record.forfeit for record in records] == [""] * 6
    assert any(
        g.between
        for record in records
        for p in record.game(PacmanWorld("maze", start)).positions
        for g in p.state.ghosts
    )
    assert Path("ends").read_text().splitlines() == [f"{r.result.score} {r.result.outcome == 'loss'}" for r in records]
    for name in ("LeftTurnAgent", "GreedyAgent"):
        assert not play_game(
            PacmanWorld("maze", start), settings_for(f"{ENGINE / 'pacmanAgents.py'}:{name}"), 0
        ).forfeit


def test_the_window_pauses_at_danger_survives_a_fault_and_reloads(tmp_path, run):
    unsafe = next(
        m
        for m in "NSEW"
        if m in (found := json.loads(run("decide", "pincer", "--json")))["legal"] and m not in found["allowed"]
    )
    agent = write(tmp_path / "a.py", f"def move(p): return {unsafe!r} if not p.step else 1 / 0")
    with window(WatchRequest(setup("pincer"))) as user:
        user.click("Full advice")
        user.click("Your own")
        user.press(*"a.py:move", "return")
        user.waits_for("which the shield forbids")
        assert (user.inspector.playing, user.inspector.step) == (False, 0)
        user.click("Shielded")
        user.waits_for("Vetoed")
        user.waits_for("a.py, line 1: ZeroDivisionError")
        write(tmp_path / "a.py", "def move(p): return p.moves[-1]")
        user.press("r")
        user.until(lambda: user.inspector.step >= 2 or user.inspector.position.over)
    write(tmp_path / "a.py", "def move(p): return None")
    with window(
        PlayRequest(PacmanSetup(PacmanWorld("pincer", load_layout("pincer").position()), settings_for(agent), 0))
    ) as user:
        user.waits_for("illegal move None")
