"""One shape on one grid. Nothing here depends on the pores."""

import numpy as np
from scipy import sparse

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh import regions
from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.surface import Surface
from poreleak.theory.grid import assembly, elements, locating, masks, samples
from poreleak.theory.grid.elements import CORNERS

# A turn and a shift of no special size, so that no flat wall lies along the grid.
_TURN = np.linalg.qr([[0.83, -0.46, 0.31], [0.37, 0.79, -0.52], [-0.29, 0.41, 0.88]])[0]
_TURN *= np.linalg.det(_TURN)
_TURN_BACK = np.ascontiguousarray(_TURN.T)
_MARGIN = 3 + np.array([0.1415926536, 0.7182818285, 0.4142135624])  # cells, around the shape

NUDGE = 0.5 / masks.SAMPLES  # cells: half a sample, into the domain
OVERHANG = 0.3  # cells, by which an element's functions are carried on beyond it
CRUMB = 1e-4  # of the largest part's volume: a smaller part was cut off by the sampling


class Grid:
    """The shape in cubes of side h, with its stiffness and mass. Lengths are in units of R."""

    def __init__(self, surface: Surface, exits: Region, h: float) -> None:
        self.h, turned = h, surface.mesh.vertices @ _TURN
        corners = turned[surface.mesh.faces]
        self._origin = np.array([corners[..., axis].min() for axis in range(3)]) - _MARGIN * h
        cells = samples.masks_of((corners - self._origin) / h, self._tables(exits), _TURN_BACK)
        if not len(cells.keys):
            raise NoPrediction("the shape is too thin for any sample of the grid to be inside it")
        self._elements = elements.elements_of(cells)
        self.stiffness, self.mass = assembly.matrices(self._elements)
        self.stiffness.data *= h
        self.mass *= h**3
        self.component = elements.components(self._elements)
        self._first_of_part = np.unique(self.component, return_index=True)[1][self.component]
        volumes = np.bincount(self.component, self.mass)
        self.is_crumb = (volumes < CRUMB * volumes.max())[self.component]

    @property
    def size(self) -> int:
        """The count of nodes."""
        return len(self.mass)

    def mass_in(self, region: Region) -> np.ndarray:
        """The part of each node's mass that lies within a region."""
        keys, bits, nodes = self._elements
        outside = masks.Masks(keys, bits.copy())
        samples.carve(outside, self._tables(region), _TURN_BACK)
        within = bits & ~outside.bits
        places, by_byte = np.flatnonzero(within), assembly.integrals().by_byte[..., assembly.MASS]
        in_bytes = within[places].astype("<u8").view(np.uint8).reshape(-1, assembly.BYTES)
        by_corner = np.zeros((len(places), CORNERS))
        for table, byte in zip(by_byte, in_bytes.T, strict=True):
            by_corner += table[byte]
        return self.h**3 * np.bincount(nodes[places].ravel(), by_corner.ravel(), self.size)

    def _tables(self, region: Region) -> regions.Tables:
        """A region's volume as kernels see it, in cells."""
        return regions.tables_of(region.bulk.terms, self._origin @ _TURN.T, self.h)

    def differences(self, u: np.ndarray) -> np.ndarray:
        """u, less a constant in each connected part, which the stiffness should not see.

        Its rounding would, and that acts as a leak that can outweigh a very small pore.
        """
        return u - u.take(self._first_of_part, axis=-1)

    def values_at(self, points: np.ndarray, inward: np.ndarray | float = 0.0) -> sparse.csr_array:
        """A row for each point, which takes a function's value there; empty if no element is near.

        A point of the wall goes by the element that is nearest a little way `inward`.
        """
        places = self._in_cells(points)
        return self._rows(places, places + NUDGE * np.broadcast_to(inward, points.shape) @ _TURN)

    def values_at_nodes_of(self, other: "Grid") -> sparse.csr_array:
        """A row for each node of another grid, which goes by a sample of one of its elements.

        The node itself may lie outside the wall, and nearer to another fold.
        """
        places, anchors = (
            (other._origin - self._origin + other.h * in_cells) / self.h
            for in_cells in elements.places_of_nodes(other._elements)
        )
        return self._rows(places, anchors)

    def _in_cells(self, points: np.ndarray) -> np.ndarray:
        return (points @ _TURN - self._origin) / self.h

    def _rows(self, places: np.ndarray, anchors: np.ndarray) -> sparse.csr_array:
        """The values at these places, of the functions of the elements nearest to the anchors."""
        found = locating.nearest(self._elements, anchors)
        is_found = found != locating.NONE
        own = found[is_found]
        offsets = places[is_found] - np.column_stack(masks.place_of(self._elements.keys[own]))
        weights = elements.basis(offsets.clip(-OVERHANG, 1 + OVERHANG))
        starts = np.append(0, CORNERS * is_found.cumsum()).astype(np.int32)
        rows = weights.ravel(), self._elements.nodes[own].ravel(), starts
        return sparse.csr_array(rows, (len(places), self.size))
