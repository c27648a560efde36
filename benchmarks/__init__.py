"""Speed, memory and accuracy at depth. docs/performance.md explains how to read them."""
