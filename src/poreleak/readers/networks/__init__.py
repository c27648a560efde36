"""Networks of tubules, from the files of the programs that trace them."""
