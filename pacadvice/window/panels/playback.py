"""The playback controls: the timeline of a game, the speed, and the switches of the layers."""

import math
import statistics
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from pygame import FRect, Vector2

from pacadvice.agents.review import DecisionSummary
from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.overlay import all_layers
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.icons import icon
from pacadvice.game.game import AnyGame
from pacadvice.views import wording
from pacadvice.window.app.preferences import SPEEDS, Preferences
from pacadvice.worlds.world import AnyWorld, Board

_CHANCE_LABEL = ["Self-taught's", "chance to win"]  # whoever plays
_ROUNDING = 1e-3  # of a value: less is not blown up to the strip's height


@dataclass(frozen=True)
class Timeline:
    """The value over a game, with marks for rewards, pruned moves, traps and mistakes."""

    world: AnyWorld
    game: AnyGame
    last: int  # the furthest step that may be shown
    span: int  # steps across the strip
    summaries: Mapping[int, DecisionSummary]
    mistakes: Collection[int] = ()
    measure: str = "value"  # what the summaries hold

    def gained(self, step: int) -> bool:
        positions = self.game.positions
        return bool(step > 0 and positions[step].score > positions[step - 1].score)

    def events(self, step: int) -> list[str]:
        mark = self.summaries.get(step)
        happened = {
            self.world.vocabulary.gain: self.gained(step),
            "a move forbidden": mark and mark.pruned,
            "no safe move": mark and mark.trapped,
            "a mistake": step in self.mistakes,
        }
        return [name for name, true in happened.items() if true]

    def stops(self) -> list[int]:
        """Returns the steps to which the keys for the marks lead. In a review those are the mistakes."""
        return sorted(self.mistakes) or [step for step in range(self.last + 1) if self.events(step)]


def draw_timeline(gui: Gui, rect: FRect, timeline: Timeline, at: float) -> int | None:
    """Returns the step that the user points to."""
    canvas = gui.canvas
    canvas.fill(rect, theme.PANEL, 8, theme.EDGE)
    by_chance = any(mark.chance is not None for mark in timeline.summaries.values())
    label = _CHANCE_LABEL if by_chance else [timeline.measure]
    left = rect.left + max(canvas.measure(line, theme.SMALL - 1) for line in label) + 16
    pitch = (rect.right - 10 - left) / max(1, timeline.span)
    middle, swing = rect.top + 17, 13
    for number, line in enumerate(label):
        canvas.text(line, (rect.left + 8, middle - 3 + 14 * number), theme.MUTED, theme.SMALL - 1)
    canvas.fill(FRect(left, middle, rect.right - 10 - left, 1), theme.EDGE)
    curve = []
    usual = statistics.median([mark.value for mark in timeline.summaries.values()] or [0])
    values = [mark.value for mark in timeline.summaries.values() if math.isfinite(mark.value)]
    reach = max([_ROUNDING * abs(usual), *(abs(value - usual) for value in values)]) or 1.0
    size = max(4, min(8, pitch * 1.2))
    for step in range(0, timeline.last + 1, math.ceil(1.5 / pitch)):
        x, mark = left + step * pitch, timeline.summaries.get(step)
        if timeline.gained(step):
            canvas.disc((x, rect.bottom - 14), min(2, size / 3), theme.PILL)
        if mark:
            height = (mark.value - usual) / reach
            if known := timeline.world.value_range:  # small differences are spread out, and large ones still fit
                height = math.asinh((mark.value - usual) / known[0]) / math.asinh(known[1] / known[0])
            if mark.chance is not None:
                height = 1 - 2 * math.sqrt(1 - mark.chance)  # small risks are spread out
            if by_chance == (mark.chance is not None):
                curve.append(Vector2(x, middle - swing * max(-1, min(1, height))))
            if mark.trapped or mark.pruned:
                symbol, larger = ("warning", 3) if mark.trapped else ("cross", 0)
                icon(canvas, symbol, (x, rect.bottom - 7), size + larger, theme.PRUNED)
    canvas.path(curve, theme.CHOSEN)
    for step in timeline.mistakes:
        icon(canvas, "diamond", (left + step * pitch, rect.top + 7), 10, theme.TEXT)
    canvas.fill(FRect(left + at * pitch - 1, rect.top + 3, 2, rect.h - 6), theme.TEXT)

    pointed = max(0, min(timeline.last, round((gui.mouse.x - left) / pitch)))
    if gui.hovers(rect):
        value = ""
        if mark := timeline.summaries.get(pointed):
            value = (
                f", {timeline.measure} {timeline.world.format_value(mark.value)}"
                if mark.chance is None
                else f": the Self-taught agent would win {wording.estimate(mark.chance)} from here"
            )
        gui.tip(rect, "\n".join([f"Step {pointed}{value}", *timeline.events(pointed)]), at_once=True)
    return pointed if gui.dragged("timeline", rect) else None


def layer_switches(gui: Gui, row: Strip, preferences: Preferences, board: Board) -> None:
    """Draws a switch for each layer that this board has. Where they do not fit, they lose their labels."""
    layers = {layer: key for layer, key in all_layers().items() if layer.applies(board)}
    labelled = sum(gui.button_width(layer.label, layer.symbol) + theme.GAP / 2 for layer in layers) <= row.rest.w
    for layer, key in layers.items():
        label, hidden = layer.label if labelled else "", layer.name in preferences.hidden_layers
        place, tint = row.take(gui.button_width(label, layer.symbol)), theme.FAINT if hidden else layer.colour
        if gui.button(place, label, layer.tip, key=key, symbol=layer.symbol, tint=tint, flat=hidden):
            gui.defer(preferences.change, hidden_layers=preferences.hidden_layers ^ {layer.name})


def speed_slider(gui: Gui, row: Strip, speed: float, change: Callable[[float], None], unit: str = "steps") -> None:
    index = min(range(len(SPEEDS)), key=lambda i: abs(SPEEDS[i] - speed))
    share = gui.slider("speed", row.take(96), index / (len(SPEEDS) - 1), f"Speed, in {unit} a second  (- and +)")
    gui.canvas.text(f"{speed:g}/s", row.take(36).midleft, theme.MUTED, theme.SMALL)
    index = index + gui.step_between(keys.SLOWER, keys.FASTER) if share is None else round(share * (len(SPEEDS) - 1))
    if (wanted := SPEEDS[max(0, min(len(SPEEDS) - 1, index))]) != speed:
        gui.defer(change, wanted)
