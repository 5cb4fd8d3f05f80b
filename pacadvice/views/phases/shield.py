"""Shield: the question put to the solver, its answer for each move, and the counterexamples on the way."""

import itertools

from pygame import FRect

from pacadvice.agents.symbolic.atoms import is_no_contact
from pacadvice.agents.symbolic.qbf_shield import QbfAnswer, QbfQuery
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.trace import Verdict
from pacadvice.views import wording
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.window.app.worker import Job
from pacadvice.views.phases.text_size import line_height, text_size
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.icons import icon
from pacadvice.worlds.pacman import describe_reply

_LINE = 18
_ODDS = (
    "At the root the expert asks no solver. It works out each move's exact chance of surviving, against the ghosts' "
    "true odds and with his best play, and allows the moves that are about as safe as the safest."
)


def _verdict_text(record: DecisionRecord, verdict: Verdict[str]) -> str:
    lines = [f"Can {record.settings.selection_advice} be kept {wording.duration(verdict.depth)}?"]
    for move in verdict.legal:
        sure = verdict.enforceable and move in verdict.allowed
        odds = (
            wording.percent(verdict.survival[move].chance) if verdict.survival else "surely" if sure else "not surely"
        )
        lines.append(f"{move}: {odds}, so it is forbidden" if move in verdict.pruned else f"{move}: {odds}")
    return "\n".join(lines)


