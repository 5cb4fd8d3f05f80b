"""Close-ups of the three phases that the paper is about, for the slow motion."""
