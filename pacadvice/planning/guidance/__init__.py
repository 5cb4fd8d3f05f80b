"""Guidance to far goals: a small graph over the variables that matter, and the values that a search takes from it."""
