"""The exact solution on a network of tubules: one sparse system for each s."""
