"""What is kept of games: replays, the archive and the scoreboard."""
