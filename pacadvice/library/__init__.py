"""The one way in to a model, for programs, the command line and the window (docs/library.md)."""
