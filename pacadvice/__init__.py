"""Monte Carlo tree search guided by symbolic advice."""
