import pytest
from hypothesis import assume, given, settings, strategies

from pacadvice.files.errors import InputError
from pacadvice.game.ghosts import Ghost
from pacadvice.game.layout import built_in_layouts, fingerprint, layout_text, load_layout, parse_layout
from tests.mazes import positions
from tests.spellings import SAVED_AS, damaged

BERKELEY = "%%%%%%%\n%P . G%\n% %%% %\n%.  G.%\n%%%%%%%\n"
POSITIONS = "5 7 2\n%%%%%%%\n%  .  %\n% %%% %\n%.   .%\n%%%%%%%\n1 1 0\n1 5 0\n3 4 0\n"
RETYPED = {
    "a title": lambda text: f"Zoë's maze, 2nd try\n\n{text}".encode("cp1252"),
    "a remark below": lambda text: f"{text}\nmade for the Tuesday class\n".encode(),
    "lower case": lambda text: text.lower().encode(),
    "walls of X": lambda text: text.replace("%", "X").encode(),
    "a wall too many": lambda text: text.replace("%%%%%%%", "%%%%%%%%", 1).replace("%%% %", "%%% %%").encode(),
    "a wall too few": lambda text: text.replace("%%%%%%%", "%%%%%%", 1).encode(),
    "hashes": lambda text: text.replace("%", "#").encode(),
}


def test_both_forms_give_cells_as_row_and_column():
    for text in (BERKELEY, POSITIONS):
        layout = parse_layout(text)
        assert (layout.maze.height, layout.maze.width, len(layout.maze.floor)) == (5, 7, 12)
        assert layout.state == ((1, 1), None, (Ghost((1, 5)), Ghost((3, 4))), {(1, 3), (3, 1), (3, 5)}, None)


def test_headings_are_numbered_east_west_north_south():
    layout = parse_layout("1 7 4\n      .\n0 0 0\n0 1 1\n0 2 2\n0 3 3\n0 4 4")
    assert [ghost.heading for ghost in layout.state.ghosts] == ["E", "W", "N", "S"]


def test_numbered_ghosts_come_in_their_order():
    assert [ghost.cell[1] for ghost in parse_layout("%2P.1%").state.ghosts] == [4, 1]


def test_a_capsule_is_floor_with_a_notice():
    layout = parse_layout("%Po.%")
    assert (0, 2) in layout.maze.floor - layout.state.pills
    assert "no capsules" in layout.notices[0]


def test_a_door_is_floor_with_a_notice():
    layout = parse_layout("%%%%%\n%P-.%\n%%%%%", "mine")
    assert (1, 2) in layout.maze.floor
    assert layout.notices[0].startswith("mine, line 2: the door '-' at (1, 2)")


def test_a_tunnel_is_closed_with_a_notice():
    assert "line 2: row 1 is open at both edges" in parse_layout("%%%%\n P..\n%%%%").notices[0]
    assert "column 1 is open at both edges" in parse_layout("% %%\n%P.%\n% %%").notices[0]
    assert not parse_layout(BERKELEY).notices


@given(positions)
def test_stripping_trailing_spaces_changes_no_position(position):
    text = layout_text(position.maze, position.state)
    stripped = "\n".join(line.rstrip() for line in text.split("\n"))
    assume(any(not line.startswith("%") for line in stripped.split("\n")[1:5] if line))  # or it looks walled
    layout = parse_layout(stripped)
    assert (layout.maze, layout.state) == (position.maze, position.state)
    assert any("filled up with floor" in notice for notice in layout.notices) == (stripped != text)


def test_an_outline_need_not_be_a_rectangle():
    layout = parse_layout("%%%%\n%P %\n%  %\n%  %%%\n%   .%\n%    %\n%%%%%%")
    assert layout.maze == parse_layout("%%%%%%\n%P %%%\n%  %%%\n%  %%%\n%   .%\n%    %\n%%%%%%").maze


