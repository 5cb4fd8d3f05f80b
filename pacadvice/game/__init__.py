"""Pac-Man itself: mazes, rules, games and the files that hold them."""
