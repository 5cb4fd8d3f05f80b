"""The maze, its figures, and the layers drawn on it."""
