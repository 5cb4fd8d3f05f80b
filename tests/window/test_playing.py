"""A person's game, through the real event loop."""

import json

import pygame
import pytest

from pacadvice import InputError, preset
from pacadvice.agents.review import review
from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay
from pacadvice.views.review import folded
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from pacadvice.window.app.preferences import PreferenceFile, Preferences
from pacadvice.window.app.sounds import Sounds
from pacadvice.worlds.pacman import PacmanWorld
from tests.mazes import drawn, played, stumbled
from tests.window.driver import ARROWS, setup, window

SIDE_STREET = """
%%%%%%%%%%
%%%%%%.%%%
%P       %
%%%%%%%%.%
%%%%%%%%%%
"""


def alone(picture=SIDE_STREET):
    """Against a replay, so that no agent is waited for."""
    start = drawn(picture)
    return PlayRequest(
        PacmanSetup(PacmanWorld("street", start), preset(), 0), rival=Replay(played(start, ""), "nobody")
    )


def walk(user, moves):
    """In the pace of one step a key."""
    for move in moves:
        user.press(ARROWS[move])
        user.until(lambda: not user.screen.human.glide)


def moves_made(user):
    return "".join(position.state.heading for position in user.screen.human.game.positions[1:])


def test_a_whole_duel_is_on_the_scoreboard_after_a_restart(home):
    duel = setup("pincer", seed=1)
    with window(PlayRequest(duel)) as user:
        user.click("You")
        user.press(*"=Zoë <b>", "return", "k")
        user.until(lambda: user.screen.rival.replay)
        rival = user.screen.rival.replay.game
        walk(user, [position.state.heading for position in rival.positions[1:]])
        user.waits_for("Rematch")
        assert user.screen.human.game == rival  # the very same ghosts
        assert [text for text, _ in user.texts].count(str(rival.now.score)) == 3

    with window(PlayRequest(duel)) as user:
        assert user.screen.human.aids == {"repeated seed"}
        assert user.sees("Step by step")
        user.click("Scores")
        cells = user.row_of("=Zoë <b>")
        assert (cells[1:3], cells[5]) == (["human", "1"], str(rival.now.score))
        assert not user.screen.boards[0].unmeasured
        user.click("Replays")
        user.click("Open")
        assert user.screen.duel.own.game == user.screen.duel.rival.game == rival
        user.press("]", "]")
        user.waits_for("The duel was tied")


def test_the_first_key_starts_the_game_he_rolls_on_and_the_game_waits_at_the_wall():
    with window(alone()) as user:
        user.frames(30, 0.1)
        assert moves_made(user) == ""
        user.press("d")
        assert moves_made(user) == "E"
        user.waits_for("The game waits")
        user.frames(40, 0.1)
        assert moves_made(user) == "E" * 7


@pytest.mark.parametrize(("pressed_in_step", "route"), [(5, "EEEEEN"), (4, "EEEEEN"), (2, "EEEEEEE")])
def test_an_early_turn_is_taken_and_a_stale_one_forgotten(pressed_in_step, route):
    with window(alone()) as user:
        user.press("right")
        user.until(lambda: user.screen.human.game.steps == pressed_in_step)
        user.press("up")
        user.waits_for("The game waits")
        assert moves_made(user) == route


def test_the_agents_play_for_the_scoreboard_of_a_maze_that_is_not_built_in():
    with window(alone()) as user:
        user.click("Scores")
        user.watches(lambda: user.screen.boards[0].standings[0].summary)


def test_losing_focus_pauses_and_an_abandoned_game_is_saved(home):
    with window(alone()) as user:
        user.press("right")
        user.until(lambda: user.screen.human.game.steps == 2)
        user.post(pygame.WINDOWFOCUSLOST)
        user.frames(30, 0.1)
        assert (user.sees("Paused"), moves_made(user)) == (True, "EE")
    assert [entry.result for entry in Archive(home).entries()] == [("unfinished", -2, 0, 2)]


def test_hints_and_rewinds_make_a_game_aided(home):
    with window(PlayRequest(setup("pincer"))) as user:
        assert user.sees("Hints: off")
        user.press("k")
        walk(user, "W")
        assert not user.screen.human.aids
        user.press(",", "h", "h")
        user.waits_for("North and east are forbidden")
        walk(user, "S")
    assert [entry.aids for entry in Archive(home).entries()] == [("hints", "rewind")]


def test_the_review_finds_the_blunder_and_offers_a_retry():
    with window(PlayRequest(setup("pincer", ghosts="directional"))) as user:
        assert user.sees("the two games differ")
        user.press("k")
        while not user.screen.human.game.now.over:
            walk(user, "E")
        user.waits_for("Rematch")
        user.click("Review")
        user.waits_for("Step 0 cost most")
        assert user.sees("the chance to force a capture within 2 steps")
        user.click("Try again")
        assert (user.screen.human.game.steps, user.sees("Hints: off")) == (0, True)


def test_a_duel_waits_while_the_user_watches_and_each_tab_keeps_its_own_agent():
    with window(WatchRequest(setup("small", "expert"))) as user:
        user.click("Play")
        duel = user.screen
        assert duel.setup.settings.name == "plain"
        user.press("k")
        walk(user, "E")
        game = duel.human.game
        user.click("Watch")
        assert user.screen.setup.settings.name == "expert" and duel.human.paused
        user.press("n", "p")
        assert user.screen is duel and duel.human.game == game and game.steps == 1
        user.click("No advice")
        assert not user.sees("Solvers")
        user.click("Shield only")
        assert user.screen.setup.seed != game.seed and not user.screen.human.aids


