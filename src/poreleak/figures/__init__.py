"""From a summary to pictures."""
