"""From a config to runs, and the stages that the workflow takes them through."""