def test_a_replay_can_be_challenged_on_its_seed(home):
    Archive(home).add(Replay(played(drawn(SIDE_STREET), "EE", seed=77), "Grace"))
    with window(alone()) as user:
        user.click("Replays")
        user.click("Challenge")
        user.press("right")
        user.waits_for("Your rival, Grace")
        assert user.screen.human.game.seed == 77


def test_the_game_goes_on_where_nothing_can_be_saved(home):
    home.touch()
    with window(alone("%P.%")) as user:
        user.press("k", "right")
        user.waits_for("Maze cleared")
        user.waits_for("could not be saved")


def test_preferences_are_remembered():
    with window(alone()) as user:
        user.press("m", "+")
        user.display.window.size = 970, 610
        user.frames(2)
    with window(alone()) as user:
        assert (user.sees("Muted"), user.sees("5/s"), user.display.window.size) == (True, True, (970, 610))


@pytest.mark.parametrize("content", ["{", "[]", '{"format": 1, "name": ""}', '{"format": 3, "name": "Ada"}'])
def test_preferences_that_cannot_be_read_are_never_overwritten(tmp_path, content):
    (tmp_path / "preferences.json").write_text(content)
    complaints = []
    file = PreferenceFile(tmp_path, complaints.append)
    assert (file.values, len(complaints)) == (Preferences(), 1)
    file.values.muted = True
    file.save_changes()
    assert content in [kept.read_text() for kept in tmp_path.glob("preferences.json*")]
    assert json.loads((tmp_path / "preferences.json").read_text())["format"]


def test_without_an_audio_device_there_is_silence(monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "none-such")
    Sounds().play("win")
    assert pygame.mixer.get_init() is None


def fail(*_):
    raise ZeroDivisionError


def test_after_an_unexpected_error_the_previous_screen_is_back_with_its_game(home):
    with window(PlayRequest(setup("arcade"))) as user:
        user.press("k", "left")
        user.until(lambda: user.screen.human.game.steps == 1)
        playing, game = user.screen, user.screen.human.game
        user.press("i")
        user.screen.draw = fail
        assert user.display.guarded_frame(0.0)
        user.frames(2)
        (report,) = home.glob("reports/*.txt")
        assert "ZeroDivisionError" in report.read_text()
        assert user.shell.message.endswith(str(report))
        assert (user.screen, user.screen.human.game) == (playing, game)


def test_an_error_in_a_mode_leaves_only_that_mode():
    with window(WatchRequest(setup("pincer"))) as user:
        user.until(lambda: user.inspector.step == 2)
        screen = user.screen
        user.press("i")
        screen.mode.draw = fail
        assert user.display.guarded_frame(0.0)
        user.waits_for("is forbidden: the ghosts")
        assert (user.screen, screen.mode, user.inspector.step) == (screen, screen.home, 2)


def test_an_only_screen_that_keeps_failing_is_saved_and_gives_way_to_a_new_game(monkeypatch):
    monkeypatch.setattr("pacadvice.window.display._REPEAT_SECONDS", 1e9)
    with window(PlayRequest(setup("arcade"))) as user:
        user.press("k", "left")
        user.until(lambda: user.screen.human.game.steps == 1)
        playing, user.screen.draw = user.screen, fail
        assert user.display.guarded_frame(0.0) and user.screen is playing
        assert user.display.guarded_frame(0.0) and user.screen is not playing
        assert [entry.result.steps for entry in user.shell.app.archive.entries()] == [1]
        user.screen.draw = fail
        with pytest.raises(InputError, match="The report is in"):
            user.display.guarded_frame(0.0)


def test_a_review_leaves_the_users_agent_chosen():
    chosen = setup("pincer")
    with window(InspectRequest(chosen, Replay(played(chosen.start, "E"), "a script"), review=True)) as user:
        user.click("Watch")
        assert user.screen.setup.settings == chosen.settings


def test_a_replay_that_todays_search_would_not_play_says_so():
    chosen = setup("pincer")
    with window(InspectRequest(chosen, Replay.by_agent(played(chosen.start, "E"), chosen.settings, "pincer"))) as user:
        user.press("space")
        user.waits_for("This is today's search")


def test_a_review_opens_on_the_move_that_lost_the_game_and_folds_the_small_mistakes():
    chosen = setup("small")
    game = stumbled(chosen.start, 79)  # which has a run of inaccuracies
    found = review(game)
    listed = [grade for grade in found.mistakes if grade not in found.costliest[:3]]
    lines = folded(listed)
    assert [grade for line in lines for grade in line] == listed
    assert {grade.severity for line in lines if line[1:] for grade in line} == {"inaccuracy"}
    with window(InspectRequest(chosen, Replay(game, "a script"), review=True)) as user:
        user.waits_for("COSTLIEST")
        assert user.inspector.step == found.decisive.step > found.mistakes[0].step
        assert user.sees(f"step {found.costliest[0].step}") and not user.sees("percentage points")
