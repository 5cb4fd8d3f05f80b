"""Compiling kernels with numba, and caching them. This package knows no game and no model."""
