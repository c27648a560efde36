"""The largest shapes that are read."""

MOST_TRIANGLES = 5 * 10**6
MOST_VOXELS = 2 * 10**9
MOST_BYTES = 16 * 2**30
