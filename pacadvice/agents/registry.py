"""The built-in agents, by name. To add one, see examples/extending/forward.py.

This module imports nothing, so `--help` can list the agents at once. `settings.definition` loads an agent's module.
"""

DEFAULT_AGENT = "both"

# Each name's `AgentDefinition`, as "module:attribute" under pacadvice.agents. Menus use this order: the weakest first.
AGENTS = {
    "plain": "paper:PLAIN",
    "selection": "paper:SELECTION",
    "simulation": "paper:SIMULATION",
    "both": "paper:BOTH",
    "solvers": "paper:SOLVERS",
    "expert": "expert:EXPERT",
    "learned": "learned:LEARNED",
}
