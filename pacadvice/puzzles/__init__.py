"""Puzzles: the shield's game, played by a person against the solver (docs/puzzles.md)."""
