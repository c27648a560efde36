"""From a point to escape times."""
