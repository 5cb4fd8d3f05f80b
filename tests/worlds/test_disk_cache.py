"""What is kept on disk about a PRISM text changes no answer, and is not used for another question."""

import pytest

from pacadvice import InputError
from pacadvice.native import cache, jit
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.prism.load import load
from pacadvice.worlds.prism.native import evaluator
from pacadvice.worlds.prism.native.model import CompiledModel
from pacadvice.worlds.prism_language import disk_cache, syntax
from pacadvice.worlds.spec import ModelSpec

CHAIN = "mdp const int N; module m x : [0..N]; [on] x < N -> (x'=x+1); [wait] true -> true; endmodule"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def test_a_budget_that_was_too_small_is_not_tried_again(folder, monkeypatch):
    monkeypatch.setattr(evaluator, "QUICK_STATES", 50)
    (folder / "m.nm").write_text(CHAIN)
    (folder / "p.props").write_text("const int K; Pmax=? [ F x=K ]")
    budgets, explore = [], CompiledModel.explore
    monkeypatch.setattr(CompiledModel, "explore", lambda *given: budgets.append(given[-1]) or explore(*given))

    def size(budget, constants="N=200,K=200"):
        world = load(ModelSpec(str(folder / "m.nm"), str(folder / "p.props"), read_constants(constants)))
        region = world.new_engine(PlannerConfig()).evaluator.explore(world.starts[0][1], budget)
        return region and len(region)

    assert [size(150), size(150), size(100), size(201), size(200), size(201)] == [None, None, None, 201, None, 201]
    assert budgets == [150, 201, 201]
    assert (size(150, "N=200,K=120"), size(150, "N=130,K=200")) == (121, 131)


def test_a_long_text_is_parsed_once_and_its_errors_keep_their_lines(folder, monkeypatch):
    (folder / "m.nm").write_text("// A long comment.\n" * 1000 + CHAIN.replace("x+1", "y+1"))

    def error():
        with pytest.raises(InputError) as caught:
            load(ModelSpec(str(folder / "m.nm"), constants={"N": 3}))
        return str(caught.value)

    first = error()
    (entry,) = folder.glob("syntax-*")
    entry.write_bytes(entry.read_bytes()[:-5])
    assert error() == first and "1001" in first
    monkeypatch.setattr(syntax, "_parser", None)
    assert error() == first


def test_a_kernel_that_was_first_compiled_inside_another_is_cached_too(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    assert (jit.entry(_quadruple)(3), jit.entry(_double)(3)) == (12, 6)
    misses = []
    monkeypatch.setattr(cache, "on_miss", [misses.append])
    monkeypatch.setattr(jit, "_DISPATCHERS", {})
    assert (jit.entry(_double)(4), misses) == (8, [])


@jit.kernel
def _double(number):
    return 2 * number


@jit.kernel
def _quadruple(number):
    return _double(_double(number))
