"""The learned value: its odds, its files and its agent."""

import json
from pathlib import Path

import numpy as np
import pytest

from pacadvice import Game, InputError, decide, load_layout, preset
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning import training
from pacadvice.agents.learning.evaluation import NetworkEvaluator, win_chances
from pacadvice.agents.learning.inputs import build_network, initialise_weights
from pacadvice.agents.learning.network_file import require_network
from pacadvice.agents.review import review
from pacadvice.game.layout import parse_layout
from pacadvice.window.app.context import WatchRequest
from tests.window.driver import setup, window

TINY = "%%%%%%%\n%P   .%\n% % % %\n%. G G%\n%%%%%%%\n"


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    start, out = parse_layout(TINY).position("directional,random"), tmp_path_factory.mktemp("models") / "tiny.npz"
    training.train(training.TrainingConfig("tiny", start, steps=300_000), out, 1)
    return start, out


def test_the_learned_odds_are_close_to_value_iteration(tiny):
    start, path = tiny
    rules, states = start.rules, [start.state]
    moves = {}
    for state in states:
        moves[state] = {move: list(rules.successors(state, move)) for move in rules.actions(state)}
        states += {to: None for rows in moves[state].values() for to, _ in rows if to not in moves and to not in states}
    exact = {state: float(state.outcome == "win") for state in states}
    for _ in range(60):
        exact |= {
            s: max(sum(p * exact[to] for to, p in rows) for rows in options.values())
            for s, options in moves.items()
            if options
        }
    errors, risky = [], 0
    for seed in range(60):
        game = Game.begin(start, seed)
        while not game.now.over and game.steps < 12:
            estimates = win_chances(game.now, str(path))
            for move, rows in moves[game.now.state].items():
                truth = sum(p * exact[to] for to, p in rows)
                errors.append(abs(estimates[move] - truth))
                risky += 0.05 < truth < 0.95
            game = game.play(max(estimates, key=estimates.get))
    assert risky > 50 and np.mean(errors) < 0.03


@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_the_compiled_lookahead_is_an_exact_expectation_under_the_rules(rules, tmp_path):
    start = parse_layout(TINY.replace("P ", "Po")).position("directional,random", rules)
    numbers = numbering(start.rules)
    network = build_network(numbers, start)
    initialise_weights(network, 0)
    evaluator, game = NetworkEvaluator(numbers, network), Game.begin(start, 2)
    while not game.now.over and game.steps < 6:
        for move in game.now.moves:
            outcomes = game.now.successors(move)
            risks = [
                evaluator.estimate(to.state, 1).risk if not to.over else to.outcome == "loss" for _, to in outcomes
            ]
            expected = sum(p * risk for (p, _), risk in zip(outcomes, risks, strict=True))
            assert evaluator.estimate(game.now.state, 2, move).risk == pytest.approx(expected, abs=1e-4)
        game = game.play("E" if "E" in game.now.moves else game.now.moves[0])


def test_the_agent_keeps_to_the_shield_and_its_trace_gives_its_values(tiny):
    start, path = tiny
    settings, pruned = preset("learned").changed(model=str(path)), 0
    for seed in range(5):
        game = Game.begin(start, seed)
        while not game.now.over and game.steps < 15:
            decision = decide(game.now, settings, game.agent_seed, trace=True)
            assert decision.move in decide(game.now, preset("both").changed(iterations=1)).verdict.allowed
            assert {move: tally.mean for move, tally in decision.trace.after().tried(0).items()} == pytest.approx(
                decision.values
            )
            pruned, game = pruned + len(decision.verdict.pruned), game.play(decision.move)
    assert pruned


def test_a_network_changes_the_paper_agents_terminal_reward_and_not_their_rollouts(tiny):
    start, path = tiny
    plain = preset("simulation").changed(horizon=2, iterations=1)
    usual, learned = (decide(start, settings) for settings in (plain, plain.changed(model=str(path))))
    assert (usual.accepted, usual.rejected) == (learned.accepted, learned.rejected) and usual.values != learned.values


@pytest.mark.parametrize("maze", ["large", "courtyard"])
def test_a_short_training_already_wins_on_a_large_maze_and_under_the_classic_rules(maze, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "_POINTS", 2)
    progress = training.train(
        training.TrainingConfig(maze, load_layout(maze).position(), steps=300_000), tmp_path / "m.npz", 1
    )
    assert progress.curve[-1].win_rate > 0.7


