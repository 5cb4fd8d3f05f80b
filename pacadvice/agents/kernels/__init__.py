"""The hot loops, compiled by numba, and the tables they read."""
