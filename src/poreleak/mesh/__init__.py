"""Shapes that are not round: closed surfaces of triangles, and the walk inside them.

reading, stacks, shapes ─▶ mending ─▶ solid ─▶ sorting ─▶ grid ─▶ wall ─▶ placing ─▶ patches ─▶ walk
"""

MOST_TRIANGLES = 5 * 10**6
MOST_VOXELS = 2 * 10**9
MOST_BYTES = 16 * 2**30
