"""Watching and inspecting, through the real event loop."""

import math
import shutil
import subprocess
import threading
from contextlib import closing

import psutil
import pygame
import pytest

from pacadvice import decide, load_layout
from pacadvice.agents.review import review
from pacadvice.drawing import theme
from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay
from pacadvice.views.setup import open_replay
from pacadvice.views.tree import TreeItem
from pacadvice.window.app import jobs
from pacadvice.window.app.context import InspectRequest, WatchRequest
from pacadvice.window.app.worker import BackgroundWorker
from tests.mazes import stumbled
from tests.processes import running_workers
from tests.window.driver import ARROWS, PATIENCE, setup, window


@pytest.fixture
def paused():
    """At the first decision in the pincer."""
    with window(WatchRequest(setup("pincer"))) as user:
        user.press("space")
        user.until(lambda: user.inspector.record)
        user.frames(2, 0)
        yield user


def thought_out(user):
    user.until(lambda: user.inspector.record)
    user.frames(2, 0)
    return user.inspector.record.decision


def test_a_watched_game_is_played_to_its_end_saved_and_recomputed_alike(home):
    seen = {}

    def over():
        if user.inspector.record:
            seen[user.inspector.step] = user.inspector.record.decision
        return user.sees("New game")

    with window(WatchRequest(setup("pincer", seed=1))) as user:
        user.press(*"+++++")
        user.until(over, elapsed=0.1)
        game = user.inspector.game
    assert not running_workers()

    (entry,) = Archive(home).entries()
    again, replay = open_replay(entry.path)
    assert (replay.game, replay.player, len(seen)) == (game, "both", game.steps)
    for step, decision in seen.items():
        earlier = replay.game.rewound(step)
        assert decide(earlier.now, again.settings, earlier.agent_seed, trace=True).values == decision.values


def test_the_numbers_on_screen_at_iteration_i_are_those_of_a_search_stopped_at_i(paused):
    inspector, paused.display.window.size = paused.inspector, theme.START_SIZE  # with room for the moves
    paused.press("i", "home")
    for done in range(1, 13):
        paused.press(">", ",")  # the last phase of this iteration
        stopped = decide(inspector.position, inspector.settings.changed(iterations=done), inspector.record.seed)
        assert paused.sees(f"iteration {done} of 100")
        for move, value in stopped.values.items():
            assert paused.row_of(move) == [move, f"{value:+.1f}", str(stopped.visits[move])]
        paused.press(".")


def test_slow_motion_tells_each_phase_and_gives_nothing_away_early(paused):
    paused.press("i", "home")
    assert not paused.sees("forbidden:")
    for sentence in (
        "Selection",
        "north and east struck out",
        "A node is added",
        "rollouts to the horizon",
        "flows back",
    ):
        assert paused.sees(sentence)
        paused.press(".")
    paused.press("end")
    assert paused.sees("North and east are forbidden")


def test_why_not_lets_the_user_try_every_escape(paused):
    paused.click("forbidden: can be caught in 2")
    mode = paused.screen.mode
    paused.until(lambda: mode.choices)
    for _ in mode.choices:
        if untried := [line for line in mode.choices if line not in mode.failed]:
            paused.press(ARROWS[untried[0].move])
            paused.waits_for("Caught in step 2")
            paused.until(lambda: mode.choices)
    paused.waits_for("Every escape fails")
    paused.press("escape")
    assert paused.sees("SEARCH TREE")


def test_an_allowed_move_filters_the_tree_and_the_wheel_follows_its_best_line(paused):
    trace, paused.display.window.size = paused.inspector.record.trace, theme.START_SIZE  # with room for the tree
    paused.frames(2, 0)
    paused.click(paused.board.centre((3, 4)))
    assert paused.sees("Why not west?")
    assert {trace.nodes[trace.path(node)[1]].action for node, _ in paused.screen.mode.tree.points if node} == {"W"}
    paused.wheel(-2)
    assert paused.sees(f"After W {trace.nodes[trace.after().best_line('W')[2]].action}:")


def test_the_tree_shows_a_nodes_numbers_and_folds_and_zooms(paused):
    tree, tally = paused.screen.mode.tree, paused.inspector.record.trace.after().node(1)
    assert TreeItem(0, "E") in tree.points  # the stub of a pruned move
    before = dict(tree.points)
    paused.point(before[TreeItem(1)])
    assert paused.sees(f"{tally.visits} visits, mean value {tally.mean:+.1f}")
    assert paused.sees("exploration bonus")
    paused.click(before[TreeItem(1)])
    assert len(tree.points) < len(before)
    paused.click("Fit")
    paused.point(before[TreeItem(0)])
    paused.wheel(3)
    assert tree.points != before
    paused.click("Fit")
    assert tree.points == before


