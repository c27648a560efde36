"""From escape times to rates."""
