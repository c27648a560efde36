"""From a point to predictions. Nothing here knows the simulation: each checks the other."""
