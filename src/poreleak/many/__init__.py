"""Many questions at once, and values that are not exact: one layer above a single question."""
