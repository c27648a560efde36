"""Where things are: the walls, and the pores on them."""