@pytest.mark.parametrize("text", [BERKELEY, POSITIONS], ids=["berkeley", "positions"])
@pytest.mark.parametrize("way", SAVED_AS | RETYPED)
def test_however_it_is_saved_it_is_the_same_maze(tmp_path, text, way):
    path = tmp_path / "my maze (ü).TXT"
    path.write_bytes((SAVED_AS | RETYPED)[way](text))
    assert fingerprint(load_layout(path).position()) == fingerprint(parse_layout(BERKELEY).position())


@given(positions)
def test_any_position_can_be_saved_and_read_back(position):
    layout = parse_layout(layout_text(position.maze, position.state))
    assert (layout.maze, layout.state) == (position.maze, position.state)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("%%%%\n%P.%\n%   %\n%%%%", 3, "5 cells"),
        ("%%%%%\n%P. %\n%  %\n%%%%%", 3, "4 cells"),
        ("%%%%\n%P.%\n%\t %\n%%%%", 3, "tab"),
        ("%%%%\n%P.%\n% y%\n%%%%", 3, "unknown mark 'y'"),
        ("%%%%\n% .%\n%%%%", 1, "no Pac-Man"),
        ("%%%%\n%P.%\n%P %\n%%%%", 3, "second Pac-Man"),
        ("%%%%\n%P %\n%%%%", 1, "no pills"),
        ("%%%%%%\n%P.%.%\n%%%%%%", 2, "cannot reach the pill at (1, 4)"),
        (POSITIONS.replace("3 4 0", "2 2 0"), 9, "ghost 2 at (2, 2) is inside a wall"),
        (POSITIONS.replace("1 1 0", "9 1 0"), 7, "outside the grid"),
        (POSITIONS.replace("1 5 0", "1 1 0"), 8, "already lost"),
        (POSITIONS.replace("1 5 0", "1 5 7"), 8, "heading 7"),
        (POSITIONS.replace("5 7 2", "6 7 2"), 1, "header says 6 rows"),
        (POSITIONS.replace("5 7 2", "5 8 2"), 2, "header says 8"),
        (POSITIONS.replace("5 7 2", "5 7 3"), 1, "3 follow the grid"),
        ("%P." + " " * 200 + "%", 1, "limit is 128x128"),
        ("%P." + "G" * 17 + "%", 1, "limit is 16"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(text, line, cause):
    with pytest.raises(InputError) as error:
        parse_layout(text, "mine.lay")
    assert str(error.value).startswith(f"mine.lay, line {line}: ")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "no grid"), (b"\x89PNG\r\n\0\0\0\0", "not a text file"), (b"%" * 1_000_001, "limit")],
    ids=["empty", "a picture", "huge"],
)
def test_a_file_that_is_no_layout_is_refused(tmp_path, content, cause):
    (tmp_path / "maze").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_layout(tmp_path / "maze")


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean small"):
        load_layout("smal")
    with pytest.raises(InputError, match="did you mean directional"):
        load_layout("small").position("directonal")
    with pytest.raises(InputError, match="2 kinds of ghost for 4 ghosts"):
        load_layout("small").position("random,random")


@settings(max_examples=400)
@given(damaged(BERKELEY) | damaged(POSITIONS) | strategies.binary())
def test_any_bytes_give_a_playable_layout_or_a_message(scratch, data):
    scratch.write_bytes(data)
    try:
        position = load_layout(scratch).position()
    except InputError as error:
        assert str(error).startswith(str(scratch))
    else:
        assert position.moves
        assert position.state.pills <= position.maze.distances(position.state.pacman).keys()


def test_the_built_in_mazes_have_the_papers_measures():
    assert built_in_layouts() == ["arcade", "courtyard", "large", "palace", "pincer", "small", "trap"]
    for name, size in [("small", (9, 21)), ("large", (27, 28))]:
        layout = load_layout(name)
        assert (layout.maze.height, layout.maze.width) == size
        assert (len(layout.state.pills), len(layout.state.ghosts)) == (25, 4)
