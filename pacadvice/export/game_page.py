"""The frames of a game, a decision or a review, drawn by the inspector's own modes."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast
from urllib.parse import quote

from pacadvice.agents.review import Grade, forced_capture
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.game.maze import STAY
from pacadvice.search.strategy import Strategy, StrategyMove
from pacadvice.solver.cnf import TooLargeError
from pacadvice.views import wording
from pacadvice.views.choice import FINISHED_SEARCH, Part, ViewChoice
from pacadvice.views.snapshot import DecisionRecord, Phase, phases_of
from pacadvice.drawing.board.overlay import all_layers
from pacadvice.drawing.board.painter import BoardPainter
from pacadvice.window.saving.figure import draw_part
from pacadvice.window.saving.off_screen import OffScreenInspector
from pacadvice.export.page import Frame, LayerSwitch, Link, Page, Side, Spot, Track
from pacadvice.window.inspector.modes.chosen import PHASES
from pacadvice.window.inspector.modes.compare import CompareMode
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.modes.review import ReviewMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.modes.why_not import WhyNotMode, most_stubborn
from pacadvice.drawing.theme import ThemeName

MOST_STEPS = 400

_WIDTH = 380  # of a panel, in points: about a phone's width, so that its text is not shrunk much there
_CELL = 32
_STEP_MS, _PHASE_MS = 400, 1500
_MARKED = 3  # decisions that can be gone through, beside the chosen one
_MARKED_ITERATIONS, _CHOSEN_ITERATIONS, _LONE_ITERATIONS = 5, 15, 100  # with their phases; the last without a game
_MOST_ESCAPES = 24  # frames for one forbidden move, past which only the longest resistance goes on
_MOST_FORBIDDEN = 4  # moves that are explained at one step
_PHASE_NAMES = {phase: name for name, phase in PHASES.items()}


@dataclass(frozen=True)
class PageChoice:
    """What a page holds."""

    steps: range
    chosen: int  # the step that it opens on
    view: ViewChoice = FINISHED_SEARCH  # of that step
    theme: ThemeName = "dark"
    iterations: int | None = None  # of its slow motion; by default as many as suit the page


def game_page(
    inspector: OffScreenInspector, choice: PageChoice, on_step: Callable[[int], None] = lambda _: None
) -> Page:
    """Raises InputError. `on_step` is told the number of steps that are done."""
    if len(choice.steps) > MOST_STEPS + 1:
        too_long = f"a page holds up to {MOST_STEPS} steps, and this game has more"
        raise InputError(f"{too_long}: give --steps {MOST_STEPS}, and --step for the first of them")
    return _PageBuilder(inspector, choice).build(on_step)


def _step_address(step: int) -> str:
    return f"step={step}"


class _PageBuilder:
    """Moves an inspector through a game, and keeps what it shows as the frames of a page."""

    def __init__(self, inspector: OffScreenInspector, choice: PageChoice) -> None:
        self._inspector, self._state, self._choice = inspector, inspector.state, choice
        self._world, self._page = inspector.state.world, Page(choice.theme)
        self._is_one_decision = len(choice.steps) == 1
        self._slow_motions: dict[int, str] = {}  # the first address of each, by step

    def build(self, on_step: Callable[[int], None]) -> Page:
        page, choice, notable = self._page, self._choice, []
        page.start = _step_address(choice.chosen)
        for done, step in enumerate(choice.steps, 1):
            self._add_step(step)
            if self._state.record and self._state.record.decision.verdict.pruned:
                notable.append(step)
            on_step(done)
        mistakes = [grade for grade in self._mistakes if grade.step in choice.steps]
        notable = [grade.step for grade in mistakes] if isinstance(self._inspector.home, ReviewMode) else notable
        marks = [choice.steps.index(step) for step in notable]
        page.tracks.insert(0, Track(list(map(_step_address, choice.steps)), _STEP_MS, marks))

        others = [step for step in notable if step != choice.chosen]
        marked = others[:: max(1, len(others) // _MARKED)][:_MARKED]
        for step in marked:
            self._add_slow_motion(step, _MARKED_ITERATIONS)
        iterations = choice.iterations or (_LONE_ITERATIONS if self._is_one_decision else _CHOSEN_ITERATIONS)
        self._add_slow_motion(choice.chosen, iterations, choice.view.iteration)
        self._open_on_the_view()
        self._add_jumps(mistakes)
        self._add_layers()
        return page

    # Steps.

    def _add_step(self, step: int) -> None:
        self._inspector.seek(step)
        mode, address = self._inspector.home, _step_address(step)
        frame = self._page.frames[address] = self._frame(mode, ["moves", "tree"])
        if record := self._state.record:
            frame.links = list(self._why_nots(record, address, self._player(mode)))
            if isinstance(mode, ReviewMode):
                frame.links = [*self._consequences(record, address), *frame.links]

    def _frame(self, mode: InspectorMode, panels: Sequence[Part]) -> Frame:
        caption, state = mode.caption(), self._state
        status = "   ".join(f"{name.capitalize()} {text}" for name, text in self._world.status(state.position).items())
        return Frame(caption.text, [self._side(mode, panels)], status, caption.banner)

    def _side(self, mode: InspectorMode, panels: Sequence[Part], title: str = "") -> Side:
        page, view = self._page, mode.inspector.painter
        board = draw_part(mode, "board", page.medium, view.whole_size(mode.inspector.position.state, _CELL, _WIDTH))
        sizes = {"moves": mode.part_size("moves")[1], "tree": 230, "panel": 230}
        drawn = [draw_part(mode, part, page.medium, (_WIDTH, sizes[part])).drawing() for part in panels]
        return Side(page.add_picture(board.drawing()), list(map(page.add_picture, drawn)), title, self._player(mode))

    @staticmethod
    def _player(mode: InspectorMode) -> tuple[float, float, float] | None:
        view = mode.inspector.painter
        if not (isinstance(view, BoardPainter) and view.geometry):
            return None
        x, y = view.geometry.centre(view.player_point(mode.board_state()))
        return x, y, view.geometry.size

    def _spot(self, player: tuple[float, float, float] | None, move: str) -> Spot | None:
        direction = self._world.board and self._world.board.direction(move)
        return Spot(player[0], player[1], direction) if player and direction else None

    # Forbidden moves.

    def _why_nots(
        self, record: DecisionRecord, home: str, player: tuple[float, float, float] | None, side: str = ""
    ) -> Iterator[Link]:
        for move in [move for move in record.decision.verdict.legal if record.text.refutes(move)][:_MOST_FORBIDDEN]:
            try:
                strategy = self._world.explain(record.position, record.memory, record.settings, move)
            except TooLargeError:
                continue
            address = self._add_strategy(WhyNot(record, move, strategy), strategy, home, f"{home}&{side}why-not=")
            label = f"Why not {self._world.move_name(move)}?"
            yield Link(label, address, "forbidden", self._spot(player, move))

    def _add_strategy(self, question: WhyNot, strategy: Strategy, home: str, prefix: str) -> str:
        """Adds a frame for each line of escape, and returns the address of the first."""

        def address(line: Sequence[StrategyMove]) -> str:
            return prefix + ",".join(quote(str(step.move), safe="") for step in line)

        mode, waiting, room = WhyNotMode(self._state, question), deque([[strategy.line]]), _MOST_ESCAPES
        while waiting:
            line = waiting.popleft()
            answers = line[-1].replies[0].answers
            kept = list(answers) if len(answers) <= max(1, room) else [most_stubborn(answers)]
            room -= len(kept)
            mode.show_line(line, kept)
            frame = self._page.frames[address(line)] = self._frame(mode, ["panel"])
            if answers:
                frame.caption = f"{mode.question} Try an escape." if len(line) == 1 else "Try another move."
                frame.caption += " This page holds only the longest." if len(kept) < len(answers) else ""
                frame.next = address([*line, most_stubborn(answers)])
            elif len(line) == 1:
                frame.caption = f"Why not {self._world.move_name(question.move)}? {frame.caption}"
            frame.previous = address(line[:-1]) if len(line) > 1 else home
            for answer in kept:
                name = "stay put" if answer.move == STAY else self._world.move_name(answer.move)
                spot = self._spot(frame.sides[0].player, answer.move)
                frame.links.append(Link(f"Try {name}", address([*line, answer]), "move", spot))
                waiting.append([*line, answer])
            if len(line) > 1:
                frame.links.append(Link("Take it back", frame.previous))
            frame.links.append(Link("Back to the search", home, "back"))
        return address([strategy.line])

    # The review.

    @property
    def _mistakes(self) -> Sequence[Grade]:
        home = self._inspector.home
        return home.review.mistakes if isinstance(home, ReviewMode) and home.review else ()

    def _consequences(self, record: DecisionRecord, home: str) -> Iterator[Link]:
        for grade in self._mistakes:
            if grade.step == self._state.step and not record.text.refutes(grade.played):
                strategy = forced_capture(cast(Position, record.position), grade.played)
                if strategy:
                    question = WhyNot(record, grade.played, strategy)
                    yield Link("How it goes wrong", self._add_strategy(question, strategy, home, f"{home}&why-not="))

    # Slow motion.

    def _add_slow_motion(self, step: int, iterations: int, also: int | None = None) -> None:
        """Adds the phases of the first iterations, and of one more that is asked for."""
        self._inspector.seek(step)
        if not (record := self._state.record):
            return
        mode, home, addresses = SlowMotionMode(self._state), _step_address(step), []
        for index, (iteration, phase) in enumerate(phases_of(record)):
            if iteration > iterations and iteration != also:
                continue
            mode.clock.stop_at(index)
            self._inspector.update(mode)
            for node in range(self._choices(record, iteration) if phase == Phase.SELECT else 1):
                mode.select.pinned = node if phase == Phase.SELECT else None
                frame = self._frame(mode, ["panel", "tree"])
                frame.status = (
                    f"Step {step}   Iteration {iteration} of {record.decision.iterations:,}: {_PHASE_NAMES[phase]}"
                )
                frame.links = [Link("Back to the game" if not self._is_one_decision else "The result", home, "back")]
                address = f"{home}&iteration={iteration}&phase={_PHASE_NAMES[phase]}"
                addresses.append(f"{address}&node={node}" if node else address)
                self._page.frames[addresses[-1]] = frame
        if iterations < record.decision.iterations:
            self._page.frames[addresses[-1]].caption += " The page leaves out the later iterations."
        self._page.tracks.append(Track(addresses, _PHASE_MS))
        self._slow_motions[step] = addresses[0]
        self._page.frames[home].links.append(Link("Slow motion", addresses[0], "main"))

    @staticmethod
    def _choices(record: DecisionRecord, iteration: int) -> int:
        return len(record.trace.path(record.trace.iterations[iteration - 1].leaf)) - 1

    # The rest.

    def _open_on_the_view(self) -> None:
        view, page, home = self._choice.view, self._page, _step_address(self._choice.chosen)
        self._inspector.seek(self._choice.chosen)
        mode = self._inspector.open(view)  # which refuses a view that the decision does not have
        if isinstance(mode, WhyNotMode):
            page.start = f"{home}&why-not={quote(mode.move, safe='')}"
        elif isinstance(mode, SlowMotionMode):
            page.start = f"{home}&iteration={view.iteration}&phase={view.phase}"
        elif isinstance(mode, CompareMode):
            page.start = self._add_view("compare", "Compare", self._comparison(mode, f"{home}&view=compare"))
        elif view.think_longer:
            page.start = self._add_view("think-longer", "Think longer", self._frame(mode, ["panel", "moves"]))

    def _add_view(self, name: str, label: str, frame: Frame) -> str:
        home = _step_address(self._choice.chosen)
        frame.links.append(Link("Back to the search", home, "back"))
        self._page.frames[address := f"{home}&view={name}"] = frame
        self._page.frames[home].links.append(Link(label, address))
        return address

    def _comparison(self, mode: CompareMode, home: str) -> Frame:
        panels: list[Part] = ["panel", "tree"] if mode.clock else ["moves", "tree"]
        sides = [self._side(side, panels, mode.heading(index)) for index, side in enumerate(mode.sides)]
        links: dict[str, Link] = {}
        for index, side in reversed(list(enumerate(mode.sides))):
            if record := side.inspector.record:
                links |= {link.label: link for link in self._why_nots(record, home, None, f"side={index}&")}
        return Frame(mode.verdict(), sides, links=list(links.values()))

    def _add_jumps(self, mistakes: Sequence[Grade]) -> None:
        page, name = self._page, self._world.move_name
        if mistakes:
            page.jumps_title = "Mistakes"
            for grade in mistakes:
                label = f"Step {grade.step}: {name(grade.played)}, not {name(grade.best)} ({wording.cost(grade)})"
                page.jumps.append(Link(label, _step_address(grade.step)))
        elif not self._is_one_decision:
            page.jumps_title = "Decisions in slow motion"
            page.jumps = [Link(f"Step {step}", address) for step, address in sorted(self._slow_motions.items())]

    def _add_layers(self) -> None:
        board: Any = self._world.board
        for layer in all_layers() if board else ():
            if layer.applies(board):
                icon, is_on = self._page.icon(layer.symbol, layer.colour), layer.name not in self._inspector.hidden
                self._page.layers.append(LayerSwitch(layer.name, layer.label, layer.tip, icon, is_on))
