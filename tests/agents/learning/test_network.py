"""The network itself: its gradients, its inputs, and its compiled form."""

import numpy as np
import pytest

from pacadvice import Game, load_layout
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning import training
from pacadvice.agents.learning.evaluation import NetworkEvaluator
from pacadvice.agents.learning.inputs import build_network, initialise_weights
from pacadvice.agents.learning.kernels.network import (
    COST_UNIT,
    HEAD_BIASES,
    backward,
    forward,
    make_optimizer,
    update_weights,
)
from pacadvice.game.layout import parse_layout
from pacadvice.native.jit import entry, kernel

START = parse_layout("%%%%%%%\n%Po  .%\n% % % %\n%. G G%\n%%%%%%%\n").position("directional,random", "classic")
SCARED = Game.begin(START, 0).play("E").now
RISK, COST, COST_WEIGHT = 0.3, 20, 2.0


def noisy_network(start):
    network = build_network(numbering(start.rules), start)
    initialise_weights(network, 0)
    network.rows[1:] += np.random.default_rng(0).normal(0, 0.3, network.rows[1:].shape)
    network.dense[-3:-1] /= 10  # so that the cost's error stays where its loss is a square
    return network


def in_doubles(arrays):
    singles = {name: part for name, part in arrays._asdict().items() if getattr(part, "dtype", None) == np.float32}
    return arrays._replace(**{name: part.astype(float) for name, part in singles.items()})


def forward_arguments(network, position):
    """The arguments of `forward`."""
    numbers, state = numbering(position.rules), position.state
    evaluator = NetworkEvaluator(numbers, network, 1)
    food_hash, ghosts = evaluator.set_food(state), np.array([numbers.ghost_number[ghost] for ghost in state.ghosts])
    return (
        numbers.rule_tables,
        network,
        evaluator.buffers,
        numbers.cell_number[state.pacman],
        ghosts,
        food_hash,
    )


def learn_once(rule_tables, network, buffers, cell, ghosts, food_hash, optimizer):
    risk, cost = forward(rule_tables, network, buffers, cell, ghosts, food_hash)
    gradient = backward(network, buffers, optimizer, risk - RISK, cost - COST)
    update_weights(rule_tables, network, buffers, optimizer, cell, ghosts, gradient, 1.0)


@pytest.mark.parametrize("position", [START, SCARED])
def test_each_gradient_agrees_with_finite_differences(position):
    network = in_doubles(noisy_network(START))

    def estimate():
        rule_tables, _, buffers, *rest = forward_arguments(network, position)
        buffers = in_doubles(buffers)
        return buffers, *forward(rule_tables, network, buffers, *rest)

    def slope(weights, direction):
        losses = []
        for step in (1, -2):
            weights += step * direction
            _, risk, cost = estimate()
            entropy = -RISK * np.log(risk) - (1 - RISK) * np.log(1 - risk)
            losses.append(entropy + COST_WEIGHT * ((cost - COST) / COST_UNIT) ** 2 / 2)
        weights += direction
        return (losses[0] - losses[1]) / 2

    rng, optimizer = np.random.default_rng(1), in_doubles(make_optimizer(network, COST_WEIGHT))
    buffers, risk, cost = estimate()
    gradient = backward(network, buffers, optimizer, risk - RISK, cost - COST)
    for row, dense_gradient in zip(network.dense, optimizer.dense_gradient, strict=True):
        direction = rng.normal(0, 1e-6, row.shape)
        assert slope(row, direction) == pytest.approx(dense_gradient @ direction, rel=1e-3, abs=1e-13)

    direction, before = rng.normal(0, 1e-6, gradient.shape), network.rows.copy()
    uses = np.array([slope(row, direction) for row in network.rows[1:]]) / (gradient @ direction)
    assert uses == pytest.approx(uses.round(), abs=1e-3) and uses.sum() > 12
    learn_once(*forward_arguments(network, position), optimizer)
    assert np.array_equal((before - network.rows)[1:] @ gradient > 1e-9, uses > 0.5)


def test_the_compiled_vectors_compute_what_numpy_does(monkeypatch):
    monkeypatch.setattr("pacadvice.native.cache.cache_folder", lambda: None)
    networks = [noisy_network(START) for _ in range(3)]
    for network, learn in zip(networks, (learn_once, entry(kernel(learn_once))), strict=False):
        optimizer = make_optimizer(network, COST_WEIGHT)
        for step in range(130):  # past a step of the dense part
            learn(*forward_arguments(network, SCARED if step % 2 else START), optimizer)
    plain, compiled, untrained = networks
    for part in ("rows", "dense"):
        assert getattr(compiled, part) == pytest.approx(getattr(plain, part), abs=2e-5)
        assert np.abs(getattr(plain, part) - getattr(untrained, part)).max() > 2e-5


def test_a_mirrored_position_has_the_same_value_only_in_a_symmetric_maze():
    def values(*rows):
        network, picture = noisy_network(parse_layout("\n".join(rows)).position()), "\n".join(rows).replace(".", " ", 1)
        mirrored = [
            "".join(b if "%" not in a + b else a for a, b in zip(row, row[::-1], strict=True))
            for row in picture.splitlines()
        ]
        return [
            forward(*forward_arguments(network, parse_layout(text).position()))
            for text in (picture, "\n".join(mirrored))
        ]

    left, right = values("%%%%%%%%%", "%.PG G .%", "% %%%%% %", "%       %", "%%%%%%%%%")
    assert left == pytest.approx(right, abs=1e-4)
    left, right = values("%%%%%%%%%", "%.PG G .%", "% % %%% %", "%       %", "%%%%%%%%%")
    assert left != pytest.approx(right, abs=1e-4)


def test_a_cost_that_has_drifted_below_any_games_comes_back():
    start = parse_layout("%%%%%%%\n%P   .%\n% % % %\n%.   G%\n%%%%%%%\n").position()
    numbers = numbering(start.rules)
    network = build_network(numbers, start)
    initialise_weights(network, 0)
    network.dense[HEAD_BIASES, 1] = -50
    training._SelfPlayWorker(numbers, network, start, 0).learn(60_000, 1.0)
    assert NetworkEvaluator(numbers, network).estimate(start.state, 0).cost > -50


def test_the_weights_of_a_large_maze_are_bounded():
    start = load_layout("large").position("directional,random,random,random")
    assert build_network(numbering(start.rules), start).rows.nbytes < 40e6
