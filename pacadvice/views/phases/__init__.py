"""Close-ups of the phases of an iteration, for the slow motion."""
