"""Elements and their matrices, on a cell or two that can be done by hand."""

import itertools

import numpy as np
import pytest

from poreleak.theory.grid import assembly, elements, locating, masks

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))


def mask(is_inside):
    places = itertools.product(range(4), repeat=3)
    return sum(int(masks.sample(*place)) for place in places if is_inside(*place))


def elements_in(cells):
    keys = np.array([masks.key_of(*place) for place in cells])
    return elements.elements_of(masks.Masks(keys, np.array(list(cells.values()), np.uint64)))


def test_a_whole_cell_has_the_textbook_matrices():
    stiffness, mass = assembly.matrices(elements_in({(1, 1, 1): masks.FULL}))
    axes_apart = np.abs(CORNERS[:, None] - CORNERS).sum(axis=2)
    assert stiffness.toarray() == pytest.approx(np.array([1 / 3, 0, -1 / 12, -1 / 12])[axes_apart])
    assert mass == pytest.approx(np.full(8, 1 / 8))


@pytest.mark.parametrize("axis", range(3))
def test_half_a_cell_integrates_over_that_half(axis):
    stiffness, mass = assembly.matrices(elements_in({(1, 1, 1): mask(lambda *at: at[axis] < 2)}))
    along, across = CORNERS[:, axis], CORNERS[:, axis - 1]
    assert mass == pytest.approx(np.where(along, 1 / 32, 3 / 32))  # ∫x and ∫(1 − x) to ½, over 4
    assert along @ stiffness @ along == pytest.approx(1 / 2)
    product = along * across  # ∫|∇xy|² = ∫y² + ∫x² = 1/6 + 1/24
    assert product @ stiffness @ product == pytest.approx(5 / 24)
    assert stiffness @ np.ones(8) == pytest.approx(0)


@pytest.mark.parametrize("axis", range(3))
def test_a_slot_parts_a_cell_and_its_far_sides_do_not_meet(axis):
    found = elements_in({(1, 1, 1): mask(lambda *at: at[axis] in (0, 3))})
    assert found.bits.tolist() == [mask(lambda *at, n=n: at[axis] == n) for n in (0, 3)]
    assert found.nodes.max() + 1 == 16


def test_samples_that_meet_only_along_an_edge_are_apart():
    assert len(elements_in({(1, 1, 1): mask(lambda i, j, k: (i + j + k) % 2)}).keys) == 32


@pytest.mark.parametrize("axis", range(3))
def test_cells_share_nodes_only_where_their_samples_touch(axis):
    """As in the module's picture."""
    low = mask(lambda *at: at[axis - 1] != 1)
    high = mask(lambda *at: at[axis - 1] == 0 or (at[axis - 1] == 1 and at[axis] > 1))
    a, b, c = elements_in({(1, 1, 1): low, tuple(1 + np.eye(3, dtype=int)[axis]): high}).nodes
    is_high = CORNERS[:, axis] == 1
    assert a[is_high].tolist() == c[~is_high].tolist()
    assert len({*a, *c}) == 12 and len({*a, *b, *c}) == 20


def test_a_place_in_a_slot_goes_by_the_nearer_side():
    found = elements_in({(3, 3, 3): mask(lambda i, j, k: k in (0, 3))})
    places = np.array([[3.5, 3.5, 3.45], [3.5, 3.5, 3.55], [3.5, 3.5, 4.9], [3.5, 3.5, 6]])
    assert locating.nearest(found, places).tolist() == [0, 1, 1, locating.NONE]
