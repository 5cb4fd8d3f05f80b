"""The hot loops of the network: its forward and backward pass, its lookahead, and self-play."""
