"""The command line, run in this process. test_processes.py has what needs one of its own."""

import csv
import json
import shutil
import subprocess
from pathlib import Path
from unittest import mock

import pygame
import pytest
from PIL import Image

from pacadvice import preset
from pacadvice.drawing import theme
from pacadvice.experiments.runner import play_game
from pacadvice.planning.config import PlannerConfig
from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay, load_replay
from tests import depqbf
from tests.mazes import drawn, played

QUICK = ["--iterations", "8", "--rollouts", "4"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("decide nowhere.lay", "nowhere.lay: no such file"),
        ("decide .", "folder"),
        ("decide bad.lay", "bad.lay, line 2"),
        ("watch bad.lay", "bad.lay, line 2"),
        ("replay bad.lay", "not a replay"),
        ("decide", "Missing argument"),
        ("decide small --horizn 3", "--horizon"),
        ("decide small --horizon ten", "--horizon"),
        ("decide small --horizon 0", "--horizon: should be greater"),
        ("decide small --iterations 999999999", "--iterations: should be less"),
        ("decide small --depth 13", "--depth"),
        ("decide small --agent expert --depth 31", "--depth"),
        ("decide small --agent exprt", "did you mean expert"),
        ("decide small --shield qfb", "--shield"),
        ("decide small --ghosts random,random", "2 kinds of ghost"),
        ("decide small --config none.yaml", "none.yaml: cannot be read"),
        ("decide small --tree tree.txt", ".json or .dot"),
        ("decide small --tree bad.lay/tree.json", "bad.lay"),
        ("encode small --out f.qdimacs", "--move"),
        ("encode small --out f.qdimacs --move N", "cannot move"),
        ("encode room.lay --out f.cnf --horizon 100", "lower the depth or the horizon"),
        ("bench --games 0", "--games"),
        ("bench --experiment papr", "did you mean paper"),
        ("render small --out f.jpg", ".gif or .html"),
        ("render trap --out f.png --step 299", "the game ends at step"),
        ("speed --only serch", "did you mean search"),
        ("dance", "No such command"),
    ],
)
def test_a_mistake_is_one_line_and_status_2(run, arguments, cause):
    Path("bad.lay").write_text("%%%%\n%P?.\n%%%%")
    Path("room.lay").write_text("P" + "\n".join([*["." * 30 + "%"] * 30, "%" * 31])[1:])
    (line,) = run(*arguments.split(), status=2).splitlines()
    assert cause in line


def test_a_typo_in_a_formula_gets_a_caret(run):
    message = run("decide", "small", "--advice", "G !cought", status=2).splitlines()
    assert message == ["pacadvice: --advice: unknown atom 'cought': did you mean caught?", "  G !cought", "     ^"]


def test_decide_prints_a_line_of_json_for_each_position(run):
    pincer, trap = map(json.loads, run("decide", "pincer", "trap", "--json").splitlines())
    assert (pincer["legal"], pincer["allowed"], pincer["enforceable"]) == (list("NSEW"), list("SW"), True)
    assert sum(pincer["visits"].values()) == 100
    assert not trap["enforceable"]
    assert json.loads(run("decide", "pincer", "--agent", "expert", "--depth", "1", "--json"))["survival"]["N"] == 0.5


def test_options_win_over_the_file_and_the_file_over_the_preset(run):
    Path("mine.yaml").write_text("agent: plain\niterations: 7\nselection_advice: G !caught\ndepth: 1\n")
    decision = json.loads(run("decide", "pincer", "--config", "mine.yaml", "--depth", "2", "--json"))
    assert (sum(decision["visits"].values()), decision["depth"], decision["rejected"]) == (7, 2, 0)


def test_decide_explains_itself(run):
    printed = run("decide", "pincer", "--why")
    assert "forbidden: can be caught in 2" in printed
    assert "After E, the ghosts need at most 2 steps" in printed
    why = json.loads(run("decide", "pincer", "--why", "--json"))["why"]
    assert {move: plan["safe"] for move, plan in why.items()} == {"N": False, "S": True, "E": False, "W": True}


def test_the_tree_as_json_has_the_decisions_numbers(run):
    decision = json.loads(run("decide", "pincer", "--tree", "tree.json", "--json"))
    tree = json.loads(Path("tree.json").read_text())
    assert {move: edge["value"] for move, edge in tree["nodes"][0]["moves"].items()} == decision["values"]
    assert (tree["format"], tree["nodes"][0]["pruned"], len(tree["iterations"])) == (1, ["N", "E"], 100)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_graphviz_draws_the_tree(run, rules):
    run("decide", "pincer", "--rules", rules, "--tree", "tree.dot", *QUICK)
    assert "E pruned" in subprocess.check_output(["dot", "-Tsvg", "tree.dot"], text=True)


def test_sample_lists_every_ghost_at_every_step(run):
    paths = json.loads(run("sample", "large", "--count", "3", "--horizon", "4", "--json"))["paths"]
    assert [(len(path["pacman"]), list(map(len, path["ghosts"]))) for path in paths] == [(4, [4] * 4)] * 3
    assert len(run("sample", "small", "--count", "3", "--sampler", "sat").splitlines()) == 3


@depqbf.needed
def test_encode_writes_a_qbf_with_its_variables_named(run):
    for move, safe in [("w", True), ("E", False)]:
        run("encode", "pincer", "--move", move, "--out", "f.qdimacs")
        assert depqbf.is_true(Path("f.qdimacs").read_text()) == safe
    run("encode", "pincer", "--out", "f.cnf")
    assert "Pac-Man's choice in step 1" in Path("f.cnf").read_text()


