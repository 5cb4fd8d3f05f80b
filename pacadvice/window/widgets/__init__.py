"""Drawing and input that know nothing of Pac-Man."""
