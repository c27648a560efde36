"""Users' files, as they come."""
