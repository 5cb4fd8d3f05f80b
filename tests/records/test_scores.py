import pytest

from pacadvice.agents.learning.network_file import find_network, save, user_network_folder
from pacadvice.game.layout import load_layout
from pacadvice.records.archive import AgentVersion, Archive
from pacadvice.records.replay import Replay
from pacadvice.records.scores import scoreboards
from pacadvice.records.summary import published_result, wilson
from tests.mazes import drawn, played, stumbled

START = drawn("%.P G%")


def test_clean_aided_and_abandoned_games_are_kept_apart(home):
    archive = Archive(home)
    archive.add(Replay(played(START, "W"), "Ada"))
    archive.add(Replay(played(START, "E"), "Ada"))
    archive.add(Replay(played(START, ""), "Ada"))
    archive.add(Replay(played(START, "W"), "Ada", aids=frozenset(["rewind"])))
    archive.add(Replay(played(START, "W"), "both", settings={"name": "both"}))
    ((clean, aided, *agents),) = [board.standings for board in scoreboards(archive)]
    assert (clean.group, clean.summary.games, clean.summary.wins, clean.abandoned) == ("human", 2, 1, 1)
    assert (clean.summary.mean_score, clean.summary.best_score) == (4, 509)
    assert (aided.group, aided.summary.games) == ("human, aided", 1)
    assert not any(agent.summary for agent in agents)  # a game that was watched is no measurement


def test_mazes_are_told_apart_by_content_and_ghosts_not_by_name(home):
    archive = Archive(home)
    for start, name in [
        (START, "a"),
        (drawn("#.p g#"), "b"),
        (drawn("%.P  G%"), "a"),
        (drawn("%.P G%", "directional"), "a"),
    ]:
        archive.add(Replay(played(start, "W"), "Ada", name))
    assert sorted(board.standings[0].summary.games for board in scoreboards(archive)) == [1, 1, 2]


def test_an_agents_game_is_measured_once(home):
    archive = Archive(home)
    before = scoreboards(archive, ("lane", START))[0].unmeasured
    for _ in range(2):
        archive.add_measurement(AgentVersion("both", 1), played(START, "W", seed=3))
    (board,) = scoreboards(archive, ("lane", START))
    assert set(before) - set(board.unmeasured) == {(AgentVersion("both", 1), 3)}
    assert [s.summary.games for s in board.standings if s.summary] == [1]


def test_the_self_taught_agent_has_a_row_where_it_has_a_model_and_two_models_never_share_one(home):
    archive, small = Archive(home), load_layout("small").position()

    def rows(start):
        standings = scoreboards(archive, ("", start))[0].standings
        return [(s.group, s.summary and s.summary.games) for s in standings if s.player.startswith("learned")]

    assert (rows(START), rows(small)) == ([], [("agent", 50)])
    archive.add_measurement(AgentVersion.current("learned", small), stumbled(small, 50))
    assert rows(small) == [("agent", 51)]
    shipped = find_network(small)
    save(user_network_folder() / "mine.npz", shipped.header, **shipped.weights(), exact=True)
    assert rows(small) == [("agent", None), ("agent, another version", 1)]


@pytest.mark.parametrize(
    "edition", [AgentVersion("both", 1), AgentVersion("both", 11), AgentVersion("learned", 1, "0f1")]
)
def test_an_edition_is_read_as_it_was_stored(edition):
    assert AgentVersion.parse(edition.stored) == edition


def test_the_papers_figures_go_only_beside_games_of_their_kind():
    small = load_layout("small")
    assert published_result(small.position(), "humans") == (44, 58)
    assert published_result(small.position("random,directional,random,random"), "both") == (33, -92)
    assert published_result(small.position("directional"), "both") is None
    assert published_result(load_layout("arcade").position(), "both") is None


@pytest.mark.parametrize(("wins", "games"), [(85, 100), (1, 3), (495, 500), (0, 10), (10, 10)])
def test_wilsons_bounds_lie_1_96_standard_errors_from_the_rate(wins, games):
    low, high = wilson(wins, games)
    assert low < high
    for bound in (low, high):
        assert (wins / games - bound) ** 2 == pytest.approx(1.959964**2 * bound * (1 - bound) / games, abs=1e-7)
