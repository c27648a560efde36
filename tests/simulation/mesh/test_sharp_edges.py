import math
from pathlib import Path

import numpy as np
import pytest

import poreleak
from poreleak.geometry.mesh import sharp_edges, triangles
from poreleak.geometry.mesh.sharp_edges import Segments, SharpEdges
from tests import solids
from tests.necks import NECKS
from tests.statistics import assert_mean


def least_of_all(edges, x):
    feet = triangles.nearest_on_segments(edges.starts, edges.spans, x)
    return np.maximum(edges.floors, triangles.lengths(feet - x)).min()


def test_a_cells_list_gives_the_hop_that_all_the_edges_would():
    """Edges crowd toward one corner, so cells have no edge, a list, or too many for one."""
    random = np.random.default_rng(1)
    starts, spans = 12 * random.random((300, 3)) ** 2, random.normal(0, 0.7, (300, 3))
    edges = Segments(starts, spans, random.uniform(0.02, 0.5, 300))
    centres, longest = 12 * random.random((600, 3)), random.uniform(0.2, 2, 600)
    reaches = np.full(600, math.sqrt(3) / 2)
    counts, listed, needs_tree = sharp_edges.lists_for(edges, centres, reaches, longest)
    assert min(needs_tree.sum(), (counts > 1).sum(), (~needs_tree & (counts == 0)).sum()) > 10
    near = SharpEdges(edges.as_rows(), listed, edges.as_region())
    for cell, first in enumerate(counts.cumsum() - counts):
        for x in centres[cell] + random.choice([-0.5, -0.2, 0.2, 0.5], (6, 3)):
            expected = min(least_of_all(edges, x), longest[cell])
            if counts[cell]:
                found = near.hop_at(tuple(x), longest[cell], first, counts[cell])
                assert found == pytest.approx(expected)
            elif not needs_tree[cell]:
                assert expected == longest[cell]


def test_a_mitochondrion_seldom_searches_the_tree():
    file = Path(__file__).parents[3] / "config/synthetic_mitochondrion.ply"
    cells = poreleak.Organelle(mesh=file, r_hat=0.05, pore_count=30).point.wall.surface.cells
    counts = cells.limits["count"][cells.limits["is_sharp"] > 0]
    assert len(counts) > 1000 and np.mean(counts == 0) < 0.02


@pytest.mark.deep
def test_a_neck_is_as_right_with_lists_as_with_the_tree(tmp_path, monkeypatch):
    monkeypatch.setattr(sharp_edges, "FEW", 0)
    neck = NECKS[3]
    described = neck.organelle(tmp_path, cuts=3)
    assert described.point.wall.surface.cells.limits["count"].any()
    assert_mean(solids.seconds(described, 60_000), neck.mean_time, 0.004)
