from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given, settings

from pacadvice import InputError, load_layout
from pacadvice.game.layout import fingerprint, parse_layout, position_text
from pacadvice.records.replay import Replay, parse_replay
from tests import oracle
from tests.mazes import classic_positions, drawn, played, seeds, stumbled


@settings(max_examples=300)
@given(classic_positions, seeds)
def test_every_step_is_as_the_oracle_has_it(start, seed):
    for position in stumbled(start, seed, 6).positions:
        assert list(position.moves) == oracle.moves(position.rules, position.state)
        for move in position.moves:
            ours = defaultdict(float)
            for after, odds in position.rules.successors(position.state, move):
                ours[after, position.followed_by(after).score - position.score] += odds
            theirs = {
                (after, points): odds for after, odds, points in oracle.outcomes(start.rules, position.state, move)
            }
            assert ours == pytest.approx(theirs)


def test_a_capsule_scares_the_ghost_that_would_have_caught_him():
    game = played(drawn("%Po G  .%", rules="classic").with_kinds(("directional",)), "E")
    assert (game.now.state.ghosts[0].timer, game.now.state.ghosts[0].between, game.now.score) == (39, True, -1)
    eaten = played(drawn("1 6 1\n%   .%\n0 1 0\n0 2.5 2 9 0 4", rules="classic"), "E").now
    assert (eaten.score, eaten.state.ghosts[0].timer) == (199, 0)


def test_a_row_open_at_both_edges_is_a_tunnel():
    layout = parse_layout("%%%%%\nP %. \n%%%%%", "mine")
    assert played(layout.position(rules="classic"), "WW").now.outcome == "win"
    with pytest.raises(InputError, match=r"mine, line 2: .*but for a tunnel; the classic rules can play it"):
        layout.position()


@given(classic_positions, seeds)
def test_any_position_and_any_game_can_be_saved_and_read_back(start, seed):
    game = stumbled(start, seed, 30)
    assert parse_replay(Replay(game, "a script").text()).game == game
    for position in game.positions[:-1]:
        again = parse_layout(position_text(position)).position(",".join(start.rules.kinds))
        assert (again.rules, again.state[2:6], again.state.pacman) == (
            start.rules,
            position.state[2:6],
            position.state.pacman,
        )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0 2.5 1", "only a scared ghost"),
        ("0 2.5 3 5", "heading from one"),
        ("0 3 0 41", "0 to 40"),
        ("0 3 0 5 0 0", "home"),
    ],
)
def test_an_impossible_ghost_is_named(line, cause):
    with pytest.raises(InputError, match=f"line 4: .*{cause}"):
        parse_layout(f"1 6 1\n%   .%\n0 1 0\n{line}")


def test_the_rules_and_the_limit_tell_games_apart():
    small = load_layout("small")
    games = [small.position(), small.position(max_steps=7), small.position(rules="classic")]
    assert len(set(map(fingerprint, games))) == 3
    assert fingerprint(small.position(rules="paper", max_steps=300)) == fingerprint(games[0])
    assert [replace(game, step=7).outcome for game in games] == ["unfinished", "draw", "unfinished"]
    assert [Replay(stumbled(game, 0, 2), "a").text()[:12] for game in games] == [f'{{"format": {n}' for n in (1, 2, 2)]
