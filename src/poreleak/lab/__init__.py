"""The organelle in the lab's units: from its keys to a Point, and from a result back."""