def test_compare_searches_the_same_position_without_advice(paused):
    paused.press("c")
    paused.waits_for("on moves that the other forbids")
    plain, inspector = paused.screen.mode.sides[1].inspector.record.decision, paused.inspector
    assert plain == decide(inspector.position, setup(agent="plain").settings, inspector.record.seed, trace=True)


def test_what_if_redoes_the_decision_and_saves_the_position(paused, home):
    paused.press("e")
    at = paused.board.centre
    paused.drag(at((3, 9)), at((4, 9)), at((5, 3)))
    paused.click(at((1, 5)))
    paused.click(at((3, 2)))
    assert "E" in thought_out(paused).verdict.allowed
    paused.click("Save as layout")
    saved = load_layout(next(home.glob("exports/*.lay"))).state
    assert saved == paused.inspector.position.state
    assert (saved.ghosts, (3, 2) in saved.pills) == ((((5, 3), "N"), ((1, 5), "W")), True)
    paused.click("Undo all")
    assert "E" in thought_out(paused).verdict.pruned


def test_typed_advice_changes_the_pruned_moves_and_a_typo_is_shown(paused):
    paused.press("f", *"G !moved(S)")
    paused.until(lambda: paused.inspector.settings.selection_advice == "G !moved(S)")
    assert thought_out(paused).verdict.pruned == ("S",)
    paused.press(*" & wn")
    paused.waits_for("did you mean won")
    paused.click("Never turn back")
    assert "W" in thought_out(paused).verdict.pruned
    paused.press("return")
    paused.click(paused.board.centre((3, 4)))
    paused.waits_for("The advice G (!caught & !reversed) is broken in step 1")


def test_from_a_past_step_others_go_on_and_the_game_is_kept(paused):
    original = paused.inspector
    paused.press("space")
    paused.until(lambda: original.step == 6)
    paused.press("space", "home", "]")
    step, game = original.step, original.game
    assert paused.screen.mode.timeline().events(step)
    paused.press("t")
    assert (paused.screen.human.game, paused.screen.human.aids) == (game.rewound(step), {"rewind"})
    paused.press("escape", "g")
    paused.click("Expert")
    paused.waits_for("to survive")
    assert paused.inspector.game.rewound(step) == game.rewound(step)
    paused.press("escape")
    assert (paused.inspector, original.game.rewound(6)) == (original, game.rewound(6))


def test_a_long_search_shows_progress_and_can_be_cancelled():
    with window(WatchRequest(setup(agent="solvers", iterations=50_000))) as user:
        user.watches(lambda: user.sees("Cancel") and user.inspector.job.progress)
        worker = user.shell.app.workers._urgent._process
        assert user.sees("of 50,000 iterations done")
        user.press("escape")
        assert user.sees("cancelled")
        user.watches(lambda: not psutil.pid_exists(worker.pid))
        user.watches(lambda: len(running_workers()) == 1)  # the one for whole games


def test_a_job_changes_only_between_frames():
    with closing(BackgroundWorker(updated := threading.Event())) as worker:
        job = worker.want(jobs.forced_capture, setup("pincer").start, "N")
        assert updated.wait(PATIENCE)
        assert (job.done, job.result, job.age) == (False, None, 0)
        worker.begin_frame(2.0)
        assert (job.done, job.result.steps, job.age) == (True, 1, 2)


def test_a_search_that_has_yet_to_start_says_so_and_offers_no_cancel():
    with window(WatchRequest(setup())) as user:
        user.frames(20, 0.1)
        assert user.sees("Getting the search ready") and not user.sees("Cancel")


def test_dropped_files_are_opened_and_their_faults_shown(paused, tmp_path):
    (tmp_path / "bad").write_text("%P ?.%")
    (tmp_path / "lane").write_text("%P  .%")
    paused.drop(tmp_path / "bad")
    paused.waits_for("unknown mark")
    paused.drop(tmp_path / "lane")
    paused.waits_for("Maze cleared")
    Replay(paused.inspector.game, "Grace").save(tmp_path / "friend")
    paused.drop(tmp_path / "friend")
    paused.waits_for("Grace")


