"""A network of tubules as a graph: its regions, its pieces and its pores."""
