"""The work that is sent to workers: whole games, timed."""

import time
from collections.abc import Callable

from pacadvice.agents.agent import decide, warm_up
from pacadvice.agents.experiments.journal import Record
from pacadvice.agents.settings import MAX_ITERATIONS, Settings
from pacadvice.game.game import Game, Position
from pacadvice.game.summary import Result

_CALIBRATION_GAMES = 5


def play_game(
    start: Position, settings: Settings, seed: int, on_step: Callable[[int], None] | None = None
) -> Record:
    warm_up(start, settings)
    game, seconds, cpu_seconds = Game.begin(start, seed), [], 0.0
    while not game.now.over:
        agent_seed, started = game.agent_seed, time.thread_time()
        decision = decide(game.now, settings, agent_seed)
        cpu_seconds += time.thread_time() - started
        seconds.append(decision.seconds)
        game = game.play(decision.move)
        if on_step:
            on_step(game.steps)
    moves = "".join(position.state.heading or "" for position in game.positions[1:])
    return Record(seed, Result.of(game), moves, sum(seconds), cpu_seconds, max(seconds))


def calibrate(start: Position, settings: Settings, rival: Settings) -> int:
    """The iterations at which `settings` thinks as long as `rival`, in the positions of the rival's games."""
    warm_up(start, settings)
    warm_up(start, rival)
    ours = theirs = 0.0
    for seed in range(_CALIBRATION_GAMES):
        game = Game.begin(start, -1 - seed)
        while not game.now.over:
            decision = decide(game.now, rival, game.agent_seed)
            theirs += decision.seconds
            ours += decide(game.now, settings, game.agent_seed).seconds
            game = game.play(decision.move)
    return max(1, min(MAX_ITERATIONS, round(settings.iterations * theirs / ours)))
