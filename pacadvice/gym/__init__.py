"""`make_env`, and the Gymnasium environment that it makes."""
