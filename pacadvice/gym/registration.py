"""Pac-Man's entries in Gymnasium's registry.

Gymnasium has no way for a package to announce its environments, and importing it would slow down every command. So
they are registered as soon as both packages have been imported, in either order.
"""

import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

ENTRY_POINT = "pacadvice.gym.env:ShieldedEnv"

_ENVIRONMENTS = {
    "pacadvice/PacMan-v0": {"source": "small", "rules": "paper", "advice": "G !caught", "depth": 3},
    "pacadvice/PacManClassic-v0": {"source": "courtyard", "rules": "classic", "advice": "G !caught", "depth": 3},
}


def register_with_gymnasium() -> None:
    if gymnasium := sys.modules.get("gymnasium"):
        _register(gymnasium)
    else:
        sys.meta_path.insert(0, _ImportHook())


def wrapper_specs(gymnasium: ModuleType) -> tuple[Any, ...]:
    """Returns the wrapper that `gymnasium.make` is to add after its own, which tells the environment of a limit."""
    return (gymnasium.envs.registration.WrapperSpec("SharedTimeLimit", "pacadvice.gym.env:SharedTimeLimit", {}),)


def _register(gymnasium: ModuleType) -> None:
    for name, arguments in _ENVIRONMENTS.items():
        if name not in gymnasium.registry:
            gymnasium.register(name, ENTRY_POINT, kwargs=arguments, additional_wrappers=wrapper_specs(gymnasium))


class _ImportHook:
    """Lets the usual finders find Gymnasium, and registers the environments once it has been run."""

    def __init__(self) -> None:
        self._is_searching = False

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name != "gymnasium" or self._is_searching:
            return None
        self._is_searching = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._is_searching = False
        if spec and spec.loader:
            spec.loader = _RegisteringLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _RegisteringLoader:
    """Stands for Gymnasium's own loader until that has run the module."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register(module)
