"""Each strategy is played against every answer."""

from collections import Counter

import pytest

from pacadvice import load_layout, preset
from pacadvice.agents.agent import decide, explain
from tests import oracle
from tests.mazes import random_position


def possible(rules, state, move):
    return [after for after, _, _ in oracle.outcomes(rules, state, move)]


def assert_ghosts_win(rules, state, line, steps):
    (reply,) = line.replies
    assert steps > 0
    assert reply.state in possible(rules, state, line.move)
    assert reply.broken == (reply.state.outcome == "loss")
    if not reply.broken:
        assert [answer.move for answer in reply.answers] == oracle.moves(rules, reply.state) != []
        for answer in reply.answers:
            assert_ghosts_win(rules, reply.state, answer, steps - 1)


def assert_pacman_escapes(rules, state, line, steps):
    """The strategy shows a far ghost's first option only, so the real ghosts are matched to the likeliest reply."""
    for after in possible(rules, state, line.move):
        assert after.outcome != "loss"
        if steps > 1 and not after.outcome:
            reply = max(line.replies, key=lambda r: sum(map(tuple.__eq__, r.state.ghosts, after.ghosts)))
            (answer,) = reply.answers
            assert_pacman_escapes(rules, after, answer, steps - 1)


@pytest.mark.parametrize("shield", ["qbf", "compiled"])
def test_the_winning_side_wins_against_everything(shield):
    winners = Counter()
    for seed in range(100):
        position = random_position(seed, ghosts=3)
        rules, state = position.rules, position.state
        for move in position.moves:
            strategy = explain(position, preset().changed(shield=shield, depth=4), move)
            winners[strategy.safe, strategy.steps > 1] += 1
            assert (strategy.backend, strategy.line.move) == (shield, move)
            if strategy.safe:
                assert_pacman_escapes(rules, state, strategy.line, 4)
            else:
                assert_ghosts_win(rules, state, strategy.line, strategy.steps)
                assert strategy.steps == 1 or not oracle.risk(rules, state, move, strategy.steps - 1)
    assert min(winners[True, True], winners[False, True]) > 15


def test_the_expert_shows_how_a_move_that_it_prunes_can_be_punished():
    position, expert = load_layout("pincer").position(), preset("expert").changed(depth=8)
    for move in decide(position, expert).verdict.pruned:
        strategy = explain(position, expert, move)
        assert_ghosts_win(position.rules, position.state, strategy.line, strategy.steps)
    assert strategy.backend == "survival"


def test_other_advice_is_shown_being_broken_without_a_capture():
    position = load_layout("pincer").position()
    (reply,) = explain(position, preset().changed(advice="G !reversed"), "W").line.replies
    assert (reply.broken, reply.state.outcome) == (True, None)
