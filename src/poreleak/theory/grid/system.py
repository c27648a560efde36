"""One point's equations on one grid: A u = M·1, with A = K + exits + Σ wᵀw/(R + R_c).

Each pore drains the value w·u through its own resistance R and its channel's R_c. For a small pore
w is a Gaussian average. A pore that the grid resolves is tied to one more unknown, which w picks.
"""

import math
from typing import Any

import numpy as np
import pyamg
from scipy import sparse

from poreleak.errors import NoPrediction
from poreleak.geometry.mesh.placing import OnMesh
from poreleak.problem.point import Point
from poreleak.theory.grid import absorbers
from poreleak.theory.grid.shape import Level

MOST_STEPS = 600


class System:
    def __init__(self, level: Level, point: Point, fraction: float, resolves_pores: bool) -> None:
        """Each pore is open for this fraction of the time."""
        self.level, self.point, self.fraction = level, point, fraction
        self.resolves_pores = resolves_pores
        grid, layout = level.grid, point.pores
        assert isinstance(layout, OnMesh)
        self.matrix, self.mass = grid.stiffness + level.exits, grid.mass
        self.averages, self._own = sparse.csr_array((0, grid.size)), np.empty(0)
        self.uncertainties = np.zeros(point.count)  # in R
        self._identity: tuple[object, ...] = ()
        if resolves_pores:
            self._tie_pores(layout)
        elif point.has_pores:
            sinks = level.sinks(layout.sites)
            self.averages, self._own = sinks.averages, sinks.resistances(point.r_hat)
            self.uncertainties = sinks.uncertainties(point.r_hat)
        self.conductances = self.conductances_at(0.0).real
        self._drop_crumbs()

    def _tie_pores(self, layout: OnMesh) -> None:
        grid, count = self.level.grid, layout.count
        points, pore = absorbers.of_pores(layout, grid.h)
        rows = absorbers.rows_of(grid, points)
        mouths = sparse.csr_array(
            (-rows.sum(axis=1), (np.arange(len(pore)), pore)), (len(pore), count)
        )
        ties = absorbers.penalty(sparse.hstack([rows, mouths], "csr"), points.areas, grid.h)
        self.matrix = (
            sparse.block_diag([self.matrix, sparse.csr_array((count, count))], "csr") + ties
        )
        self.mass = np.append(self.mass, np.zeros(count))
        self.averages = sparse.eye_array(count, len(self.mass), k=grid.size, format="csr")
        self._own, self._identity = np.full(count, 1e-5 / layout.r), (layout.r, pore.tobytes())

    def conductances_at(self, s: Any) -> np.ndarray:
        """1/(R + R_c(s)) for each pore. Gating divides that of the pore alone."""
        if not self.point.has_pores:
            return np.empty(0)
        r = self.point.r_hat
        channel = self.point.channel.response(s)[0] / (math.pi * r * r)
        return 1 / (self._own + channel + (1 / self.fraction - 1) * (1 / (4 * r) + channel))

    def _drop_crumbs(self) -> None:
        """Parts with no way out are held at 0, and count for nothing."""
        level, size = self.level, self.level.grid.size
        self._drains = abs(self.averages).T @ self.conductances
        reaches = (self.matrix.diagonal() + self._drains)[:size] > level.grid.stiffness.diagonal()
        is_drained = np.bincount(level.grid.component, reaches) > 0
        self.is_kept = np.append(
            is_drained[level.grid.component], np.ones(len(self.mass) - size, bool)
        )
        if not self.is_kept.all():
            self.matrix = self.matrix + sparse.diags_array(level.grid.h * ~self.is_kept)
        self.everywhere = self.mass * self.is_kept
        held = np.bincount(level.grid.component, level.grid.mass)[level.grid.component]
        is_crumb = np.append(held < 1e-4 * held.max(), np.zeros(len(self.mass) - size, bool))
        self.is_missed = self.averages @ ~is_crumb < 0.5  # for each pore
        start = (
            self.mass[:size] / self.mass.sum()
            if level.starts is None
            else level.starts.mean(axis=0)
        )
        self.start = np.append(start, np.zeros(len(self.mass) - size)) * self.is_kept
        self.lost = 1 - self.start.sum()  # of the start
        if self.lost > 0.999:
            raise NoPrediction("the grid does not connect the start with any way out")
        self.start /= self.start.sum()

    def times(self, vector: np.ndarray, shift: float = 0.0) -> np.ndarray:
        product = self.matrix @ vector + self.averages.T @ (
            self.conductances * (self.averages @ vector)
        )
        return product + shift * self.mass * vector if shift else product

    def _preconditioner(self, shift: float) -> Any:
        """Multigrid, with the drains spread on the diagonal. One serves for pores much alike."""
        drained = round(math.log(self.conductances.sum() + 1e-300, 100))
        key = (*self._identity, drained, shift, self.is_kept.tobytes())
        if key not in (known := self.level.preconditioners):
            matrix = sparse.csr_array(
                self.matrix + sparse.diags_array(self._drains + shift * self.mass)
            )
            matrix.indices, matrix.indptr = (
                matrix.indices.astype(np.int32),
                matrix.indptr.astype(np.int32),
            )
            known.clear()
            known[key] = pyamg.smoothed_aggregation_solver(
                matrix,
                strength=("symmetric", {"theta": 0.0}),
                smooth=("jacobi", {"weighting": "local", "omega": 1.8}),  # with no random numbers
                presmoother=("gauss_seidel", {"sweep": "forward"}),
                postsmoother=("gauss_seidel", {"sweep": "backward"}),
                improve_candidates=None,
                max_coarse=400,
                coarse_solver="splu",
            ).aspreconditioner()
        return known[key]

    def solved(self, load: np.ndarray, accuracy: float, shift: float = 0.0) -> np.ndarray:
        """By conjugate gradients, until the last steps change the energy by this share, squared."""
        smooth, answer, residual = self._preconditioner(shift), np.zeros(len(load)), load.copy()
        direction = smooth @ residual
        size, gains = residual @ direction, list[float]()
        while size > 0 and (len(gains) < 4 or sum(gains[-3:]) > accuracy**2 * sum(gains)):
            if len(gains) > MOST_STEPS:
                raise NoPrediction("the solver's iteration did not converge")
            pushed = self.times(direction, shift)
            step = size / (direction @ pushed)
            answer += step * direction
            residual -= step * pushed
            gains.append(step * size)
            better, former = smooth @ residual, size
            size = residual @ better
            direction = better + size / former * direction
        return answer