def test_a_crowd_of_ghosts_shortens_the_lookahead():
    depths = []
    for ghosts in (1, 4, 12):
        room = "%" * 16 + "\n%P.            %\n%" + ("G" * ghosts).ljust(14) + "%\n%              %\n" + "%" * 16
        start = parse_layout(room).position()
        numbers = numbering(start.rules)
        depths.append(NetworkEvaluator(numbers, build_network(numbers, start)).affordable_depth(start.state, 6))
    assert depths[0] > depths[1] >= depths[2] == 1


def test_an_interrupted_training_goes_on(tmp_path):
    config, out = training.TrainingConfig("tiny", parse_layout(TINY).position(), steps=40_000), tmp_path / "m.npz"

    def interrupt(progress):
        if progress.done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        training.train(config, out, 1, interrupt)
    seen = []
    training.train(config, out, 1, seen.append)
    assert seen[0].done > 0.5 and out.exists() and not training.checkpoint_path(out).exists()


def test_a_damaged_or_foreign_network_is_refused(tiny, tmp_path):
    start, path = tiny
    with pytest.raises(InputError, match="made for other ghosts"):
        require_network(start.with_kinds(("random", "random")), str(path))
    with pytest.raises(InputError, match="made for another maze"):
        require_network(load_layout("small").position(), str(path))
    with pytest.raises(InputError, match="pacadvice train"):
        decide(start, preset("learned"))
    content = path.read_bytes()
    np.savez(tmp_path / "pickled.npz", header=np.array([{}], object))
    damaged = [
        b"",
        content[: len(content) // 2],
        content[:5000] + bytes(50) + content[5050:],
        (tmp_path / "pickled.npz").read_bytes(),
    ]
    for number, data in enumerate(damaged):
        (tmp_path / f"{number}.npz").write_bytes(data)
        with pytest.raises(InputError, match=f"{number}.npz.*damaged"):
            decide(start, preset("learned").changed(model=str(tmp_path / f"{number}.npz")))


@pytest.mark.parametrize("ghosts", ["random", "directional,random,random,random"])
def test_the_shipped_networks_play_well_and_know_their_chances(run, ghosts):
    found = json.loads(run("assess", "small", "--ghosts", ghosts, "--games", "200", "--json"))
    assert found["play"][1]["wins"] >= 170
    likely = found["calibration"][-1]
    assert likely["won"] / likely["positions"] > 0.93


def test_the_review_tells_a_bad_move_from_bad_luck():
    game = Game.begin(load_layout("small").position(), 1)
    while not game.now.over:
        odds = win_chances(game.now)
        game = game.play(min(odds, key=odds.get))
    found = review(game)
    assert found.costliest[0].severity == "blunder"
    first = max(win_chances(game.start).values())
    assert first - found.chance_lost + found.luck == pytest.approx(float(game.now.outcome == "win"), abs=1e-6)


def test_the_window_offers_to_train_and_then_shows_chances(home):
    with window(WatchRequest(setup("pincer", "learned"))) as user:
        assert user.sees("Train")
    with window(WatchRequest(setup("small", "learned"))) as user:
        user.until(lambda: user.inspector.record)
        user.press("space")
        user.until(lambda: user.inspector.record)
        assert not user.sees("To win:")
        user.click("Details")
        assert user.row_of("visits")[-3:] == ["value", "to win", "visits"]
        user.press("i")
        user.waits_for("the learned value")


def test_a_second_training_keeps_the_first_network(run, home):
    Path("tiny.lay").write_text(TINY)
    trained = [json.loads(run("train", "tiny.lay", "--steps", "2000", "--jobs", "1", "--json"))]
    first = Path(trained[0]["model"]).read_bytes()
    trained += [json.loads(run("train", "tiny.lay", "--steps", steps, "--json")) for steps in ("100", "200")]
    assert trained[0]["earlier"] is None and Path(trained[1]["earlier"]).read_bytes() == first
    assert trained[2]["earlier"] in run.said and trained[2]["earlier"] != trained[1]["earlier"]
    assert require_network(load_layout("tiny.lay").position(), None).digest not in {
        require_network(load_layout("tiny.lay").position(), one["earlier"]).digest for one in trained[1:]
    }
