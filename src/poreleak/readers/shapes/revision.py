"""Which stored tables a file's wall still agrees with."""

from enum import IntEnum


class Revision(IntEnum):
    """The latest change to the readers that gave this file another wall.

    A table records it, and a campaign simulates again where it differs. So a reader that is mended
    gives a new, higher member to the files that it used to misread, and to no others.
    """

    NONE = 0
    SPACES = 1  # cuts, tags, concave polygons, and cells of every type
    PLACEMENT = 2  # voxels' sides, axes and volume; groups, includes, time steps and transforms
