"""What a measured trace says: its `window`, the `fit` through that, and the `share` that left.

`leaks` does all of it for each trace of a file.
"""
