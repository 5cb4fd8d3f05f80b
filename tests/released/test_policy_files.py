"""The first format of policies, shields and chains, which users' scripts read."""

from pathlib import Path

import pytest

from pacadvice import Shield, load, solve

FOLDER = Path(__file__).parent / "policy-1"
ADVICE = "G !sunk & G (storm & place=1 -> WX !across)"


@pytest.mark.parametrize("name", ["policy.csv", "chain.drn", "shield.csv"])
def test_the_files_are_written_as_they_were(name, tmp_path):
    """No two actions are equally good here, so there is only one policy to write."""
    model = load(FOLDER / "ferry.nm")
    if name == "shield.csv":
        Shield(model, ADVICE, depth=None).save(tmp_path / name)
    else:
        solve(model, 'Rmin=? [ F "across" ]', advice=ADVICE).save(tmp_path / name)
    assert (tmp_path / name).read_text(encoding="utf-8") == (FOLDER / name).read_text(encoding="utf-8")


def test_the_columns_under_a_limit_and_a_lower_time_bound(tmp_path):
    solve(FOLDER / "ferry.nm", 'Pmax=? [ F[2,3] "across" ]').save(tmp_path / "policy.csv")
    heading = (tmp_path / "policy.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert heading == "format,place,storm,sunk,steps_to_wait,min_steps_left,max_steps_left,action"
