"""Guidance as the tables in which the kernels look a state's value up."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pacadvice.planning.guidance.values import Guidance, ValueScale
from pacadvice.worlds.prism.native.kernels.machine import GuideTable, mix
from pacadvice.worlds.prism.native.model import CompiledModel
from pacadvice.worlds.prism.variables import MaskedKey

# Random play overrates the risks on the way, so rollouts get a probability raised to this power, which makes a step
# of progress worth about as much as a risk of 8 %.
_STEEPNESS = 8


class CompiledGuidance(NamedTuple):
    """One decision's guidance."""

    scale: ValueScale
    table: GuideTable
    for_rollouts: GuideTable


class GuideTables:
    """Makes the tables of one model's decisions. It converts values only when they change."""

    def __init__(self, model: CompiledModel) -> None:
        self._words, self._is_chance = model.words, model.mdp.query.measure == "P"
        self._last: tuple[Mapping[Any, float], np.ndarray, np.ndarray] | None = None

    def compile(self, guidance: Guidance) -> CompiledGuidance:
        table = for_rollouts = self._table(guidance)
        if self._is_chance:
            for_rollouts = table._replace(values=table.values**_STEEPNESS, unknown=table.unknown**_STEEPNESS)
        return CompiledGuidance(guidance.scale, table, for_rollouts)

    def _table(self, guidance: Guidance) -> GuideTable:
        assert isinstance(guidance.key, MaskedKey)
        if self._last is None or self._last[0] is not guidance.values:
            self._last = guidance.values, *self._sorted(guidance.values)
        _, hashes, values = self._last
        return GuideTable(self._as_words([guidance.key.mask])[0].copy(), hashes, values, guidance.scale.failure)

    def _sorted(self, values: Mapping[Any, float]) -> tuple[np.ndarray, np.ndarray]:
        """Returns the keys' hashes, as `guided_value` computes them, and the values in their order."""
        hashes = np.zeros(len(values), np.uint64)
        for word in self._as_words(list(values)).T:
            hashes = mix(hashes + word)
        order = np.argsort(hashes)
        return hashes[order], np.fromiter(values.values(), float, len(values))[order]

    def _as_words(self, keys: list[int]) -> np.ndarray:
        data = b"".join([key.to_bytes(8 * self._words, "little") for key in keys])
        return np.frombuffer(data, np.uint64).reshape(-1, self._words)
