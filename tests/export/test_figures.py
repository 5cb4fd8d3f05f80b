"""Figures: the vector back end draws what the pixel one does, as shapes and text."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageFilter

from pacadvice.drawing import theme
from pacadvice.records.replay import Replay
from pacadvice.window.app.context import WatchRequest
from tests.mazes import stumbled
from tests.window.driver import setup, window

SVG = "{http://www.w3.org/2000/svg}"
FRAMES = {
    "window": "small --ghosts directional,random,random,random --seed 27 --step 12 --size 960x600",
    "classic board": "courtyard --rules classic --step 2 --part board --theme light --layers tree,forecast",
    "why not": "lesson:plan --part board",
    "phase": "pincer --iteration 7 --phase back-up --part tree --theme light",
    "comparison": "lesson:gamble --part board --iterations 9 --compare plain",
    "path": "lake --states 1000 --path --part board",
}


def mismatch(one, other):
    """The share of pixels that differ clearly once both pictures are a little blurred, among those not ground."""
    assert one.size == other.size
    a, b = (np.asarray(image.convert("RGB").filter(ImageFilter.GaussianBlur(2)), float) for image in (one, other))
    inked = np.abs(a - a[0, 0]).max(axis=2) > 20
    return (np.abs(a - b).max(axis=2) > 45).sum() / inked.sum()


def pdf_page(path):
    return pypdfium2.PdfDocument(Path(path).read_bytes())[0]


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iter(f"{SVG}text")]


@pytest.mark.parametrize("frame", FRAMES)
def test_an_svg_and_a_pdf_look_like_the_png(frame, run, visit):
    for kind in ("png", "svg", "pdf"):
        run("render", *FRAMES[frame].split(), "--scale", "2", "--out", f"figure.{kind}")
    png = Image.open("figure.png")
    shot = visit(Path("figure.svg"), (png.width // 2, png.height // 2), scale=2).screenshot()
    assert mismatch(png, shot) < 0.02
    assert mismatch(png, pdf_page("figure.pdf").render(2).to_pil()) < 0.02
    assert mismatch(png, png.transpose(Image.Transpose.FLIP_LEFT_RIGHT)) > 0.04  # the measure can fail


def test_a_figure_is_shapes_and_text_in_our_font(run):
    for kind in ("svg", "pdf"):
        run("render", "pincer", "--out", f"figure.{kind}")
    root, page = ElementTree.parse("figure.svg").getroot(), pdf_page("figure.pdf")
    assert not list(root.iter(f"{SVG}image")) and "@font-face" in root.find(f".//{SVG}style").text
    assert not list(page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))
    written = page.get_textpage().get_text_range()
    assert [text for text in svg_texts("figure.svg") if text.strip() not in written and " ms" not in text] == []
    assert b"NotoSans" in Path("figure.pdf").read_bytes()


def test_the_accents_stay_apart_from_each_other_and_from_white_in_grey():
    def grey(colour):
        return Image.new("RGB", (1, 1), theme.on_white(colour)).convert("L").getpixel((0, 0))

    greys = [grey(colour) for colour in (theme.PRUNED, theme.TREE, theme.CHOSEN, theme.GROUND)]
    assert min(np.diff(greys)) >= 25
    assert grey(theme.GHOSTS["random"]) - grey(theme.GHOSTS["directional"]) >= 40


def test_the_layers_are_those_asked_for(run):
    def layers(*options):
        run("render", "pincer", "--part", "board", *options, "--out", "board.svg")
        return set(re.findall(r'class="layer-(\w+)"', Path("board.svg").read_text())), bool(svg_texts("board.svg"))

    assert layers() == ({"tree", "pruned", "rollouts"}, True)
    assert layers("--layers", "forecast,pruned") == ({"forecast", "pruned"}, False)
    assert layers("--layers", "none") == (set(), False)


def test_a_model_without_a_board_has_its_table(run):
    Path("coin.nm").write_text(
        "mdp module m x:[0..2]; [flip] x=0 -> 0.5:(x'=1) + 0.5:(x'=2); [stay] x=0 -> true; endmodule"
    )
    asked = "coin.nm", "--property", "Pmax=? [F<=2 x=1]"
    run("render", *asked, "--part", "board", "--out", "table.svg")
    assert "x" in svg_texts("table.svg")
    assert "--path needs a board" in run("render", *asked, "--path", "--out", "table.svg", status=2)


def test_a_users_text_stays_text(run):
    name = '</text><script>x</script>&"\uffff李ש'
    Replay(stumbled(setup("pincer").start, 0, 2), "someone", name).save(Path("game.json"))
    run("render", "game.json", "--out", "figure.svg")
    run("render", "game.json", "--out", "figure.pdf")
    assert any(text.startswith(name.replace("\uffff", "?")) for text in svg_texts("figure.svg"))
    assert "李" in pdf_page("figure.pdf").get_textpage().get_text_range()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out f.jpg", "must end in .png, .svg, .pdf, .gif or .html"),
        ("--part bord --out f.svg", "--part: unknown name 'bord'"),
        ("--layers tree,rollout --out f.svg", "rollouts"),
        ("--why-not up --out f.svg", "the moves are N, S, E and W"),
        ("--iteration 101 --out f.svg", "this search has 100 iterations"),
        ("--agent plain --phase shield --out f.svg", "iteration 1 has no shield phase"),
        ("--why-not E --path --out f.svg", "different views"),
        ("--compare expret --out f.svg", "--compare takes an agent"),
        ("--theme light --out f.gif", "a GIF shows the whole dark window"),
        ("--part tree --out f.html", "are for a figure"),
    ],
)
def test_a_view_that_there_is_not_is_refused(options, message, run):
    assert message in run("render", "pincer", *options.split(), status=2)
    assert not list(Path().glob("f.*"))


def test_the_window_saves_the_view_on_show_as_a_figure_and_as_a_page(home):
    with window(WatchRequest(setup("pincer", iterations=6))) as user:
        user.press("space", "i", "space", ".", ".")
        user.until(lambda: user.inspector.record)
        user.press(".", ".")
        user.waits_for("EXPAND")
        user.press("y")
        user.click("Panel")
        user.press("down", "right", "return")
        assert "Probability" in svg_texts(next(home.glob("exports/panel-*.svg")))
        user.press("y", "i")
        user.until(lambda: list(home.glob("exports/*.html")))
    assert "iteration 1 of 6: expand" in next(home.glob("exports/*.html")).read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_siblings_in_the_dot_export_differ_and_have_their_probabilities(run):
    run("decide", "lesson:gamble", "--agent", "plain", "--tree", "tree.dot")
    dot = Path("tree.dot").read_text()
    children = re.findall(r'n0W -> (n\d+) \[.*label="([\d.]+)"', dot)
    labels = {re.search(rf'\b{node} \[label="(.*)\\n', dot)[1] for node, _ in children}
    assert len(labels) == len(children) == 4 and {chance for _, chance in children} == {"0.25"}
