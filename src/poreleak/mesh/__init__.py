"""Shapes that are not round: closed surfaces of triangles, and the walk inside them.

once a mesh:     reading, stacks, shapes ─▶ mending ─▶ solid ─▶ sorting, floors ─▶ grid ─▶ wall
once a point:    placing ─▶ patches ─▶ pore_tables
every particle:  population ─▶ walk ─▶ flight, rays, pores, mouths
"""

MOST_TRIANGLES = 5 * 10**6
MOST_VOXELS = 2 * 10**9
MOST_BYTES = 16 * 2**30
