import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poreleak.geometry.network import regions, sites
from poreleak.geometry.network.graph import Graph, Spots
from tests import networks
from tests.networks import above, at, ball, below, fork, route, tubule


def test_a_fork_measures_itself():
    graph = fork([10, 20, 30], [1, 2, 3])
    assert graph.volume_of(graph.whole) == pytest.approx(np.pi * (10 + 80 + 270))
    assert graph.area_of(graph.whole) == pytest.approx(2 * np.pi * 140)
    assert graph.mean_radius == pytest.approx(140 / 60)
    assert (graph.junction_count, graph.mean_branch_length) == (1, pytest.approx(20))


def test_pieces_are_ranked_by_volume_and_not_by_length():
    places = np.outer([0, 100, 200, 210, 300, 301], [1, 0, 0])
    graph = Graph.of(places, [[0, 1], [2, 3], [4, 5]], np.array([1, 4, 1]))
    assert graph.piece_of_edge.tolist() == [1, 0, 2]


@given(st.lists(st.tuples(st.integers(0, 21), st.floats(0, 1)), min_size=1, max_size=30))
def test_cutting_keeps_every_edge_whole_and_puts_a_node_at_each_spot(wanted):
    graph, spots = networks.tangle(), Spots(*map(np.array, zip(*wanted, strict=True)))
    cut = graph.cut_at(spots)
    assert np.bincount(cut.parents, cut.graph.lengths) == pytest.approx(graph.lengths)
    assert cut.graph.places[cut.nodes] == pytest.approx(graph.places_of(spots), abs=2e-4)
    assert cut.graph.degrees.tolist() == cut.padded(graph.degrees, 2).tolist()
    assert cut.graph.lengths.min() > 0


@pytest.mark.parametrize(
    ("terms", "length"),
    [
        ([[ball(5, 50, 3, 0)]], 8),  # both crossings are in one edge
        ([[ball(5, 50, 6, 0)]], 0),
        ([[below(30)]], 30),
        ([[above(30), below(45)]], 15),
        ([[below(10)], [ball(5, 100, 0, 0)], [below(12)]], 17),
    ],
)
def test_a_region_holds_just_its_length(terms, length):
    graph = regions.cut_by(tubule(100), [part for term in terms for part in term])
    assert graph.lengths @ regions.subset_of(graph, terms).edges == pytest.approx(length, abs=1e-3)


def test_a_winding_edge_is_shared_out_as_its_chord_is():
    graph = regions.cut_by(dataclasses.replace(tubule(10), lengths=np.array([30.0])), [below(2)])
    assert graph.lengths == pytest.approx([6, 24])


def test_a_point_is_the_nearest_place_and_a_tip_on_a_boundary_is_inside():
    way = route(tubule(100), exits=[below(0)], start=at(40, 7, 0))
    assert way.graph.places[way.start.nodes].tolist() == [[40, 0, 0]]
    assert way.exit_of_node.tolist() == [0, -1, -1]


def test_sparse_pores_are_even_along_a_tubule_however_its_edges_are_listed():
    plain, random = tubule(100, parts=7), np.random.default_rng(1)
    ends = random.permuted(random.permutation(plain.ends), axis=1)
    way = route(Graph.of(plain.places, ends, 1.0))
    found = sites.laid_out(way, 5, sites.evenly)
    assert sorted(way.graph.places_of(found.spots)[:, 0]) == pytest.approx([10, 30, 50, 70, 90])


@pytest.mark.parametrize(("count", "lone"), [(19, 19), (21, 0)])
def test_pores_under_five_radii_apart_are_smeared(count, lone):
    found = sites.laid_out(route(tubule(100)), count, sites.evenly)
    assert (len(found.spots.edges), found.smeared.edges.any()) == (lone, not lone)


def test_thin_and_thick_tubules_share_the_pores_by_area():
    way = route(fork([100, 100, 100], [0.5, 0.5, 4]))
    found = sites.laid_out(way, 47, sites.evenly)
    assert found.smeared.edges.tolist() == [False, False, True]
    assert found.strength * len(found.spots.edges) == pytest.approx(47 / 5)


def test_a_fragment_that_needs_a_way_out_gets_a_pore():
    graph = Graph.of(np.outer([0, 1000, 2000, 2001], [1, 0, 0]), [[0, 1], [2, 3]], 1.0)
    for start, counts in ((None, [3, 1]), (below(500), [4, 0])):
        way = route(graph, start=start)
        pieces = way.graph.piece_of_edge[sites.laid_out(way, 4, sites.evenly).spots.edges]
        assert np.bincount(pieces, minlength=2).tolist() == counts


def test_measured_pores_find_the_nearest_place():
    graph = networks.honeycomb(5)
    points = np.random.default_rng(3).uniform(0, 70, (40, 3)) * [1, 1, 0.05]
    found = graph.places_of(sites.nearest_to(graph, points))
    slowly = [graph.places_of(at(*point).crossings(graph))[0] for point in points]
    assert found == pytest.approx(np.array(slowly))