def test_a_key_saves_a_screenshot(home):
    start = setup("trap")
    with window(InspectRequest(start, Replay(start.game(), "Ada"))) as user:
        user.waits_for("so every move is searched")
        user.press("f12")
        assert pygame.image.load(next(home.glob("exports/*.png"))).size == user.display.window.size


def test_select_shows_the_sums_by_which_uct_chose(paused):
    paused.press("i", "home", *">" * 20)
    paused.click_tip("The choice in step 1")
    statistics = paused.inspector.record.trace.after(20)
    for tally in statistics.tried(0).values():
        bonus = 100 * math.sqrt(math.log(20) / tally.visits)
        assert paused.sees(f"{tally.mean:+.1f} + 100 × sqrt(ln(20) / {tally.visits})")
        assert paused.sees(f"= {tally.mean + bonus:+.1f}")


@pytest.mark.skipif(not shutil.which("depqbf"), reason="depqbf is not installed")
def test_shield_shows_the_question_and_saves_it(paused, home):
    paused.press("i", "home", ".")
    paused.waits_for("Details")
    paused.click("Details")
    paused.waits_for("False: unsafe")
    assert paused.sees("for all replies of the ghosts") and paused.sees("Counterexample 1")
    paused.click("QDIMACS")
    (saved,) = home.glob("exports/*.qdimacs")
    assert subprocess.run(["depqbf", saved], capture_output=True, text=True).stdout.strip() == "UNSAT"


def test_simulate_plays_a_rejected_rollout_to_the_capture(paused):
    paused.press("i", "home", ".", ".", ".")
    paused.waits_for("terminal reward")
    paused.press("up")
    paused.waits_for("He is caught, so it does not count")


def test_thinking_longer_goes_on_with_the_same_search(paused):
    usual = paused.inspector.record.decision
    paused.press("l")
    paused.until(lambda: paused.inspector.record and paused.inspector.record.decision.iterations == 10_000)
    values = dict(paused.screen.mode.history)
    assert (values[100], values[10_000]) == (usual.values, paused.inspector.record.decision.values)


def test_nothing_is_drawn_again_while_nothing_happens(paused):
    for key in ("", "i", "end", "escape", "c", "escape", "e"):
        paused.press(*[key] * bool(key))
        if key != "i":
            paused.until(lambda: paused.shell.gui.wake_at == math.inf)
    paused.press("escape", "space")
    paused.until(lambda: paused.inspector.glide)
    assert paused.shell.gui.wake_at <= paused.shell.gui.now


def test_the_card_of_a_lost_game_leaves_the_panels_and_leads_to_the_reviews_decisive_move():
    start = setup("pincer")
    game = next(g for seed in range(50) if (g := stumbled(start.start, seed)).now.outcome == "loss" and g.steps > 4)
    with window(InspectRequest(start, Replay(game, "a script"), step=game.steps)) as user:
        user.until(lambda: user.sees("The move that lost it") and user.sees("THE LAST DECISION"))
        user.lets_it_think()
        user.click("The move that lost it")
        assert user.inspector.step == review(game).decisive.step


def test_the_camera_follows_him_until_it_is_dragged():
    with window(WatchRequest(setup("large"))) as user:
        user.until(lambda: user.inspector.step >= 12, elapsed=0.1)
        user.press("space")
        close = user.board
        assert close.area[3] > close.view[3] and close.rect.collidepoint(
            close.centre(user.inspector.position.state.pacman)
        )
        corner = close.rect.move(30, 30).topleft
        user.drag(corner, (corner[0] + 90, corner[1] + 90))
        assert user.board.area != close.area
        user.click_tip("Follow the player")
        assert user.board == close
        user.press("b")
        assert user.board.area == user.board.view


def test_watching_can_go_on_from_game_to_game(paused):
    paused.press("j", "space", *"++++++++")
    paused.until(lambda: paused.sees("of 2 games won"), elapsed=0.1)


def test_a_first_start_plays_the_same_moves_uncompiled_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with window(WatchRequest(setup("pincer")), cold=True) as user:
        user.press("space")
        inspector, values = user.inspector, thought_out(user).values
        user.click("Details")
        assert user.sees("Uncompiled rollouts") and user.sees("Compiling the search")
        user.watches(lambda: not user.shell.app.workers.compiling)
        assert (
            thought_out(user).values
            == values
            == decide(inspector.position, inspector.settings, inspector.record.seed).values
        )
        assert not (user.sees("Uncompiled rollouts") or user.sees("Compiling the search"))
