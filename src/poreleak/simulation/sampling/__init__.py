"""Random numbers, and the times that are drawn with them."""
