"""Other MDPs in the window: their screen, their episodes and their jobs."""
