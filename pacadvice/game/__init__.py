"""Pac-Man's mazes and rules. They know no search."""
