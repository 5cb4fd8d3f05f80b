"""A PRISM model on a board, and the road crossing that comes with the package."""

import json

import pytest

from pacadvice import InputError
from pacadvice.records.model_replay import RecordedWorld
from pacadvice.views.setup import model_setup, open_replay
from pacadvice.window.app.context import WatchRequest
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import setup, window

# The cell 2,2 cannot be entered, and "on" leads down the board. A move takes two transitions.
YARD = """mdp module m
    r : [1..3] init 1; c : [1..3] init 1; dog : [1..3] init 3; turn : bool;
    [on] !turn & r < 3 & !(r = 1 & c = 2) -> (r'=r+1) & (turn'=true);
    [aside] !turn & c < 3 & !(r = 2 & c = 1) -> (c'=c+1) & (turn'=true);
    [] turn -> 0.5 : (dog'=1) & (turn'=false) + 0.5 : (dog'=2) & (turn'=false);
endmodule
label "gate" = r = 3 & c = 3;"""


@pytest.fixture
def yard(tmp_path):
    def yard(*board, text=YARD):
        (tmp_path / "yard.nm").write_text(text)
        return model_setup(ModelSpec(str(tmp_path / "yard.nm"), "Pmax=? [ F 'gate' ]", board=board), seed=0)

    return yard


def test_the_walls_the_goal_and_the_directions_come_from_the_players_commands(yard):
    world = yard("r,c", "dog,dog-1").world
    assert world.board.rows == ["#####", "#...#", "#.#.#", "#..G#", "#####"]
    assert [world.board.direction(move) for move in ("on", "aside")] == ["S", "E"]
    start = world.begin(0).now.state
    assert (world.board.cell(start), world.board.opponent_cells(start)) == ((1, 1), [(3, 2)])


def test_no_wall_is_drawn_where_a_move_depends_on_another_variable(yard):
    world = yard("r,c", text=YARD.replace("(c'=c+1)", "(c'=min(3, c+dog))")).world
    assert world.board.rows[1:4] == ["#...#", "#...#", "#..G#"]


@pytest.mark.parametrize(
    ("pair", "cause"),
    [("r", "expected ROW,COLUMN"), ("r,r", "two variables"), ("r,c+1", "two variables"), ("r,cc", "`cc`")],
)
def test_a_mistake_in_a_pair_is_named(yard, pair, cause):
    with pytest.raises(InputError, match=f"--board.*{cause}"):
        yard(pair)


def test_a_move_takes_in_the_forced_transitions_and_its_replay_does_too(yard, tmp_path):
    opened = yard("r,c")
    game = opened.game().play("on")  # after which there is one way only
    assert [(position.step, position.outcome) for position in game.positions] == [(0, "unfinished"), (7, "win")]
    opened.replay(game).save(tmp_path / "saved.json")
    again = open_replay(tmp_path / "saved.json")[1].game
    assert not isinstance(again.now.world, RecordedWorld) and again.positions == game.positions
    assert yard().game().play("on").now.step == 1  # a table shows every transition


def test_advice_gets_the_robot_over_the_road_more_often(run):
    def plan(*options):
        return json.loads(run("plan", "crossing", "--episodes", "3", "--states", "20000", *options, "--json"))

    guided = plan("--advice", "G !crash")
    assert (guided["optimum"], guided["mean"], guided["labels"]) == (None, 1, {"crash": 0, "home": 1})
    by_rollouts = "--terminal-reward", "(10-row)/20"
    advised, plain = plan(*by_rollouts, "--advice", "G !crash"), plan(*by_rollouts)
    assert advised["labels"]["crash"] == 0 and advised["mean"] > plain["mean"]


def test_the_crossing_from_the_menu_is_watched_and_inspected():
    with window(WatchRequest(setup(iterations=5))) as user:
        user.click("small")
        user.click("road crossing")
        user.pauses_at_a_forbidden_move()
        assert user.inspector.record.decision.accepted > 0
        user.asks_why_not()
        user.press("escape", "i")
        user.waits_for("rollouts")


def test_speed_measures_a_model(run):
    figures = json.loads(run("speed", "lake", "--games", "3", "--json"))["model"]
    planned = json.loads(run("plan", "lake", "--episodes", "3", "--json"))
    assert (figures["their mean"], figures["that of random play"]) == (planned["mean"], planned["random_mean"])
    assert "is no model" in run("speed", "small", "--horizon", "3", status=2)
