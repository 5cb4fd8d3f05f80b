# The public names for type checkers. In __init__.py these imports would tie every layer to the top one.
from pacadvice.agents.agent import decide as decide
from pacadvice.agents.settings import preset as preset
from pacadvice.files.errors import InputError as InputError
from pacadvice.game.game import Game as Game
from pacadvice.game.game import Position as Position
from pacadvice.game.layout import load_layout as load_layout
from pacadvice.gym.make_env import make_env as make_env
from pacadvice.library.model import load as load
from pacadvice.library.planner import Planner as Planner
from pacadvice.library.shield import Shield as Shield
from pacadvice.library.solution import solve as solve
from pacadvice.planning.mdp import MDP as MDP
from pacadvice.search.decision import Decision as Decision
from pacadvice.search.trace import Trace as Trace
from pacadvice.solver.temporal import FormulaError as FormulaError

__version__: str
