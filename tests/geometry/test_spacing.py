import numpy as np
import pytest
from scipy import spatial

import poreleak
from poreleak.errors import ImpossiblePoint
from poreleak.geometry.mesh import triangles
from tests import solids


def assert_on_their_faces(point):
    centres, faces = point.pores.sites
    feet = triangles.nearest_points(point.wall.surface.mesh.corners[faces], centres)
    assert np.allclose(feet, centres, atol=1e-9)


def closest(centres):
    return spatial.KDTree(centres).query(centres, 2)[0][:, 1].min()


def test_even_pores_can_cover_half_of_an_ellipsoid():
    point = poreleak.Organelle("ellipsoid", semi_axes="1um,1um,2um", r_hat=0.08, rho=0.5).point
    assert point.rho_actual == pytest.approx(0.5, abs=1e-3)
    assert len(point.pores.sites[0]) == point.count
    assert closest(point.pores.sites[0]) > 2 * point.r_hat * (1 - 1e-9)
    assert_on_their_faces(point)


def test_pushed_pores_keep_to_their_region(tmp_path):
    mesh = solids.prism(solids.U_SHAPE)
    point = solids.organelle(tmp_path, mesh, r=0.06, pore_count=450, pores_in="z > 1.5").point
    assert point.rho_actual / point.wall.regions.porous_share > 0.45
    heights = point.wall.in_own_frame(point.pores.sites[0])[:, 2] / 1000  # in µm
    assert heights.min() > 1.5 - 1e-3
    on_top = point.pores.sites[0][heights > 2 - 1e-9]  # round a corner, balls may meet
    assert len(on_top) > 150 and closest(on_top) > 2 * point.r_hat * (1 - 1e-9)
    assert_on_their_faces(point)


def test_pores_that_are_clear_lie_where_they_always_did(tmp_path):
    """Stored tables name their pores by number. These are the places that the releases give."""
    point = solids.organelle(tmp_path, solids.prism(solids.L_SHAPE), r=0.2, pore_count=40).point
    released = [
        [-1.2222222, -0.7346168, -1.0392552],
        [-1.2222222, -0.5990264, 0.3247942],
        [0.0, 0.6585267, 1.101692],
    ]
    assert np.allclose(point.pores.sites[0][[0, 20, 39]], released, atol=1e-6)


def test_pores_that_cannot_fit_are_refused(tmp_path):
    """Their area is under half of the wall's, but each reaches right round the thin rod."""
    with pytest.raises(ImpossiblePoint, match="overlap"):
        _ = solids.organelle(tmp_path, solids.box(0.2, 4), r=0.2, pore_count=12).point
