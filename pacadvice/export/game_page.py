"""The page of a game, a decision, a lesson or a review."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from pacadvice.agents import review as reviewing
from pacadvice.drawing.board.choosing import painter_of
from pacadvice.drawing.board.overlay import all_layers
from pacadvice.drawing.theme import ThemeName
from pacadvice.experiments.choices import count_choices
from pacadvice.export.addresses import address, escaped
from pacadvice.export.document import Hyperlink, document
from pacadvice.export.page import Addresses, LayerSwitch, Link, Page, Track
from pacadvice.export.phase_frames import NOTHING_HIDDEN, add_slow_motion
from pacadvice.export.why_not_frames import add_refutation
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.records.replay import Replay
from pacadvice.search.strategy import Strategy
from pacadvice.solver.cnf import TooLargeError
from pacadvice.views import analysis, comparison, why_not
from pacadvice.views import review as reviews
from pacadvice.views.blocks import Panel
from pacadvice.views.board import HIDDEN_AT_FIRST
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.views.game import PlayedGame, is_own_agents
from pacadvice.views.lessons.lesson import Lesson
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot, phase_named
from pacadvice.views.view import Caption, Side, View
from pacadvice.views.why_not import Refutation
from pacadvice.workers.processes import cores

MOST_STEPS = 400

_STEP_MS = 400
_MARKED = 3  # decisions that can be gone through, beside the chosen one
_MARKED_ITERATIONS, _CHOSEN_ITERATIONS, _LONE_ITERATIONS = 5, 15, 100  # with their phases; the last without a game
_LESSON_ITERATIONS = 10
_MOST_FORBIDDEN = 4  # moves that are explained at one step
_MOST_CONTRASTS = 8  # allowed moves that can be set against the chosen one
_KEYS = "Keys: the left and right arrows step, Space plays, Enter takes the highlighted button, and Esc goes back."


@dataclass(frozen=True, eq=False)
class PageRequest:
    """All that a page is made from, as a value that can be sent to a worker."""

    setup: Setup
    replay: Replay[Any]
    steps: range
    chosen: int | None = None  # the step that it opens on; by default the first, or in a review the decisive one
    view: ViewChoice = FINISHED_SEARCH  # of that step
    theme: ThemeName = "dark"
    review: bool = False
    iterations: int | None = None  # of its slow motion; by default as many as suit the page
    hidden: frozenset[str] | None = None  # the layers that are off at first
    title: str | None = None  # by default it names the world, the seed and the players
    text: str = ""
    links: Sequence[Hyperlink] = ()

    @classmethod
    def of_lesson(cls, lesson: Lesson, theme_name: ThemeName = "dark") -> "PageRequest":
        setup = lesson.scene.setup
        request = cls(setup, Replay(setup.game(), lesson.title), range(1), 0, lesson.view, theme_name)
        return replace(request, iterations=_LESSON_ITERATIONS, title=lesson.title, text=lesson.summary)


def page_html(on_step: Callable[[int], None], request: PageRequest) -> str:
    """Raises InputError. `on_step` is told the number of steps that are done."""
    if len(request.steps) > MOST_STEPS + 1:
        too_long = f"a page holds up to {MOST_STEPS} steps, and this game has more"
        raise InputError(f"{too_long}: give --steps {MOST_STEPS}, and --step for the first of them")
    replay, review = request.replay, None
    if request.review:
        review = reviewing.review(replay.game, max(0, replay.took_over_at), lambda _: None, cores())
    game = PlayedGame(request.setup, replay, review)
    page = _PageBuilder(game, request).build(on_step)
    return document(page, game.title if request.title is None else request.title, request.text, request.links)


class _PageBuilder:
    """Chooses the views of a game that a page holds, and links them."""

    def __init__(self, game: PlayedGame, request: PageRequest) -> None:
        self._game, self._request, self._world = game, request, game.world
        self._page, self._painter = Page(request.theme), painter_of(game.world)
        self._is_one_decision = len(request.steps) == 1
        self._chosen = request.steps[0] if request.chosen is None else request.chosen
        if (
            request.chosen is None
            and game.review
            and game.review.decisive
            and game.review.decisive.step in request.steps
        ):
            self._chosen = game.review.decisive.step

    def build(self, on_step: Callable[[int], None]) -> Page:
        page, request, game, notable = self._page, self._request, self._game, []
        self._check_the_view()
        for done, step in enumerate(request.steps, 1):
            self._add_step(step)
            if (record := game.record(step)) and record.decision.verdict.pruned:
                notable.append(step)
            on_step(done)
        if game.review:
            notable = [grade.step for grade in game.review.mistakes if grade.step in request.steps]
        page.tracks.append(Track(list(map(address, request.steps)), _STEP_MS, list(map(request.steps.index, notable))))
        if game.review or not is_own_agents(game.replay) or request.view.iteration:
            self._add_slow_motions([step for step in notable if step != self._chosen])
        page.start, page.keys = self._add_the_view(), _KEYS
        self._add_layers()
        return page

    def _check_the_view(self) -> None:
        view, record = self._request.view, self._game.record(self._chosen)
        if view != FINISHED_SEARCH and not record:
            raise InputError(f"--step: the game is over at step {self._chosen}, so there is no decision to show")
        if record and view.iteration:
            phase_named(record, view.iteration, view.phase)

    # Steps and their forbidden moves.

    def _add_step(self, step: int) -> None:
        game, home = self._game, address(step)
        links = self._add_why_nots(step, record, home, home) if (record := game.record(step)) else []
        view = game.view(step, NOTHING_HIDDEN)
        contrasts = self._contrasts(step, record) if record and view.sides[0].board.values else {}
        refutations = self._addresses(links)

        def address_of(choice: ViewChoice) -> str | None:
            return contrasts.get(choice) or refutations(choice) or contrasts.get(ViewChoice(focus=choice.why_not))

        self._page.add(home, view, self._painter, game.status(step), links, [address_of])
        back = [Link("Back to the search", home, "back")]
        for choice, at in contrasts.items():
            shown = game.contrast(step, view, choice)
            self._page.add(at, shown, self._painter, game.status(step), back, [address_of]).beside = home

    def _contrasts(self, step: int, record: DecisionRecord) -> dict[ViewChoice, str]:
        """Returns the address of each view that sets an allowed move against the chosen one."""
        decision = record.decision
        moves = sorted(decision.causes, key=lambda move: -decision.values[move])[:_MOST_CONTRASTS]
        found = {
            ViewChoice(focus=move): address(step, ViewChoice(why_not=move))
            for move in moves
            if not record.text.refutes(move)
        }
        for choice, at in list(found.items()) if decision.route else ():
            found[replace(choice, cause="route")] = f"{at}&cause=route"
        return found

    def _addresses(self, why_nots: list[Link]) -> Addresses:
        def address_of(choice: ViewChoice) -> str | None:
            if choice.step is not None:  # a mistake is first shown where it was made
                return address(choice.step) if choice.step in self._request.steps else None
            return next((link.to for link in why_nots if link.move == choice.why_not), None)

        return address_of

    def _add_why_nots(self, step: int, record: DecisionRecord, home: str, prefix: str) -> list[Link]:
        links = []
        for move, strategy in self._strategies(step, record).items():
            first = f"{prefix}&why-not={escaped(move)}"
            add_refutation(self._page, self._painter, self._game, step, Refutation.start(record, strategy), home, first)
            label = why_not.title(record, move) if record.text.refutes(move) else "How it goes wrong"
            links.append(Link(label, first, "forbidden", move))
        return links

    def _strategies(self, step: int, record: DecisionRecord) -> dict[str, Strategy]:
        """Returns chance's strategy against each forbidden move, and against the mistake that was made here."""
        found, review, asked = dict[str, Strategy](), self._game.review, self._request.view.why_not
        grade = reviews.grade_at(review, step) if review and record.settings == self._game.settings else None
        is_unexplained = grade and grade.severity and not record.text.refutes(grade.played)
        if (
            grade
            and is_unexplained
            and (plan := reviewing.forced_capture(cast(Position, record.position), grade.played))
        ):
            found[grade.played] = plan
        moves = why_not.refuted_moves(record)[:_MOST_FORBIDDEN]
        named = why_not.named_move(record, asked) if asked and step == self._chosen else None
        for move in dict.fromkeys([*moves, named] if named and record.text.refutes(named) else moves):
            try:
                found[move] = self._world.explain(record.position, record.memory, record.settings, move)
            except TooLargeError:
                if move == named:
                    raise
        return found

    # Other views of a step.

    def _add_slow_motions(self, notable: list[int]) -> None:
        page, request = self._page, self._request
        iterations = dict.fromkeys(notable[:: max(1, len(notable) // _MARKED)][:_MARKED], _MARKED_ITERATIONS)
        iterations[self._chosen] = request.iterations or (
            _LONE_ITERATIONS if self._is_one_decision else _CHOSEN_ITERATIONS
        )
        for step, count in sorted(iterations.items()):
            back = Link("The result" if self._is_one_decision else "Back to the game", address(step), "back")
            also = request.view.iteration if step == self._chosen else None
            if first := add_slow_motion(page, self._painter, self._game, step, count, also, back):
                page.frames[address(step)].links.append(Link("Slow motion", first, "main"))
                page.jumps += [] if self._is_one_decision else [Link(f"Step {step}", first)]
        page.jumps_title = "Decisions in slow motion"

    def _add_the_view(self) -> str:
        """Returns the address that the page opens on."""
        game, step, view = self._game, self._chosen, self._request.view
        at, home, record = address(step, view), address(step), game.record(step)
        if record and view.why_not:
            at = address(step, ViewChoice(why_not=why_not.named_move(record, view.why_not)))
            if at not in self._page.frames:
                raise InputError(f"--why-not: the shield allows {view.why_not!r}, and this page has no causes for it")
            return at
        back = Link("The search alone", home, "back")
        if record and view.compare:
            self._add_comparison(at, record, back)
            self._page.frames[home].links.insert(0, Link("Compare", at))
        elif record and view.think_longer:
            search, side = analysis.longer_search(record), game.side(step, record, NOTHING_HIDDEN)
            shown = View(search.caption(), (Side(side.board, (search.panel(),)),))
            self._page.add(at, shown, self._painter, game.status(step), [back])
            self._page.frames[home].links.insert(0, Link("Think longer", at))
        return at

    def _add_comparison(self, at: str, first: DecisionRecord, back: Link) -> None:
        game, step, view = self._game, self._chosen, self._request.view
        second = game.record(step, view.compare)
        assert second
        records, seeds = (first, second), range(game.game.seed, game.game.seed + comparison.SEEDS)
        agents = tuple((record.settings, record.memory) for record in records)
        counts = count_choices(self._world, first.position, agents, seeds, lambda _: None)
        sides, why_nots = [], []
        for index, record in enumerate(records):
            side = game.side(step, record, NOTHING_HIDDEN)
            if view.iteration:
                snapshot = SearchSnapshot.reaching(record, phase_named(first, view.iteration, view.phase))
                side = (
                    side
                    if snapshot.phase is None
                    else analysis.close_up_of(snapshot).view(game.history(step), NOTHING_HIDDEN).sides[0]
                )
            title = comparison.side_title(self._world, record.settings, records[1 - index].settings)
            tally = Panel.saying("Its choices", f"{comparison.counts_text(self._world, counts[index])}.", "plain")
            sides.append(side._replace(name=title, panels=(*side.panels, tally)))
            why_nots.append(self._add_why_nots(step, record, at, f"{at}&side={index}"))
        links = {link.label: link for own in reversed(why_nots) for link in own}
        shown = View(Caption(comparison.verdict(first, second)), tuple(sides))
        self._page.add(
            at, shown, self._painter, game.status(step), [*links.values(), back], list(map(self._addresses, why_nots))
        )

    def _add_layers(self) -> None:
        board, hidden = self._world.board, HIDDEN_AT_FIRST if self._request.hidden is None else self._request.hidden
        is_searched = not (self._game.review or is_own_agents(self._game.replay))
        for layer in all_layers():
            if board and layer.applies(board) and is_searched:
                icon = self._page.icon(layer.symbol, layer.colour)
                self._page.layers.append(
                    LayerSwitch(layer.name, layer.label, layer.tip, icon, layer.name not in hidden)
                )
