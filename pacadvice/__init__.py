"""Monte Carlo tree search guided by symbolic advice.

The names in `__all__` are the public API (docs/your-mdp.md and docs/library.md). The subpackages are internal.
"""

from importlib import import_module

__version__ = "1.0.0"

# Imported on first use, so that `pacadvice --help` does not wait for numba. __init__.pyi lists them too.
_HOMES = {
    "MDP": "planning.mdp",
    "Decision": "search.decision",
    "FormulaError": "solver.temporal",
    "Game": "game.game",
    "InputError": "files.errors",
    "Planner": "library.planner",
    "Position": "game.game",
    "Shield": "library.shield",
    "Trace": "search.trace",
    "decide": "agents.agent",
    "load": "library.model",
    "load_layout": "game.layout",
    "make_env": "gym.make_env",
    "preset": "agents.settings",
    "solve": "library.solution",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pacadvice' has no attribute {name!r}")
    return getattr(import_module(f"pacadvice.{_HOMES[name]}"), name)


import_module("pacadvice.gym.registration").register_with_gymnasium()
