import os
import sys
from random import Random

import pytest
from hypothesis import HealthCheck, settings

from tests.browser import browser, visit  # noqa: F401 (fixtures)

os.environ["SDL_VIDEODRIVER"] = "dummy"
os.environ["SDL_AUDIODRIVER"] = "dummy"

pytest.register_assert_rewrite("tests.oracle", "tests.window.driver")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own scores."""
    monkeypatch.setenv("PACADVICE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def import_path(monkeypatch):
    """Loading a user's model puts its folder on the path, where a later test's modules must not be looked for."""
    monkeypatch.setattr(sys, "path", sys.path.copy())


@pytest.fixture(autouse=True)
def fresh_seeds(monkeypatch):
    """The seeds that the product draws for new games are the same in every run."""
    monkeypatch.setattr("secrets.randbelow", Random(os.environ.get("TEST_SEED", "0")).randrange)


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """A file for property-based tests to write again and again."""
    return tmp_path_factory.mktemp("scratch") / "file"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Returns standard output, or standard error where a status other than 0 is expected."""
    from pacadvice.cli import benchmarks, main
    from pacadvice.workers.sandbox import why_unavailable

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    # What a command prints must depend neither on the kernel cache nor on the machine's speed.
    monkeypatch.setattr("pacadvice.agents.compiling._UNCOMPILED_SECONDS", 0)
    monkeypatch.setattr("pacadvice.cli.progress.looks_cold", lambda: False)
    monkeypatch.setattr("pacadvice.cli.progress._SECONDS_BETWEEN_LINES", 3600)

    if why_unavailable():  # a class would be refused, and all else about it is still to be tested
        choose = benchmarks._with_sandbox
        monkeypatch.setattr(benchmarks, "_with_sandbox", lambda trials, wanted: choose(trials, wanted=False))

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["pacadvice", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert (ended.value.code or 0) == status, printed.err
        assert not (status and printed.out)
        run.said = printed.err
        return printed.err if status else printed.out

    return run
