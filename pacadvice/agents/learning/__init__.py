"""The learned value: its network, its file, its training, and the agent that uses it."""
