"""One shape on one grid. Nothing here depends on the pores."""

import numpy as np
from scipy import sparse

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh import regions
from poreleak.geometry.mesh.regions import Region
from poreleak.geometry.mesh.surface import Surface
from poreleak.theory.grid import assembly, elements, locating, masks, samples

# A turn of no special angle, so that no flat wall lies along the grid.
_TURN = np.linalg.qr([[0.83, -0.46, 0.31], [0.37, 0.79, -0.52], [-0.29, 0.41, 0.88]])[0]
_TURN *= np.linalg.det(_TURN)
_MARGIN = 3 + np.array([0.1415926536, 0.7182818285, 0.4142135624])


class Grid:
    """Of cubes with the side h, in units of R."""

    def __init__(self, surface: Surface, exits: Region, h: float) -> None:
        self.h, turned = h, surface.whole.corners @ _TURN
        self._origin = turned.min(axis=(0, 1)) - _MARGIN * h
        carved = regions.tables_of(exits.bulk.terms, self._origin @ _TURN.T, h)
        cells = samples.masks_of((turned - self._origin) / h, carved, np.ascontiguousarray(_TURN.T))
        if not len(cells.keys):
            raise NoPrediction("the shape is too thin for any sample of the grid to be inside it")
        self._elements = elements.elements_of(cells)
        stiffness, mass = assembly.matrices(self._elements)
        self.stiffness, self.mass = h * stiffness, h**3 * mass
        self.component = sparse.csgraph.connected_components(stiffness, connection="strong")[1]

    @property
    def size(self) -> int:
        return len(self.mass)

    def values_at(self, points: np.ndarray, inward: np.ndarray | float = 0.0) -> sparse.csr_array:
        """A row for each point, which takes a function's value there; empty if none is near.

        A point of the wall goes by the element that is nearest a little way `inward`.
        """
        places = (points @ _TURN - self._origin) / self.h
        nudged = ((points + inward * self.h / 8) @ _TURN - self._origin) / self.h
        found = locating.nearest(self._elements, nudged)
        own = found[is_found := found >= 0]
        corners = np.column_stack(masks.place_of(self._elements.keys[own]))
        weights = elements.basis((places[is_found] - corners).clip(-0.3, 1.3))
        starts = np.append(0, 8 * is_found.cumsum()).astype(np.int32)
        return sparse.csr_array(
            (weights.ravel(), self._elements.nodes[own].ravel(), starts), (len(points), self.size)
        )
