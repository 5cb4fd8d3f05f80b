import pygame
import pytest

from pacadvice.drawing import fonts, keys
from pacadvice.drawing.board.overlay import all_layers
from pacadvice.drawing.input_state import KeyPress
from pacadvice.window.app.context import WatchRequest
from pacadvice.window.screens.human_game import Steering
from tests.mazes import drawn, played
from tests.window.driver import setup, window

SHIFT = pygame.KMOD_LSHIFT
JUNCTION = drawn("%%%%%%%%%%%%%%\n%%%%%%%     .%\n%%%%%%% %%%%%%\n%P           %\n%%%%%%%%%%%%%%")


@pytest.mark.parametrize(
    ("rolled", "taps", "path"),
    [(6, "NE", "NNEE"), (5, "NE", "ENNE"), (4, "NE", "EEEE"), (2, "N", "EEEEE"), (5, "NW", "WWWW"), (5, "NS", "EEE")],
)
def test_quick_turns_are_taken_in_order_and_stale_ones_expire(rolled, taps, path):
    game, steering = played(JUNCTION, "E" * rolled), Steering()
    for move in taps:
        steering.press(move)
    for move in path:
        assert steering.real_time(game.now, [], rolling=True) == move
        game = game.play(move)


@pytest.mark.parametrize(
    ("place", "symbol", "typed", "modifiers", "key"),
    [
        (pygame.KSCAN_I, "ш", "", 0, keys.SLOW_MOTION),
        (pygame.KSCAN_W, "ц", "ц", 0, keys.UP),
        (pygame.KSCAN_COMMA, "б", "", 0, keys.BACK),  # noqa: RUF001
        (pygame.KSCAN_PERIOD, ".", ".", SHIFT, keys.FAR_FORWARD),
        (pygame.KSCAN_W, "z", "z", 0, keys.UP),
        (pygame.KSCAN_A, "q", "q", 0, keys.LEFT),
        (pygame.KSCAN_1, "&", "&", 0, next(iter(all_layers().values()))),
        (pygame.KSCAN_M, ",", "<", SHIFT, keys.HELP),
        (pygame.KSCAN_SEMICOLON, "m", "m", 0, keys.MUTE),
        (pygame.KSCAN_MINUS, "ß", "", SHIFT, keys.HELP),
        (pygame.KSCAN_D, "s", "s", 0, keys.RIGHT),
    ],
)
def test_keys_work_on_russian_french_german_and_colemak_keyboards(place, symbol, typed, modifiers, key):
    stroke = KeyPress.of(pygame.Event(pygame.KEYDOWN, key=ord(symbol), scancode=place, unicode=typed, mod=modifiers))
    assert key.matches(stroke)
    assert not any(other.matches(stroke) for other in (keys.UP, keys.DOWN, keys.LEFT, keys.RIGHT) if other != key)


@pytest.mark.parametrize("name", ["שרה", "علي", "a\u202eb"])
def test_a_name_does_not_turn_its_caption_round(name):
    def last_columns(text):
        image = fonts.render(fonts.fitted(text, 40, False, 4000), 40, False, (255, 255, 255))
        return pygame.surfarray.array_alpha(image)[-180:].astype(int)

    assert abs(last_columns(f"{name} has 120 points") - last_columns("Ann has 120 points")).mean() < 8


@pytest.mark.parametrize("mark", ["\ufeff", "\u200b", "\u200d", "\u0301", "\u2060", "\ufe0f"])
def test_invisible_characters_do_no_harm_in_a_field(mark):
    with window(WatchRequest(setup("pincer"))) as user:
        assert not user.shell.gui.typing
        user.press("f")
        assert user.shell.gui.typing
        user.post(pygame.TEXTINPUT, text=f"{mark}G !near(1)")
        user.press("home", "right", "right", "left")
        user.until(lambda: user.inspector.settings.selection_advice.endswith("near(1)") or user.sees("unexpected"))