class ShieldPanel:
    """Draws the shield's question at one node. For Pac-Man that is the QBF, with the solver's counterexamples."""

    def __init__(self, *, shows_details: bool = False) -> None:
        self.shows_details = shows_details  # the formula's prefix and size, and every counterexample
        self.move: Move | None = None
        self.pointed: tuple[State, ...] = ()  # the counterexample under the mouse
        self._told: tuple[State, ...] = ()  # the counterexample that is given in words
        self._first = 0
        self._job: Job[QbfQuery] | None = None

    @property
    def is_in_use(self) -> bool:
        return bool(self.move or self.pointed)

    def trail(self, snapshot: SearchSnapshot) -> tuple[State, ...]:
        """The counterexample to draw on the board."""
        line = self.pointed or self._told
        return _with_all_ghosts(line, snapshot.record.trace.nodes[snapshot.path[-1]].state) if line else ()

    def update(self, snapshot: SearchSnapshot, app: AppContext, has_qbf: bool) -> None:
        record, verdict = snapshot.record, snapshot.record.trace.nodes[snapshot.path[-1]].verdict
        if has_qbf and verdict and verdict.backend != "survival":
            self._job = app.workers.now(
                jobs.qbf_query, record.position, record.memory, record.settings, snapshot.states(snapshot.path)
            )
        query = self._job and self._job.result
        self._told = _counterexample(query.answers[self._asked(query)]) if query and not self.shows_details else ()

    def _asked(self, query: QbfQuery) -> Move:
        """The move that the user has picked, or else the one with most to show."""
        unsafe = [move for move, answer in query.answers.items() if not answer.safe]
        unsafe.sort(key=lambda move: not query.answers[move].counterexamples)
        return self.move if self.move and self.move in query.answers else [*unsafe, *query.answers][0]

    def _set_details(self, shown: bool) -> None:
        self.shows_details = shown

    def draw(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot, app: AppContext) -> None:
        record, job, self.pointed = snapshot.record, self._job, ()
        verdict = record.trace.nodes[snapshot.path[-1]].verdict
        assert verdict
        if job is None:
            text = _ODDS if verdict.backend == "survival" else _verdict_text(record, verdict)
            gui.paragraph(text, gui.panel(rect, "SHIELD"), theme.TEXT)
            return
        room = gui.panel(rect, "SHIELD" if verdict.backend == "qbf" else "SHIELD, AS A QBF")
        if not (query := job.result):
            gui.paragraph(job.error or "Putting the question to the solver…", room)
            return
        move = self._asked(query)
        answer = query.answers[move]
        row = Row(gui, FRect(rect.left + 128, rect.top + 4, rect.w - 172, 28), 2)
        for other, reply in query.answers.items():
            place, tint = row.take(24).inflate(0, -6), theme.TEXT if reply.safe else theme.PRUNED
            if gui.button(
                place, tip=f"Ask about {record.world.move_name(other)}", symbol=other, tint=tint, on=other == move
            ):
                self.move, self._first = other, 0
        switch = row.take(64, right=True).inflate(0, -6)
        if gui.button(switch, "Details", "The formula, and all that the solver tried", on=self.shows_details):
            gui.defer(self._set_details, not self.shows_details)
        if not self.shows_details:
            _draw_in_words(gui, room, record, query, move, verdict.backend)
            return
        if gui.button(row.take(76, right=True).inflate(0, -6), "QDIMACS", "Save this formula, for any other solver"):
            gui.defer(app.export, "shield", ".qdimacs", answer.qdimacs)

        advice = record.settings.selection_advice
        aim = "he is not caught" if is_no_contact(advice) else f"{advice} can still hold"
        words = f"After {record.world.move_name(move)}: for all replies of the ghosts, is there a move such that… "
        words += f"{aim} for {wording.count(query.depth, 'step')}?"
        lines = min(2, len(gui.canvas.wrap(words, room.w, theme.SMALL)))
        gui.paragraph(words, FRect(room.topleft, (room.w, lines * _LINE)), theme.TEXT)
        y = room.top + (lines + 0.5) * _LINE + 2
        _draw_prefix(gui, FRect(room.left, y - 9, room.w, _LINE), query)
        self._draw_answer(gui, FRect(room.left, y + 11, room.w, room.bottom - y - 8), query, answer, verdict.backend)

    def _draw_answer(self, gui: Gui, rect: FRect, query: QbfQuery, answer: QbfAnswer, backend: str) -> None:
        canvas, y = gui.canvas, rect.top + _LINE / 2
        verdict = "True: allowed" if answer.safe else "False: unsafe"
        x = rect.left + canvas.text(verdict, (rect.left, y), theme.TEXT if answer.safe else theme.PRUNED, 12, bold=True)
        size = f"{wording.count(query.variables, 'variable')}, {wording.count(query.clauses, 'clause')}"
        canvas.text(f"{size}, {wording.count(answer.refinements, 'refinement')}", (x + 8, y), theme.MUTED, theme.SMALL)
        rows = [_counterexample_text(line) for line in answer.counterexamples]
        if not rows:
            without_any = (
                "The first way that it tried held." if answer.safe else "The clauses rule it out without a search."
            )
            rows = [without_any if query.state.ghosts or not answer.safe else "No ghost can reach him in time."]
        if backend != "qbf":
            rows.append(f"In the search itself, the {wording.shield_title(backend).lower()} gave this answer.")
        fitting = max(1, int(rect.h // _LINE) - 1)
        self._first = max(0, min(len(rows) - fitting, self._first - round(gui.scrolled(rect))))
        for index, text in list(enumerate(rows))[self._first :][:fitting]:
            y += _LINE
            place, real = FRect(rect.left - 4, y - _LINE / 2, rect.w + 8, _LINE), index < len(answer.counterexamples)
            if real and gui.hovers(place):
                canvas.fill(place, theme.RAISED, 4)
                self.pointed = answer.counterexamples[index]
            text = f"Counterexample {index + 1} of {len(answer.counterexamples)}: {text}" if real else text
            if canvas.text(text, (rect.left, y), theme.TEXT if real else theme.MUTED, 12, room=rect.w) > rect.w - 12:
                gui.tip(place, text)


def _counterexample(answer: QbfAnswer) -> tuple[State, ...]:
    """For an unsafe move, the shortest line that ends in a capture, or else the longest."""
    lines = () if answer.safe else answer.counterexamples
    caught = [line for line in lines if line[-1].outcome == "loss"]
    return min(caught, key=len) if caught else max(lines, key=len, default=())


def _with_all_ghosts(line: tuple[State, ...], start: State) -> tuple[State, ...]:
    """The formula has only the ghosts in reach, in an order of its own. The others are put back, and stand still."""
    places = [number for number, ghost in enumerate(start.ghosts) if ghost in line[0].ghosts]
    places.sort(key=lambda number: start.ghosts[number].cell)
    states = []
    for state in line:
        moved = dict(zip(places, state.ghosts, strict=True))
        states.append(state._replace(ghosts=tuple(moved.get(n, ghost) for n, ghost in enumerate(start.ghosts))))
    return tuple(states)


def _draw_in_words(gui: Gui, room: FRect, record: DecisionRecord, query: QbfQuery, move: Move, backend: str) -> None:
    advice, answer, name = record.settings.selection_advice, query.answers[move], record.world.move_name
    aim = "stay free" if is_no_contact(advice) else f"keep {advice}"
    steps = wording.count(query.depth, "step")
    parts = [(f"If he goes {name(move)}, can he {aim} for {steps}, whatever the ghosts do?", theme.TEXT)]
    if answer.safe:
        parts.append(("Yes: he has an answer to every reply.", theme.TREE))
    elif line := _counterexample(answer):
        told = [f"{name(new.heading)}, and {describe_reply(old, new)}" for old, new in itertools.pairwise(line)]
        end = "He is caught." if line[-1].outcome == "loss" else "Then no move is safe."
        parts += [
            ("No. One try, shown on the board:", theme.PRUNED),
            (f"He goes {'. He goes '.join(told)}. {end}", theme.TEXT),
        ]
    else:
        parts.append(("No: the solver rules it out without needing an example.", theme.PRUNED))
    if backend != "qbf":
        parts.append((f"In the search itself, the {wording.shield_title(backend).lower()} said so.", theme.MUTED))
    for size in range(text_size(room), theme.SMALL - 1, -1):
        lines = [(line, colour) for text, colour in parts for line in gui.canvas.wrap(text, room.w, size)]
        if len(lines) * line_height(size) <= room.h:
            break
    for index, (text, colour) in enumerate(lines[: int(room.h // line_height(size))]):
        gui.canvas.text(text, (room.left, room.top + (index + 0.5) * line_height(size)), colour, size, room=room.w)


def _draw_prefix(gui: Gui, rect: FRect, query: QbfQuery) -> None:
    x = rect.left
    for quantifier, bits, size in query.prefix:
        ours = quantifier == "exists"
        text = f"{wording.count(bits, 'bit')} {'his' if ours else 'theirs'}" if bits else wording.count(size, "gate")
        colour = theme.PACMAN if ours else theme.GHOSTS["random"]
        chip = FRect(x, rect.top, gui.canvas.measure(text, theme.SMALL - 1) + 24, rect.h)
        if chip.right > rect.right:
            gui.canvas.text("…", (x, rect.centery), theme.MUTED)
            return
        gui.canvas.fill(chip, theme.RAISED, 4)
        icon(gui.canvas, quantifier, (x + 10, rect.centery), 11, colour)
        gui.canvas.text(text, (x + 19, rect.centery), colour, theme.SMALL - 1)
        gui.tip(chip, f"{'There is' if ours else 'For all'}: {bits} choice bits and {size - bits} gates")
        x = chip.right + 3


def _counterexample_text(line: tuple[State, ...]) -> str:
    steps = []
    for before, after in itertools.pairwise(line):
        replies = "".join(ghost.heading or "-" for ghost in after.ghosts) if before.ghosts != after.ghosts else ""
        steps.append(f"{after.heading}, ghosts {replies}" if replies else str(after.heading))
    return "; ".join(steps) + (": caught" if line[-1].outcome == "loss" else ": no way on")
