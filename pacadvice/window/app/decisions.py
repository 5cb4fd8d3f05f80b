"""Decisions that a worker makes for the window."""

from typing import Any

from pacadvice.game.game import WorldPosition
from pacadvice.search.decision import Decision
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.window.app import jobs
from pacadvice.window.app.worker import Job
from pacadvice.window.app.worker_pool import WorkerPool
from pacadvice.worlds.world import AgentConfig, AnyWorld


def request_decision(
    workers: WorkerPool, world: AnyWorld, position: WorldPosition, memory: int, settings: AgentConfig, game_seed: int
) -> tuple[Job[Decision[Any, Any]], DecisionRecord | None]:
    """Asks a worker for a decision. Returns the job, and its record once it is done."""
    seed = position.agent_seed(game_seed)
    job = workers.now(jobs.decide, world, position, memory, settings, seed, weight=max(100, settings.iterations))
    return job, DecisionRecord(job.serial, world, position, memory, settings, seed, job.result) if job.result else None
