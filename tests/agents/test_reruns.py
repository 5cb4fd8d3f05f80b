import statistics

import pytest

from pacadvice import decide, load_layout, preset
from pacadvice.agents.agent import rerun
from pacadvice.agents.symbolic.atoms import game_advice
from pacadvice.agents.symbolic.qbf_shield import trace_query
from pacadvice.search.decision import rollouts_of
from tests import oracle
from tests.mazes import random_classic_position, random_position

ADVICE = ("G", ("&", ("!", "caught"), ("!", "reversed")))


@pytest.mark.parametrize("sampler", ["rejection", "python", "sat"])
@pytest.mark.parametrize("maze", ["large", "pincer", "courtyard"])
def test_the_rollouts_spelt_out_are_those_that_were_averaged(sampler, maze):
    position = load_layout(maze).position()
    settings = preset().changed(advice=oracle.spelt(ADVICE), sampler=sampler, iterations=5, rollouts=8, horizon=5)
    decision = decide(position, settings, 3, trace=True)
    for number, (leaf, simulation) in enumerate(decision.trace.iterations, 1):
        played = rollouts_of(rerun(position, settings, 3, decision.formula), number)
        values = [value for _, value, _ in played if value is not None]
        assert len(values) == simulation.accepted
        assert not values or statistics.fmean(values) == pytest.approx(simulation.value)
        assert sampler == "sat" or len(played) - len(values) == simulation.rejected
        before = [decision.trace.nodes[node].state for node in decision.trace.path(leaf)]
        for steps, value, _ in played if sampler != "sat" else ():
            path = [*before, *(state for state, _ in steps)]
            assert oracle.keeps_to(ADVICE, position.rules, path) == (value is not None)
            assert oracle.keeps_to(ADVICE, position.rules, path[:-1])


def test_the_solvers_answers_and_counterexamples_against_brute_force():
    shown = 0
    for seed in range(40):
        position = (random_position, random_classic_position)[seed % 2](seed)
        rules = position.rules
        question = trace_query(rules, game_advice("G !caught", rules), [position.state], 10, 3)
        safe = tuple(move for move, answer in question.answers.items() if answer.safe)
        assert safe == oracle.safe_moves(rules, position.state, 3)
        few = position.with_kinds(("random",) * len(question.state.ghosts)).rules
        for line in (line for answer in question.answers.values() for line in answer.counterexamples):
            shown += 1
            assert line[-1].outcome == "loss" or not oracle.safe_moves(few, line[-1], 4 - len(line)), seed
    assert shown > 10
