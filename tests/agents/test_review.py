from bisect import bisect

from pacadvice import load_layout
from pacadvice.agents.review import point_of_no_return, review
from tests import oracle
from tests.agents.grading import grade_by_expert
from tests.mazes import drawn, played, random_position, stumbled


def test_walking_into_the_pincer_is_a_blunder_that_the_shield_forbade():
    graded = grade_by_expert(load_layout("pincer").position("directional"), "E", 0)
    assert (graded.severity, graded.forbidden) == ("blunder", True)
    assert graded.best != "E"


def test_of_two_equal_moves_neither_is_ever_a_mistake():
    mirrored = drawn("%.    P    .%")
    assert not any(grade_by_expert(mirrored, move, seed).severity for move in "EW" for seed in range(0, 200, 10))


def test_a_perfect_game_has_no_mistakes():
    reviewed = review(played(drawn("% P. .%"), "EEE"))
    assert (len(reviewed.grades), reviewed.mistakes, reviewed.point_of_no_return) == (3, (), None)


def test_putting_off_a_win_is_no_blunder():
    game = played(drawn("%   P   .%"), "WEEEEE")
    delay = review(game).grades[0]
    assert grade_by_expert(game.start, "W", 0).severity == "blunder"
    assert (delay.best, delay.lost, delay.severity) == ("E", 5, None)


def test_a_second_core_changes_no_grade():
    game = stumbled(load_layout("arcade").position("directional", "classic"), 1, 20)
    alone = review(game, first=2)
    assert review(game, first=2, cores=2) == alone and len(alone.grades) > 10 and alone.mistakes


def test_a_loss_names_the_move_after_which_the_ghosts_could_force_it():
    games = [stumbled(random_position(seed), seed, 8) for seed in range(80)]
    lost = [game for game in games if game.now.outcome == "loss"]
    for game in lost:
        sure = [p.step + 1 for p in game.positions[:-1] if oracle.safe_moves(p.rules, p.state, game.steps - p.step)]
        assert point_of_no_return(game) == max(sure, default=0)
    assert len(lost) > 20


def test_a_loss_is_named_for_its_size_only_if_it_stands_out_from_the_noise_of_the_searches():
    names, excused = set(), 0
    for position in map(random_position, range(1, 35)):
        for graded in (grade_by_expert(position, move, 0) for move in position.moves):
            by_size = [None, "inaccuracy", "mistake", "blunder"][bisect([10, 50, 200], graded.lost)]
            significant = graded.lost >= 4.032 * graded.noise  # Student's t at 99.5 %, for six searches
            assert graded.severity == (by_size if significant else None)
            names.add(graded.severity)
            excused += graded.severity != by_size
    assert len(names) == 4 and excused >= 3
