"""What is said about a decision, a game, a lesson or a class, as plain data with no sizes."""
