"""What the advice remembers, in the window, in replays, in a bench, and for a user's own agent."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from pacadvice import InputError, decide, preset
from pacadvice.planning.config import PlannerConfig
from pacadvice.records.replay import Replay, load_replay
from pacadvice.views.readings import ReadingCache
from pacadvice.views.setup import PacmanSetup, model_setup
from pacadvice.window.app.context import InspectRequest, WatchRequest
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.spec import ModelSpec
from tests.agents.own.classroom import write
from tests.mazes import drawn, played
from tests.window.driver import window

NO_TURN = "G (!caught & (moved(E) -> WX !moved(W)))"
CORRIDOR = "%.    P     .%"


def corridor():
    return PacmanSetup(PacmanWorld("corridor", drawn(CORRIDOR)), preset().changed(advice=NO_TURN, iterations=10), 0)


def test_decide_remembers_the_history():
    setup = corridor()
    game = played(setup.start, "E")
    remembering = decide(game.now, setup.settings, history=game.positions)
    assert (remembering.verdict.pruned, remembering.due) == (("W",), "!moved(W)")
    with pytest.raises(InputError, match="end with the present one"):
        decide(game.now, setup.settings, history=game.positions[:-1])


def test_the_window_says_what_is_due_at_each_step_of_a_replay_and_why_a_move_is_forbidden():
    setup = corridor()
    replay = Replay.by_agent(played(setup.start, "WEWW"), setup.settings, "corridor", took_over_at=4)
    with window(InspectRequest(setup, replay, step=2)) as user:
        user.waits_for("Due now: !moved(W).")
        assert user.inspector.record.decision.verdict.pruned == ("W",) and not user.sees("BROKEN")
        user.click("advice can break")
        user.waits_for("Why not west? Due now: !moved(W).")
        user.waits_for("is broken in step 1")
        user.press("escape", "i")
        user.press(".")
        user.waits_for("west struck out")
        user.waits_for("No: the solver rules it out")
        user.press("escape", ",")
        user.until(lambda: user.inspector.record)
        assert not user.sees("Due now") and not user.inspector.record.decision.verdict.pruned
        user.inspector.seek(3)
        user.waits_for("BROKEN")
        assert user.inspector.reading.violations == 1 and not user.sees("Due now")


def test_an_agent_that_takes_over_keeps_what_the_game_before_made_due():
    setup = corridor()
    game = played(setup.start, "WWWWE")  # the nearest pill is now two steps back
    assert decide(replace(game.now, step=0), setup.settings).move == "W"
    assert next(setup.world.play(game, setup.settings)).position.last_move == "E"
    with window(WatchRequest(setup, game)) as user:
        user.until(lambda: user.inspector.game.steps > game.steps)
        assert user.inspector.game.positions[game.steps + 1].last_move == "E"


def test_the_cache_follows_a_game_that_is_rewound_and_branched():
    setup = corridor()
    cache, game = ReadingCache(setup.world), played(setup.start, "EWEW")
    branch = game.rewound(1).play("E").play("E")
    for shown, step in [(game, 4), (game, 1), (branch, 3), (game, 2), (branch, 2), (game, 4)]:
        for settings in (setup.settings, preset()):
            expected = setup.world.monitor(settings).read(shown.positions[: step + 1])
            assert cache.at(shown, step, settings) == expected
    assert cache.at(game, 4, setup.settings).violations == 2


def test_on_a_board_the_states_between_two_moves_are_read_too(tmp_path):
    text = """mdp module m row : [0..1]; column : [0..9]; wet : bool;
        [east] !wet & column < 9 -> (column'=column+1) & (wet'=true);
        [south] !wet & row = 0 -> (row'=1);
        [west] !wet & column > 0 -> (column'=column-1);
        [] wet -> (wet'=false);
    endmodule"""
    (tmp_path / "m.nm").write_text(text)
    spec = ModelSpec(str(tmp_path / "m.nm"), board=("row,column",), max_steps=20)
    setup = model_setup(spec, PlannerConfig().changed(advice="G (wet -> WX WX row=0)"), 0)
    game = setup.game().play("east")
    with window(InspectRequest(setup, replace(setup.replay(game), took_over_at=1), step=1)) as user:
        user.waits_for("Due now: row=0.")
        assert user.inspector.record.decision.verdict.pruned == ("south",)


def test_the_shield_of_a_users_agent_remembers_and_bench_counts_what_is_broken(run):
    write("corridor.lay", CORRIDOR)
    write("mine.py", "def move(position): return 'W' if position.state.heading == 'E' else 'E'")
    bench = "bench", "corridor.lay", "--agent", "mine.py:move", "--advice", NO_TURN, "--games", "1", "--max-steps", "4"
    (free,), (shielded,) = (json.loads(run(*bench, *more, "--json"))["results"] for more in ((), ("--shielded",)))
    assert (free["advice_broken"], shielded["advice_broken"], shielded["vetoes"]) == (1, 0, 3)
    assert "mine.py:move: the advice was broken in 1 of 1 game (100 %)." in run(*bench)
    assert "advice" not in run("bench", "pincer", "--agent", "plain", "--games", "1")


def test_a_shielded_agent_that_cannot_be_saved_has_the_fallback_that_was_asked_for(run):
    write("trap.lay", "%.GP      G%")
    write("mine.py", "def move(position): return 'W'")
    decide_there = "decide", "trap.lay", "--agent", "mine.py:move", "--shielded", "--depth", "9", "--json"
    assert json.loads(run(*decide_there))["allowed"] == ["E", "W"]  # as he is equally sure to be caught after both
    found = json.loads(run(*decide_there, "--fallback", "longest"))
    assert (found["move"], found["allowed"], found["enforceable"]) == ("E", ["E"], False)
    assert json.loads(run(*decide_there, "--fallback", "all"))["move"] == "W"


def test_a_journal_without_violations_gets_them_from_its_moves(run):
    bench = "bench", "trap", "--games", "4", "--ghosts", "directional", "--iterations", "5", "--out", "kept", "--json"
    (first,) = json.loads(run(*bench))["results"]
    (journal,) = Path("kept", "games").glob("*.jsonl")
    lines = [json.loads(line) for line in journal.read_text().splitlines()]
    journal.write_text(
        "".join(json.dumps({k: v for k, v in line.items() if k != "violations"}) + "\n" for line in lines)
    )
    (again,) = json.loads(run(*bench))["results"]
    assert "4 of 4 games were reused" in run.said
    assert again["advice_broken"] == first["advice_broken"] > 0


def test_a_replay_keeps_the_fallback_and_the_risk(run):
    run(
        "bench",
        "pincer",
        "--games",
        "1",
        "--iterations",
        "5",
        "--fallback",
        "likeliest",
        "--risk",
        "0.2",
        "--save",
        "games",
    )
    (path,) = Path("games").glob("*.json")
    assert load_replay(path).settings.items() >= {"fallback": "likeliest", "risk": 0.2}.items()
    assert "--fallback" in run("decide", "pincer", "--fallback", "best", status=2)
    assert "--risk" in run("decide", "pincer", "--risk", "2", status=2)
