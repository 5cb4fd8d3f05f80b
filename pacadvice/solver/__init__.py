"""Logic alone: circuits, CNF, QBF, SAT sampling and temporal formulas. Knows nothing of Pac-Man."""
