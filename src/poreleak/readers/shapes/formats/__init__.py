"""A module for each family of mesh files. Each gives a MeshModel."""
