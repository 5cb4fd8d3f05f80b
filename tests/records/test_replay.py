import json

import pytest
from hypothesis import given, settings

from pacadvice.files.errors import InputError
from pacadvice.records.replay import Replay, load_replay, parse_replay
from tests.mazes import drawn, played, positions, seeds, stumbled
from tests.spellings import SAVED_AS, damaged

REPLAY = Replay(played(drawn("%P. .%G  %"), "EEE"), "Zoë", "lane", aids=frozenset(["hints"]))
TEXT = json.dumps(json.loads(REPLAY.text()), indent=1, ensure_ascii=False) + "\n"


@given(positions, seeds)
def test_a_game_comes_back_whole(position, seed):
    replay = Replay(stumbled(position, seed, 40), 'a "name"\n', "maze", {"horizon": 3}, 2)
    assert parse_replay(replay.text()) == replay


def test_a_step_that_ends_before_the_ghosts_move_lists_none():
    content = json.loads(REPLAY.text())
    assert (content["format"], content["outcome"], content["score"]) == (1, "win", 517)
    assert content["steps"][1:] == [{"pacman": "E", "ghosts": ["E"]}, {"pacman": "E", "ghosts": []}]


@pytest.mark.parametrize("way", SAVED_AS)
def test_however_it_is_saved_it_is_the_same_replay(tmp_path, way):
    (tmp_path / "game").write_bytes(SAVED_AS[way](TEXT))
    assert load_replay(tmp_path / "game") == REPLAY


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"score": 999}, "claims win with 999"),
        ({"outcome": "loss"}, "claims loss"),
        ({"format": 3}, "newer pacadvice"),
        ({"format": "1"}, 'no "format" number'),
        ({"seed": "7"}, "seed: "),
        ({"ghosts": []}, "names 0 kinds"),
        ({"ghosts": ["rondom"]}, "did you mean random"),
        ({"layout": "%P%"}, "in its layout"),
        ({"steps": [{"pacman": "N", "ghosts": ["E"]}]}, "step 1: Pac-Man cannot move N"),
        ({"steps": [{"pacman": "E", "ghosts": ["W"]}]}, "step 1: ghost 1 cannot move W"),
        ({"steps": [{"pacman": "E", "ghosts": []}]}, "step 1: expected 1 ghost moves"),
        ({"steps": json.loads(TEXT)["steps"] * 2}, "step 4: the game is already over"),
    ],
)
def test_a_replay_is_checked_against_the_rules(change, cause):
    with pytest.raises(InputError, match=rf"^friend\.json.*{cause}"):
        parse_replay(json.dumps(json.loads(TEXT) | change), "friend.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [(TEXT[:60], "line 4: .*invalid JSON"), ("[" * 100_000, "nested"), ('{"seed": 1, "seed": 2}', "given twice")],
    ids=["cut short", "nested", "doubled"],
)
def test_bad_json_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_replay(text)


@settings(max_examples=300)
@given(damaged(TEXT))
def test_a_damaged_replay_is_a_lawful_game_or_gets_a_message(scratch, data):
    scratch.write_bytes(data)
    try:
        replay = load_replay(scratch)
    except InputError as error:
        assert str(error).startswith(str(scratch))
    else:
        assert parse_replay(replay.text()) == replay
