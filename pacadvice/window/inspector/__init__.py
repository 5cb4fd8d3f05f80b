"""The screen for watching and inspecting a game, and the lenses that it can be seen through."""