@pytest.mark.parametrize("out", ["f.qdimacs", "f.cnf"])
def test_encode_does_not_look_past_the_draw(run, out):
    def encoded(*options):
        run("encode", "pincer", "--move", "E", "--out", out, *options)
        return [line for line in Path(out).read_text().splitlines() if not line.startswith("c")]

    assert encoded("--max-steps", "1") == encoded("--horizon", "1") != encoded()


def test_bench_reports_the_games_that_it_saves(run):
    agents = ["--agent", "plain", "--agent", "both"]
    printed = run("bench", "pincer", *agents, *QUICK, "--games", "4", "--jobs", "1", "--save", "games", "--json")
    replays = [load_replay(file) for file in Path("games").iterdir()]
    for result in json.loads(printed)["results"]:
        ends = [replay.game.now for replay in replays if replay.settings["name"] == result["agent"]]
        assert (result["games"], result["wins"]) == (4, sum(end.outcome == "win" for end in ends))
        assert result["mean_score"] == sum(end.score for end in ends) / 4
    assert len(replays) == 8


def test_an_experiment_writes_tables_and_plots_in_which_names_stay_text(run):
    Path("plan.yaml").write_text(
        'mazes: pincer\ngames: 2\nagents: [{name: "=[red]$x^$|"}]\nsettings: [{depth: 1}, {depth: 2}]'
    )
    assert "=[red]$x^$| depth=2" in run("bench", "--experiment", "plan.yaml", "--jobs", "1", *QUICK)
    folder = Path("results/plan")
    with (folder / "results.csv").open(encoding="utf-8-sig") as file:
        assert [row["agent"] for row in csv.DictReader(file)] == ["'=[red]$x^$|"] * 2
    assert r"=\[red\]$x^$\|" in (folder / "results.md").read_text()
    assert len(json.loads((folder / "results.json").read_text())["results"]) == 2
    pytest.importorskip("matplotlib")
    assert all(Image.open(folder / name).width > 500 for name in ("win-rates.png", "strength.png"))


def test_scores_show_people_beside_measured_agents(run, home, monkeypatch):
    assert "No games yet" in run("scores")
    for name in ("[bold]Ada[/]", "=SUM(A1)", "李\x1b[2J"):
        Archive(home).add(Replay(played(drawn("%P.%"), "E"), name))
    monkeypatch.setattr("pacadvice.records.scores.MEASURED_SEEDS", range(2))
    printed = run("scores", "--measure", "--csv", "scores.csv")
    assert "[bold]Ada[/]" in printed
    assert "李?[2J" in printed
    assert "'=SUM(A1)" in Path("scores.csv").read_text(encoding="utf-8")
    games = {row["player"]: (row["games"], row["best_score"]) for row in json.loads(run("scores", "--json"))["scores"]}
    assert (games["=SUM(A1)"], games["expert"]) == ((1, 509), (2, 509))


def test_no_games_are_measured_that_cannot_be_stored(run, home):
    (home / "scores.sqlite").mkdir(parents=True)
    with mock.patch("pacadvice.experiments.runner.play_game", wraps=play_game) as playing:
        run("scores", "pincer", "--ghosts", "directional", "--measure")
    assert (playing.call_count, "cannot be used" in run.said) == (1, True)


def test_the_papers_humans_are_marked_as_published(run):
    (row,) = [line for line in run("scores", "small").splitlines() if "44" in line]
    assert "published, on the authors' maze" in row


def test_render_draws_each_layer_in_its_colour(run):
    run("render", "pincer", "--out", "f.png", "--size", "960x600", "--scale", "2")
    image = Image.open("f.png")
    board = {colour for _, colour in image.crop((0, 160, 1920, 600)).getcolors(10**6)}
    assert image.size == (1920, 1200)
    assert {theme.PRUNED, theme.TREE, theme.CHOSEN} <= board


def test_render_animates_a_replay_and_a_decision(run):
    Replay(played(drawn("%P. .%"), "EEE"), "Ada").save(Path("game"))
    run("render", "game", "--out", "game.gif", *QUICK)
    run("render", "pincer", "--out", "slow.gif", "--slow-motion", "--iterations", "1")
    assert Image.open("game.gif").n_frames == 10
    assert Image.open("slow.gif").n_frames > 5


def test_a_window_that_cannot_be_made_counts_as_no_display(run, monkeypatch):
    def refuse(*_, **__):
        raise pygame.error("no desktop")

    monkeypatch.setattr("pacadvice.window.display._INVISIBLE", ())
    monkeypatch.setattr("pygame.Window", refuse)
    assert "no display to open a window on (no desktop)" in run("watch", "lake", status=2)


def test_without_a_display_one_game_is_shown_in_the_terminal(run):
    printed = run("watch", "pincer", "--seed", "1")
    assert "%%%%%%%%%%%" in printed
    assert printed.rstrip().endswith(("won", "caught"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("bench --config a --config b", "--config is given twice, as a and as b"),
        ("sample small --agent plain --agent both", "--agent is given twice, as plain and as both"),
        ("plan lake --seed=1 --seed 2", "--seed is given twice, as 1 and as 2"),
        ("bench --agent-args depth=1,depth=2", "--agent-args gives depth twice"),
        ("mark", "say which class to mark"),
    ],
)
def test_nothing_on_the_command_line_is_dropped_in_silence(run, arguments, cause):
    assert cause in run(*arguments.split(), status=2)


def test_an_option_may_be_given_twice_with_one_value(run):
    assert json.loads(run("plan", "lake", "--episodes", "2", "--json", "--episodes", "2", "--json"))["episodes"] == 2


def test_help_lists_commands_by_their_users_and_gives_true_defaults(run):
    assert "To teach:\n  lesson " in run("--help")
    assert "--rollouts" not in run("mark", "--help")
    defaults = f"({preset().rollouts}; a model: {PlannerConfig().rollouts})"
    assert defaults in " ".join(run("watch", "--help").split())
