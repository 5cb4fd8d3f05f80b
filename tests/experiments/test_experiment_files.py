"""What an experiment's file asks for, what its journal keeps, and the times that are reported of it."""

import json
import time
from dataclasses import replace

import pytest

from pacadvice import InputError, load_layout, preset
from pacadvice.agents.learning.network_file import find_network
from pacadvice.course.submissions import agents_named
from pacadvice.experiments.journal import GameRecord, Journal
from pacadvice.experiments.plan import Trial, load_experiment
from pacadvice.experiments.runner import TrialResult, play_game
from pacadvice.game.game import Result
from pacadvice.worlds.pacman import PacmanWorld

TRIAL = Trial(PacmanWorld("pincer", load_layout("pincer").position()), preset(), range(3))
RECORDS = (
    GameRecord(0, Result("win", 507, 1, 3), "EEE", 0.5, 0.25, 0.125),
    GameRecord(1, Result("loss", -501, 0, 1), "W", 1.5, 0.75, 0.75, "it crashed", [[0, "E"]]),
    GameRecord(2, Result("loss", -500, 0, 0), "", 0.0, 0.0, 0.0, "it never began"),
)


def test_times_are_means_over_all_moves_in_milliseconds():
    row = TrialResult(TRIAL, RECORDS)
    assert (row.ms_per_move, row.cpu_ms_per_move, row.slowest_cpu_ms) == (500, 250, 750)
    assert (row.vetoes, [record.seed for record in row.forfeits]) == (1, [1, 2])
    assert [TrialResult(TRIAL, (record,)).ms_per_move for record in RECORDS[1:]] == [1500, 0]


def test_a_journal_keeps_whole_records_one_to_a_line_around_a_damaged_one(tmp_path):
    Journal(tmp_path).add(TRIAL, RECORDS[0])
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes() + b'[]\n{"seed": 1, "outc')
    for record in RECORDS[1:]:
        Journal(tmp_path).add(TRIAL, record)
    assert Journal(tmp_path).records(TRIAL) == dict(enumerate(RECORDS))
    assert Journal(tmp_path).records(replace(TRIAL, seeds=range(1, 2))) == {1: RECORDS[1]}
    header, first, *rest = file.read_text().splitlines()
    assert (json.loads(header)["format"], len(rest)) == (1, 4)
    assert not {"forfeit", "vetoes"} & set(json.loads(first))


def load(tmp_path, text, **options):
    (tmp_path / "plan.yaml").write_text(text)
    return load_experiment(str(tmp_path / "plan.yaml"), find_agents=agents_named, **options)


def test_a_control_and_its_rival_get_the_same_variations_and_changes(tmp_path):
    text = "agents: [{agent: plain, same_time_as: both}]\nsettings: [{horizon: 4}]"
    (trial,) = load(tmp_path, text, changes={"rollouts": 7})
    assert (trial.settings, trial.same_time_as) == tuple(
        preset(name).changed(horizon=4, rollouts=7) for name in ("plain", "both")
    )
    assert (trial.variation, trial.seeds) == ("horizon=4", range(100))


def test_a_part_has_the_files_values_where_it_has_none_of_its_own(tmp_path):
    text = "mazes: trap\ngames: 3\nmax_steps: 9\nagents: expert\nparts:\n- {seed: 5}\n- {rules: classic, games: 1}\n"

    def rows(**options):
        trials = load(tmp_path, text, **options)
        assert {(trial.world.name, trial.settings.name) for trial in trials} == {("trap", "expert")}
        return [(trial.seeds, trial.world.start.rules.name, trial.world.start.steps_left) for trial in trials]

    assert rows() == [(range(5, 8), "paper", 9), (range(1), "classic", 9)]
    assert rows(game=("classic", 20)) == [(range(5, 8), "classic", 20), (range(1), "classic", 20)]
    for mistake, line in [(text + "- {mazes: nowhere}", 8), (text.replace("trap", "nowhere"), 1)]:
        with pytest.raises(InputError, match=f"line {line}: .*nowhere"):
            load(tmp_path, mistake)


def test_a_wildcard_makes_a_row_for_each_agent_beside_the_file(tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / f"{name}.py").write_text("def move(position): return position.moves[0]")
    programs = [trial.settings.program for trial in load(tmp_path, "agents: ['*.py:move']")]
    assert programs == [f"{tmp_path / name}.py:move" for name in ("ann", "bob")]


def test_a_journal_knows_a_network_by_its_content_and_not_its_name(tmp_path):
    start = load_layout("small").position()
    content = find_network(start).path.read_bytes()
    trials = []
    for name in ("one.npz", "copy.npz"):
        (tmp_path / name).write_bytes(content)
        trials.append(
            replace(TRIAL, world=PacmanWorld("small", start), settings=preset().changed(model=str(tmp_path / name)))
        )
    Journal(tmp_path).add(trials[0], RECORDS[0])
    assert Journal(tmp_path).records(trials[1]) == {0: RECORDS[0]}
    assert Journal(tmp_path).records(replace(TRIAL, world=PacmanWorld("small", start))) == {}


def test_a_games_times_lie_within_the_time_that_it_took_to_play():
    started = time.perf_counter()
    record = play_game(TRIAL.world, preset("plain").changed(iterations=5, rollouts=2), 0)
    elapsed = time.perf_counter() - started + 0.1  # the processor's clock may tick coarsely
    assert 0 < record.seconds < elapsed and 0 <= record.slowest_cpu_seconds <= record.cpu_seconds < elapsed


def test_equal_time_is_refused_for_a_users_own_agent(tmp_path):
    (tmp_path / "ann.py").write_text("def move(position): return position.moves[0]")
    with pytest.raises(InputError, match=r"line 1: .*same_time_as"):
        load(tmp_path, "agents: [{agent: 'ann.py:move', same_time_as: both}]")
