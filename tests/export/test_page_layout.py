"""Where the parts of a page are, on screens of every shape."""

import itertools

import pytest

from tests.browser import LAPTOP, PHONE, SIDEWAYS, SMALL_PHONE, TABLET, data_of, fits, in_every_browser

pytestmark = in_every_browser


def on_screens(*sizes):
    return pytest.mark.parametrize("size", sizes, ids="{0[0]}x{0[1]}".format)


def overlap(one, other):
    across = min(one.right, other.right) - max(one.left, other.left)
    return across > 1 and min(one.bottom, other.bottom) - max(one.top, other.top) > 1


def assert_in_view_together(boxes, size):
    assert [box for box in boxes if min(box[:2]) < -1 or box.right > size[0] + 1 or box.bottom > size[1] + 1] == []
    assert [pair for pair in itertools.combinations(boxes, 2) if overlap(*pair)] == []


@on_screens(PHONE, SIDEWAYS, TABLET, LAPTOP)
def test_the_controls_never_move(site, visit, size):
    for path in (site / "game.html", site / "position-uct.html"):
        page, frames, places = visit(path, size), data_of(path)["frames"], set()
        by_length = sorted(frames, key=lambda address: len(frames[address]["caption"]))
        for address in by_length[:: len(frames) // 6] + by_length[-6:]:
            page.go_to(address)
            places.add(tuple(page.boxes(".transport button, [data-layer]")))
        assert len(places) == 1


@on_screens(SMALL_PHONE, SIDEWAYS, PHONE)
def test_the_board_the_caption_and_the_controls_are_in_view_together(site, visit, size):
    views = {
        "game.html": ["step=0", "step=23", "step=23&why-not=N", "step=0&iteration=2&phase=back-up"],
        "puzzles.html": ["puzzle=1", "puzzle=10"],
    }
    for name, addresses in views.items():
        page = visit(site / name, size)
        for address in addresses:
            page.go_to(address)
            (board,) = page.boxes(".board > svg")
            assert_in_view_together([board, *page.boxes(".caption, .switches button, .controls button")], size)
            assert board.height > 140 and fits(page)


@on_screens(SMALL_PHONE, SIDEWAYS, PHONE, LAPTOP)
def test_two_compared_boards_are_seen_together_each_under_its_name(site, visit, size):
    page = visit(site / "position-gamble.html", size)
    names, boards = page.boxes("figcaption"), page.boxes(".board > svg")
    assert [name.text for name in names] == ["No advice", "Full advice"]
    assert_in_view_together([*names, *boards, *page.boxes(".caption, .controls")], size)
    for name, board in zip(names, boards, strict=True):
        assert abs(name.bottom - board.top) < 2 and abs(name.middle[0] - board.middle[0]) < 2
    assert boards[0].height == pytest.approx(boards[1].height, abs=1) and boards[0].height > 120
