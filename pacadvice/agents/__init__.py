"""Pac-Man's players: the one search, with the advice and the back ends that this game needs."""
