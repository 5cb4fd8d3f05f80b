"""An agent that does not turn back while many pills are left, unless the shield allows nothing else.

Copy this file to pacadvice/agents/, and add this line to `AGENTS` in pacadvice/agents/registry.py:

    "forward": "forward:FORWARD",

The key is the name for `--agent`. The agent is then in `bench`, the window's menus and the scoreboard. Override
`restrict` to narrow the moves at the root, as expert.py does, or `simulator` and `search` to value the leaves in
another way, as learned.py does. A new setting gets no option of its own: give it in a `--config` file. The window
imports this module for its menu, so hot loops belong in agents/kernels/.
"""

from pydantic import Field

from pacadvice.agents.paper import PaperAgent
from pacadvice.agents.settings import AgentDefinition, Settings
from pacadvice.game.maze import OPPOSITE, Move
from pacadvice.search.trace import Verdict


class ForwardSettings(Settings):
    last_pills: int = Field(default=3, ge=0)  # with this many pills left, or fewer, it may turn back


class ForwardAgent(PaperAgent):
    version = 1  # raise it whenever the same settings and seed could give another move
    settings: ForwardSettings

    def restrict(self, verdict: Verdict[Move]) -> Verdict[Move]:
        state = self.context.state
        forward = tuple(move for move in verdict.allowed if move != OPPOSITE[state.heading])
        if forward and len(state.pills) > self.settings.last_pills:
            return verdict._replace(allowed=forward)
        return verdict


FORWARD = AgentDefinition(
    agent_class=ForwardAgent,
    preset=ForwardSettings(selection_advice="G !caught", simulation_advice="G !caught", iterations=50),
    title="Forward",
    summary="does not turn back",
    difficulty="medium",
)
