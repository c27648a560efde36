"""A network of tubules in the lab's units: from its keys to its wall."""
