"""The work that the rules do."""
