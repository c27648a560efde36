"""Closed surfaces of triangles.

once a mesh:   solid ─▶ wall ─▶ binning, hop_limits, sharp_edges ─▶ cells
once a point:  placing ─▶ spacing, patches
"""
