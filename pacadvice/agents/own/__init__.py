"""Users' own agents, each run in a process of its own."""
