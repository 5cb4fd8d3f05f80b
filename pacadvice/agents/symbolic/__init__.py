"""Advice on Pac-Man as logic: its atoms, its encoding, and what the solvers make of it."""
