"""Every back end of Pac-Man's shield gives the verdicts of brute force, along whole games."""

import itertools
from collections import Counter
from dataclasses import dataclass
from random import Random

import pytest

from pacadvice import Game, decide, load_layout, preset
from pacadvice.agents import agent
from pacadvice.agents.context import game_monitor
from pacadvice.experiments.runner import play_game
from pacadvice.search.decision import rollouts_of
from pacadvice.worlds.pacman import PacmanWorld
from tests import oracle
from tests.conformance.brute_force import Advice, Referee
from tests.conformance.models import random_options
from tests.mazes import drawn, ending_in, played, random_classic_position, random_position, stumbled

BACKENDS = ["qbf", "compiled", "python"]
CLASSIC_ATOMS = ["scared", "ate_capsule", "ate_ghost", "stayed"]
NO_CONTACT = ("G", ("!", "caught"))
NO_TURN = "G (!caught & (moved(E) -> WX !moved(W)))"


@dataclass(frozen=True)
class Pacman:
    """The game as the brute force asks for it."""

    rules: object

    def moves(self, state):
        return oracle.moves(self.rules, state)

    def outcomes(self, state, move):
        return [(chance, after, points) for after, chance, points in oracle.outcomes(self.rules, state, move)]

    def letter(self, before, after):
        return frozenset(oracle.true_atoms(self.rules, before, after))

    def is_choice(self, state):
        return True


def letters_of(game):
    return [Pacman(game.now.rules).letter(a.state, b.state) for a, b in itertools.pairwise(game.positions)]


def random_obligation(rng, atoms):
    """A formula that holds of a trace unless the trace has already violated it."""
    cause, effect = (rng.choice([atom, ("!", atom)]) for atom in (rng.choice(atoms), rng.choice(atoms)))
    for _ in range(rng.randint(1, 2)):
        effect = ("WX", effect)
    return ("G", ("->", cause, effect))


def check(game, advice, depth, horizon, options, seen):
    position = game.now
    referee = Referee(Pacman(position.rules), advice, advice.remembered(letters_of(game)), position.steps_left)
    expected = referee.verdict(position.state, depth, **options)
    settings = preset("selection").changed(
        selection_advice=str(advice), depth=depth, horizon=horizon, iterations=1, rollouts=1, **options
    )
    for shield in BACKENDS:
        decision = decide(position, settings.changed(shield=shield), history=game.positions, trace=True)
        verdict = decision.verdict
        assert (verdict.allowed, verdict.enforceable) == expected, (shield, str(advice))
        uses_odds = options["risk"] or (options["fallback"] == "likeliest" and not verdict.enforceable)
        assert verdict.backend == ("odds" if uses_odds else shield)
        unsafe = verdict.pruned if verdict.enforceable else verdict.legal
        assert decision.broken_in == {move: referee.broken_in(position.state, move) for move in unsafe}
        if verdict.survival:
            risks = {move: 1 - odds.chance for move, odds in verdict.survival.items()}
            assert risks == pytest.approx(referee.risks(position.state, depth), abs=1e-12)
    seen["due"] += bool(decision.due and verdict.pruned)
    seen["pruned" if verdict.enforceable else options["fallback"]] += bool(verdict.pruned)


def unfinished_game(start, rng):
    game = stumbled(start, rng.randrange(10**6), rng.randrange(6))
    return game.rewound(game.steps - 1) if game.now.over else game


@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_with_what_earlier_steps_made_due(rules):
    seen = Counter()
    for seed in range(250):
        rng = Random(seed)
        start = random_position(seed, width=8) if rules == "paper" else random_classic_position(seed, width=8)
        atoms = ["ate", "near(1)", "near(3)", "moved(N)", "moved(E)", "reversed"] + CLASSIC_ATOMS * (rules == "classic")
        advice, depth = (
            Advice((NO_CONTACT, random_obligation(rng, atoms))),
            rng.randint(1, 3 if seed % 4 == 0 or rules == "paper" else 2),
        )
        check(unfinished_game(start, rng), advice, depth, rng.choice([depth, 10]), random_options(rng), seen)
    assert min(seen[kind] for kind in ("due", "pruned", "longest", "likeliest")) >= 3, seen


@pytest.mark.parametrize("fallback", ["all", "longest", "likeliest"])
def test_where_the_ghosts_close_in(fallback):
    seen = Counter()
    for seed in range(150):
        game = Game.begin(random_position(seed, height=3, width=6, ghosts=3), 0)
        options = {"fallback": fallback, "risk": [0, 0, 0.3][seed % 3]}
        check(game, Advice((NO_CONTACT,)), 1 + seed % 4, 10, options, seen)
    assert seen["pruned"] >= 30 and (seen[fallback] >= 5 or fallback == "all"), seen


@pytest.mark.parametrize("distance", [1, 2, 3, 4])
@pytest.mark.parametrize("beyond", [-1, 0, 1])
def test_a_capsule_at_the_edge_of_the_depth_scares_a_far_ghost(distance, beyond):
    steps = max(1, distance + beyond)
    position = drawn(f"%.P{' ' * (distance - 1)}o{' ' * 20}G%", rules="classic")
    position = ending_in(position, steps)
    settings = preset("both").changed(advice="F scared", horizon=steps, depth=steps, iterations=3, rollouts=3000)
    referee = Referee(Pacman(position.rules), Advice((("F", "scared"),), (frozenset(["scared"]),)), (), steps)
    expected = referee.verdict(position.state, steps, "all")
    assert expected[1] == (steps >= distance)
    for shield in BACKENDS:
        assert decide(position, settings.changed(shield=shield)).verdict[1:3] == expected, shield
    assert bool(agent.sample(position, settings, 1)) == (steps >= distance)


@pytest.mark.parametrize("sampler", ["rejection", "python", "sat"])
def test_rollouts_keep_what_is_due(sampler):
    game = played(drawn("%.   P    .%"), "E")
    formula = "G (moved(E) -> WX WX !moved(W))"
    settings = preset("both").changed(advice=formula, depth=1, sampler=sampler, horizon=2, rollouts=20)
    memory = game_monitor(game.now.rules, settings).read(game.positions).memory
    for iteration in (1, 2):  # one for each first move
        rollouts = rollouts_of(agent.rerun(game.now, settings, 0, formula, memory), iteration)
        assert {steps[0][0].heading for steps, value, _ in rollouts if value is not None} == {"E"}


def test_in_whole_games_the_advice_is_broken_only_where_no_move_could_keep_it_and_that_is_counted():
    advice = Advice((("G", ("&", ("!", "caught"), ("->", "moved(E)", ("WX", ("!", "moved(W)"))))),))
    start, counted = load_layout("small").position("directional", max_steps=60), 0
    world, settings = PacmanWorld("small", start), preset("both").changed(advice=NO_TURN, iterations=20, rollouts=10)
    for seed in range(12):
        record = play_game(world, settings, seed)
        game = record.game(world)
        letters = letters_of(game)
        broken = [step for step in range(game.steps) if not advice.remembered(letters[: step + 1])]
        assert record.violations == len(broken)
        for step in broken:
            before = game.rewound(step)
            assert not decide(before.now, settings, history=before.positions).verdict.enforceable
        counted += len(broken)
    assert counted
