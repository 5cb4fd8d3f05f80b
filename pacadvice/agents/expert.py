"""The expert: the paper's agent, allowed at the root only the moves that are about as likely to survive as the best."""

from dataclasses import replace

from pacadvice.agents.paper import BOTH, PaperAgent, RootVerdict
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, AgentDefinition
from pacadvice.agents.survival import Risk
from pacadvice.agents.symbolic.atoms import NO_CONTACT, is_no_contact
from pacadvice.agents.symbolic.steps import RelevantReplies
from pacadvice.game.maze import Move
from pacadvice.search.advice import NO_LIMIT
from pacadvice.search.selection import allow_all
from pacadvice.search.strategy import Strategy, StrategyBuilder
from pacadvice.search.trace import Odds, Verdict
from pacadvice.solver.automaton import START

CLASSIC_WORK_FACTOR = 5  # a position under the classic rules counts for so many: it has more moves, and timers
_DETOUR_FACTOR = 1.15  # the steps that Pac-Man is expected to take for each step of his route


class ExpertAgent(PaperAgent):
    """Allows at the root only the moves whose risk is within a margin of the lowest."""

    version = 1

    def check_root(self) -> RootVerdict:
        if is_no_contact(self.settings.selection_advice):  # the odds of survival subsume this shield
            return RootVerdict(allow_all(self.context.position.moves), self.tree_shield)
        return super().check_root()

    def restrict(self, verdict: Verdict[Move]) -> Verdict[Move]:
        legal, candidates, enforceable, *_ = verdict
        margin = self._margin()
        risks = self._risks(candidates, margin)
        least = min(risks[move].chance for move in candidates)
        allowed = tuple(move for move in candidates if risks[move].chance <= least + margin)
        odds = {move: Odds(max(0.0, 1 - chance), depth) for move, (chance, depth) in risks.items()}
        depth = max(risk.depth for risk in risks.values())
        return Verdict(legal, allowed, enforceable and least < 1 - 1e-9, self.context.survival.name, depth, odds)

    def explain(self, move: Move) -> Strategy:
        verdict = self.verdict
        if move in verdict.allowed or move in self.shield_at_root.verdict.pruned:
            return super().explain(move)
        return self.explain_survival(move, verdict.depth)

    def explain_survival(self, move: Move, depth: int | None) -> Strategy:
        """The strategy for or against surviving so many steps after a move, whatever the advice and the limit."""
        context = self.context
        advice = context.advice(NO_CONTACT)
        shield = replace(context.shield(advice, context.survival, context.survival), steps_left=NO_LIMIT)
        return StrategyBuilder(shield, RelevantReplies(context.rules, advice)).explain(
            context.state, START, move, depth
        )

    def _risks(self, candidates: tuple[Move, ...], margin: float) -> dict[Move, Risk]:
        settings, state, steps_left = self.settings, self.context.state, self.context.steps_left
        if settings.survival_depth:
            return self.context.survival.fixed_risks(state, min(settings.survival_depth, steps_left))
        limit = min(MAX_SURVIVAL_DEPTH, steps_left)
        work = settings.survival_work // (CLASSIC_WORK_FACTOR if self.context.rules.name == "classic" else 1)
        return self.context.survival.deepest_risks(state, candidates, margin, work, limit)

    def _margin(self) -> float:
        """The extra risk that is worth taking to make progress. Waiting is risky too, four times more when chased."""
        context, settings = self.context, self.settings
        chased = any(kind != "random" for kind in context.rules.kinds)
        margin = settings.risk_margin * (4 if chased else 1)
        # A draw is no win either, so more is risked as time runs short, unless it has run out already.
        step, route = context.position.step, context.tables.route.length
        lateness = (step + _DETOUR_FACTOR * route) / context.rules.max_steps if route <= context.steps_left else 0.0
        return margin + settings.late_risk_margin * lateness**12


EXPERT = AgentDefinition(
    agent_class=ExpertAgent,
    preset=BOTH.preset.changed(survival=True, shield="compiled", iterations=60, rollouts=30),
    title="Expert",
    summary="exact odds of survival",
    difficulty="very hard",
)
