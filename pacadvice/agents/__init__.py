"""The tree search, its advice, and experiments with both."""
