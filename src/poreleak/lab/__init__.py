"""Real organelles: units, estimates and measured pore positions."""
