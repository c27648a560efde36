"""What compiled kernels are made of, and the cache that keeps them."""
