"""Every key of the window. The list that `?` shows is made from this."""

import sys
from dataclasses import dataclass

import pygame

from pacadvice.drawing.input_state import KeyPress

_WASD = (pygame.KSCAN_W, pygame.KSCAN_A, pygame.KSCAN_S, pygame.KSCAN_D)


@dataclass(frozen=True)
class Key:
    """A key binding: how it is recognised, and how the help describes it."""

    name: str
    meaning: str
    codes: tuple[int, ...] = ()
    typed: str = ""  # letters and signs go by what is typed, as their places differ between keyboards
    repeats: bool = False
    place: int = 0  # a scan code. WASD are a shape under the hand, whatever is printed on them
    pad: str = ""  # the gamepad's button

    def matches(self, press: KeyPress) -> bool:
        if press.pad:
            return press.pad == self.pad
        if self.place and press.place in _WASD:
            return press.place == self.place
        return press.code in self.codes or (press.typed != "" and press.typed in self.typed)


def _letter(letter: str, meaning: str, pad: str = "") -> Key:
    return Key(letter.upper(), meaning, typed=letter, pad=pad)


UP = Key("Up or W", "North", (pygame.K_UP,), "w", place=pygame.KSCAN_W, pad="up")
DOWN = Key("Down or S", "South", (pygame.K_DOWN,), "s", place=pygame.KSCAN_S, pad="down")
RIGHT = Key("Right or D", "East", (pygame.K_RIGHT,), "d", place=pygame.KSCAN_D, pad="right")
LEFT = Key("Left or A", "West", (pygame.K_LEFT,), "a", place=pygame.KSCAN_A, pad="left")
STAY = _letter("x", "Stand still (classic rules)", "RB")
MOVES = {"N": UP, "S": DOWN, "E": RIGHT, "W": LEFT, "-": STAY}
PAUSE = Key("Space", "Pause, or go on", (pygame.K_SPACE,), pad="Start")
BACK = Key(",", "A step back; in slow motion, a phase", typed=",", repeats=True)
FORWARD = Key(".", "A step on; in slow motion, a phase", typed=".", repeats=True)
FAR_BACK = Key("<", "An iteration back, in slow motion", typed="<", repeats=True)
FAR_FORWARD = Key(">", "An iteration on, in slow motion", typed=">", repeats=True)
FIRST = Key("Home", "To the start", (pygame.K_HOME,))
LAST = Key("End", "To the end", (pygame.K_END,))
PREVIOUS_MARK = Key("PgUp", "The mark or phase before; also [", (pygame.K_PAGEUP,), "[", repeats=True, pad="LB")
NEXT_MARK = Key("PgDn", "The next mark or phase; also ]", (pygame.K_PAGEDOWN,), "]", repeats=True, pad="RB")
SLOWER = Key("-", "Slower", (pygame.K_KP_MINUS,), "-_", repeats=True)
FASTER = Key("+", "Faster", (pygame.K_KP_PLUS,), "+=", repeats=True)
SLOW_MOTION = _letter("i", "Inspect the decision in slow motion")
COMPARE = _letter("c", "Compare two searches")
SIDES = Key("(", "Choose the left side", typed="("), Key(")", "Choose the right side", typed=")")
WHAT_IF = _letter("e", "What if? Edit the position")
ADVICE = _letter("f", "Write the advice as a formula")
THINK_LONGER = _letter("l", "Think longer")
CLOSE_UP = _letter("b", "Close-up, or all")
LOOP = _letter("j", "Loop through games")
LEARN = _letter("u", "The course")
# macOS takes F11 for itself, so a letter does the same everywhere.
FULL_SCREEN = Key("O" if sys.platform == "darwin" else "F11", "Full screen", (pygame.K_F11,), "o")
TAKE_OVER = _letter("t", "Take over by hand from this step", "Y")
GO_ON = _letter("g", "Let an agent go on from this step")
LARGE_PANELS = _letter("z", "A larger tree")
REVIEW = _letter("v", "Review a game")
HINTS = _letter("h", "Hints")
PACE = _letter("k", "Change the pace")
MUTE = _letter("m", "Mute")
SWITCH = _letter("p", "Switch between watching and playing")
NEW_GAME = _letter("n", "A new seed")
REMATCH = _letter("r", "The same seed again")
SCREENSHOT = Key("F12", "Save a screenshot", (pygame.K_F12,))
EXPORT = _letter("y", "Save a figure or a page")
DECISION_PAGE = _letter("i", "This decision, phase by phase")
GAME_PAGE = _letter("g", "The game so far, with its searches")
PUZZLE_HINT = _letter("h", "Show a move that succeeds", "Y")
TAKE_BACK = Key(",", "Take the last move back", (pygame.K_BACKSPACE,), ",", pad="X")
RETRY = _letter("r", "Start the puzzle again")
INSPECT_PUZZLE = _letter("i", "Open it in the inspector, which shows the answer")
NEXT_PUZZLE = Key("Enter", "The next puzzle", (pygame.K_RETURN, pygame.K_KP_ENTER), pad="A")
PREVIOUS_PUZZLE = Key("PgUp", "The puzzle before in the list", (pygame.K_PAGEUP,), "[", repeats=True, pad="LB")
FOLLOWING_PUZZLE = Key("PgDn", "The one after", (pygame.K_PAGEDOWN,), "]", repeats=True, pad="RB")
COLLECTIONS = [Key(str(number), "A list of puzzles", (ord(str(number)),), str(number)) for number in range(1, 6)]
PUZZLE_KEYS = [PUZZLE_HINT, TAKE_BACK, RETRY, INSPECT_PUZZLE, NEXT_PUZZLE, PREVIOUS_PUZZLE, FOLLOWING_PUZZLE]
PUZZLES = _letter("q", "Puzzles")
PLAY_OR_PUZZLES = Key("Select", "Play, or Puzzles", pad="Select")
RIVALS_DECISION = _letter("i", "Open the rival's decision in the inspector", "X")
NEXT_RIVAL = _letter("g", "Go on to the next rival")
COPY = _letter("c", "Copy the daily duel's result")
NEXT_STEP = Key("Enter", "The next step; also Right", (pygame.K_RETURN, pygame.K_RIGHT, pygame.K_PAGEDOWN), pad="A")
PREVIOUS_STEP = Key("Left", "The step before", (pygame.K_LEFT, pygame.K_PAGEUP), pad="left")
ANSWERS = [Key(digit, "Give this answer", (ord(digit),), digit) for digit in "123"]
ANSWER = Key("1, 2, 3", "Give an answer")
EXPLORE = _letter("i", "Open this lesson's decision in the inspector")
HELP = Key("?", "This list", (pygame.K_F1,), "?")
ESCAPE = Key("Esc", "Go back, or cancel a search", (pygame.K_ESCAPE,), pad="B")
ENTER = Key("Enter", "Confirm", (pygame.K_RETURN, pygame.K_KP_ENTER), pad="A")

HELP_COLUMNS = [
    {
        "Anywhere": [SWITCH, NEW_GAME, REMATCH, PAUSE, SLOWER, FASTER, SCREENSHOT, FULL_SCREEN, LEARN, HELP, ESCAPE],
    },
    {
        "Playing, or trying an escape": [UP, DOWN, RIGHT, LEFT, STAY],
        "Playing": [PACE, HINTS, MUTE, REVIEW, PUZZLES],
        "Watching": [CLOSE_UP, LOOP, EXPORT],
    },
    {
        "Inspecting": [
            *(BACK, FORWARD, FAR_BACK, FAR_FORWARD, FIRST, LAST, PREVIOUS_MARK, NEXT_MARK),
            *(
                SLOW_MOTION,
                THINK_LONGER,
                COMPARE,
                Key("( )", "Choose its left or its right side"),
                WHAT_IF,
                ADVICE,
                TAKE_OVER,
                GO_ON,
                LARGE_PANELS,
            ),
        ]
    },
]
