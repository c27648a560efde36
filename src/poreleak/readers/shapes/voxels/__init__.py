"""A module for each format of stack. Each gives a Stack."""
