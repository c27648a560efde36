"""A network with its pores and channels, as both its solver and its walk take it."""
