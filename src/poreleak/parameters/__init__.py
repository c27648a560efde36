"""The keys that a user can give, and how their values are read."""
