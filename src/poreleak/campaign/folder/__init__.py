"""The results folder: what it holds, what is stale, and who may write to it."""
