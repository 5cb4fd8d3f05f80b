"""Many games without a window: what to play, where it runs, and what is kept."""
