"""The Puzzles tab and the ladder, as a player meets them."""

from datetime import date, timedelta

from pacadvice.agents.settings import preset
from pacadvice.drawing.board.geometry import direction
from pacadvice.puzzles.course import course
from pacadvice.puzzles.progress import Progress
from pacadvice.records.ladder import Ladder
from pacadvice.window.app.context import PlayRequest, WatchRequest
from tests.mazes import stumbled
from tests.window.driver import ARROWS, setup, window


def turn(user):
    user.until(lambda: user.screen.attempt and user.screen.attempt.resting_turn, 0.1)
    return user.screen.attempt.turn


def solve(user, *, by_mouse=False):
    while (now := turn(user)).result == "open":
        move = now.winning[0]
        if by_mouse:
            user.click(user.board.centre(now.mover) + direction(move) * 0.65 * user.board.size)
        else:
            user.press(ARROWS[move])
    assert user.sees("Solved")


def test_the_course_is_played_with_mistakes_hints_keys_and_mouse_and_is_remembered(home):
    first = next(index for index, puzzle in enumerate(course()) if puzzle.kind == "escape")
    catch = next(index for index, puzzle in enumerate(course()) if puzzle.kind == "catch")
    with window(WatchRequest(setup())) as user:
        user.click("Puzzles")
        user.press(*["]"] * first)
        assert user.sees(course()[first].aim)
        now = turn(user)
        user.press(ARROWS[next(move for move in now.choices if move not in now.winning)])
        assert turn(user).state.outcome == "loss" and user.sees("the ghosts can catch him")
        user.click("Take it back")
        turn(user)
        user.press("h")
        assert user.screen.attempt.board_state().hint == course()[first].answer
        user.press("i")
        user.until(lambda: user.inspector.record)
        assert user.inspector.record.decision.verdict.allowed == (course()[first].answer,)
        user.press("escape")
        solve(user)
        user.waits_for("Expert: 10 of 10")
        user.click(next(at for text, at in user.texts if text == str(catch + 1)))
        solve(user, by_mouse=True)
    progress = Progress(home, print)
    assert [attempt.result for attempt in progress.attempts] == ["failed", "helped", "solved"]
    assert progress.due(date.today() + timedelta(1)) == [course()[first]]


def test_the_daily_the_endless_and_the_failed_ones_can_be_solved(home):
    Progress(home, print).record(course()[5], "course", "failed", date.today() - timedelta(1))
    with window(WatchRequest(setup())) as user:
        user.press("q")
        user.click("Again (1)")
        solve(user)
        assert not user.sees("Again (1)")
        user.press("2")
        solve(user)
        user.press("3")
        solve(user)
        solved = user.screen.attempt.puzzle
        user.press("return")
        turn(user)
        assert user.sees("Endless 2") and user.screen.attempt.puzzle != solved
        user.press("4")
        user.waits_for("There is no lost game")


def play(user, game):
    user.shell.app.preferences.pace = "step by step"
    for position in game.positions[1:]:
        user.press(ARROWS[position.last_move])
        user.frames(3, 0.1)
    user.waits_for("You against")


def test_a_lost_duel_is_counted_and_offers_its_puzzle(home):
    chosen = setup("pincer", "expert", seed=1)
    with window(PlayRequest(chosen)) as user:
        play(user, stumbled(chosen.start, 1))
        assert user.sees("Your rival wins") and user.sees("0 won, 1 lost")
        user.click(next(at for text, at in user.texts if text == "Puzzle"))
        solve(user)
        puzzle = user.screen.attempt.puzzle
        user.press("4")
        turn(user)
        assert user.screen.puzzles == [puzzle]
    assert Ladder(home, print).tally("You", chosen.start, "expert") == (0, 1)


def test_a_won_duel_offers_the_next_rival_and_the_menu_has_the_ladder(home):
    chosen = setup("lesson:gamble", "plain", seed=1)
    moves = chosen.world.play(chosen.game(), preset("expert"))
    game = chosen.game()
    for move in moves:
        game = game.play(move.position.last_move)
    with window(PlayRequest(chosen)) as user:
        play(user, game)
        assert user.sees("You win the duel")
        user.click("Next rival")
        assert user.screen.setup.settings == preset("selection")
        user.click_tip("Your rival")
        assert user.row_of("No advice")[-1].startswith("1 won, 0 lost")


def test_inspecting_a_clear_puzzle_shows_its_one_answer():
    index, puzzle = next((index, one) for index, one in enumerate(course()) if one.kind == "clear")
    with window(WatchRequest(setup())) as user:
        user.click("Puzzles")
        user.screen.choose(index)
        user.click("Inspect")
        user.until(lambda: user.inspector.record)
        assert user.inspector.record.decision.verdict.allowed == (puzzle.answer,)
