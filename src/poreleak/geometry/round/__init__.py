"""The sheet, the cylinder and the sphere, and the search for their nearest pore."""
