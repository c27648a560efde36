"""The walk on a network of tubules, which has no time step."""
