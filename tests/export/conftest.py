import shlex

import pytest


@pytest.fixture(scope="session")
def _written(tmp_path_factory):
    return tmp_path_factory.mktemp("pages"), {}


@pytest.fixture
def written(run, _written):
    """Returns the page or the folder that a command writes. Each is written once, and shared among the tests."""
    folder, paths = _written

    def written(command):
        if command not in paths:
            path = folder / (command if command == "site" else f"{len(paths)}.html")
            run(*shlex.split(command), "--out", str(path))
            paths[command] = path
        return paths[command]

    return written


@pytest.fixture
def site(written):
    return written("site")
