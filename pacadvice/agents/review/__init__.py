"""Grading the moves of a finished game."""
