"""The other screens: playing, replays and scores."""
