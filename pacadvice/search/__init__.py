"""The paper's method on any MDP. It knows nothing of Pac-Man."""
