"""Closed surfaces of triangles.

once a mesh:   solid ─▶ wall ─▶ binning, hop_limits ─▶ cells
once a point:  placing ─▶ spacing, patches
"""
