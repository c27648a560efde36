"""Questions about a network, from its keys to the answer."""

import numpy as np
import pandas as pd
import pytest
import trimesh
from skimage import measure

import poreleak
from poreleak.errors import PoreleakWarning
from tests import networks

pytestmark = pytest.mark.filterwarnings("ignore::poreleak.errors.PoreleakWarning")
TUBULES = {"network_scale": "1um", "radius": "50nm", "diffusivity": "100um^2/s"}
LINE = np.array([[0, 0], [6, 0]]), np.array([[0, 1]])
CHANNEL = {"pore_radius": "0.5nm", "channel_length": "4nm", "outside": "bath"}
HONEYCOMB = networks.honeycomb(8, length=1.0)
PATCH = {"network": (HONEYCOMB.places, HONEYCOMB.ends), "pores_in": "within 1.5um of 2,3,0"}
PATCH |= TUBULES | CHANNEL | {"density": "60/um^2"}


def exact(**given):
    row = poreleak.estimate(**{key: x for key, x in given.items() if x is not None}).loc["exact"]
    assert row.trusted
    return row


def test_a_tubule_that_is_open_at_one_end():
    row = exact(network=LINE, exit="x < 0", concentration="1mM", **TUBULES)
    assert row.mean_time_s == pytest.approx(6**2 / 3 / 100)
    assert row.half_life_s == pytest.approx(0.196731 * 6**2 / 100, rel=1e-5)  # a slab's
    assert row.volume_um3 == pytest.approx(np.pi * 0.05**2 * 6)
    assert row.flux_per_s == pytest.approx(602_214.076 * row.volume_um3 / row.mean_time_s)
    assert row.error == pytest.approx(0.05 / 6)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"voltage": "150mV", "charge": 2, "molecule_radius": "0.2nm", "open_probability": 0.5},
        {"partition": 100, "bound_fraction": 0.8, "unbinding_rate": "300/s", "lifetime": "20ms"},
    ],
)
def test_pores_all_over_give_the_answer_of_one_tubule(more):
    given = CHANNEL | more | {"density": "400/um^2", "radius": "50nm", "diffusivity": "100um^2/s"}
    ours, tubule = exact(**PATCH | given | {"pores_in": None}), exact(geometry="cylinder", **given)
    names = ["mean_time_s", "half_life_s", "permeability_um_per_s", "escaped_fraction"]
    assert list(ours[names]) == pytest.approx(list(tubule[names]), rel=1e-3, nan_ok=True)


def test_a_finite_outside_speeds_the_way_to_equilibrium():
    given = PATCH | {"pores_in": None}
    alone = exact(**given)
    row = exact(**given, outside_volume=f"{alone.volume_um3 / 3}um^3")
    assert row.half_life_s == pytest.approx(alone.half_life_s / 4, rel=2e-3)


def test_the_time_to_the_patch_is_that_to_an_exit_in_its_place():
    row = exact(**PATCH)
    absorbed = exact(network=PATCH["network"], exit=PATCH["pores_in"], **TUBULES)
    outside_the_patch = 1 - row.total_pores / 60 / row.area_um2
    wanted = outside_the_patch * absorbed.mean_time_s
    assert row.share_wall * row.mean_time_s == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize(
    ("measured", "unknown", "column"),
    [
        ("half_life", "density", "density_per_um2"),
        ("half_life", "pore_radius", "pore_radius_nm"),
        ("rate", "channel_length", "channel_length_nm"),
        ("permeability", "diffusivity", "diffusivity_um2_per_s"),
        ("flux", "concentration", "concentration_mm"),
        ("half_life", "radius", "radius_nm"),
    ],
)
def test_each_unknown_is_found_again(measured, unknown, column):
    given = PATCH | {"concentration": "0.5mM", "density": "15/um^2"}
    row = exact(**given)
    typed = {
        "half_life": f"{row.half_life_s}s",
        "rate": f"{row.kappa_per_s}/s",
        "permeability": f"{row.permeability_um_per_s}um/s",
        "flux": f"{row.flux_per_s}/s",
    }
    found = exact(**given | {unknown: None, measured: typed[measured], "solve_for": unknown})
    assert found[column] == pytest.approx(row[column], rel=0.02 if unknown == "radius" else 1e-3)


def test_no_count_is_faster_than_the_network_can_refill():
    with pytest.raises(ValueError, match=r"no pore_count gives .* the least that is possible"):
        exact(**PATCH | {"density": None, "half_life": "20ms"})


def test_what_a_bilayer_would_change_is_judged_on_the_network_itself():
    thin = PATCH | {"density": "5/um^2", "channel_length": None, "outside": None}
    with pytest.warns(PoreleakWarning, match="That is for") as said:
        exact(**thin)
    wanted = exact(**PATCH | {"density": "5/um^2"}).half_life_s
    assert f"about {wanted:.2g} s" in str(said[0].message)


def test_predict_and_traces_take_a_network():
    organelle = poreleak.Organelle(**PATCH)
    predicted = poreleak.predict(organelle, theory="exact")
    assert predicted.half_life_s == pytest.approx(exact(**PATCH).half_life_s)
    seconds = np.linspace(0, 5 * predicted.mean_time_s, 100)
    signal = predicted.survival([f"{time}s" for time in seconds])
    signal += np.random.default_rng(1).normal(0, 1e-4, 100)
    given = {key: value for key, value in PATCH.items() if key != "diffusivity"}
    table = pd.DataFrame({"time (s)": seconds, "cell": signal})
    found = poreleak.traces(table, **given, solve_for="diffusivity")
    assert found.diffusivity_um2_per_s[0] == pytest.approx(100, rel=0.01)


def test_a_neuron_has_labels_and_a_soma(tmp_path):
    """All of the soma's molecules pass the dendrite, which counts 0.82 radii longer."""
    path = tmp_path / "cell.swc"
    path.write_text("1 1 0 0 0 5 -1\n2 3 45 0 0 0.5 1\n3 2 45 20 0 0.5 2\n")
    given = {"network": path, "network_scale": "1um", "diffusivity": "1um^2/s"}
    row, length = exact(**given, start="soma", exit="label 2"), 40 + 0.82 * 0.5
    assert row.mean_time_s == pytest.approx(4 / 3 * 5**3 * length / 0.25 + length**2 / 2, rel=1e-5)
    pores = {"pore_radius": "1nm", "pore_count": 50, "pores_in": "label 1"}
    row = exact(**given, **pores, start="soma")
    assert row.mean_time_s == pytest.approx(row.volume_um3 / (4 * 50 * 1e-3), rel=0.01)
    assert row.permeability_um_per_s == pytest.approx(
        row.kappa_per_s * row.volume_um3 / row.area_um2
    )


def test_measured_pores_stand_where_an_even_layout_puts_them():
    given = {"network": LINE, **TUBULES, **CHANNEL}
    places = np.array([[1, 0.05, 0], [3, 0, 0.05], [5, -0.05, 0]])
    measured = exact(**given, pores=places)
    assert measured.mean_time_s == pytest.approx(exact(**given, pore_count=3).mean_time_s)
    in_an_exit = exact(**given, pores=places, exit="x > 4.5")
    assert in_an_exit.kappa == pytest.approx(exact(**given, pores=places[:2], exit="x > 4.5").kappa)
    with pytest.raises(ValueError, match="not on the network"):
        exact(**given, pores=np.add(places, [0, 4, 0]))


def test_a_piece_with_no_way_out_is_an_error_only_if_molecules_start_in_it():
    pieces = np.array([[0, 0], [6, 0], [0, 5], [2, 5]]), np.array([[0, 1], [2, 3]])
    given = {"network": pieces, "exit": "within 0.01um of 6,0,0", "concentration": "1mM", **TUBULES}
    with pytest.raises(
        ValueError, match=r"piece 2 of 2, .* trap 25% .* with piece, such as piece 1"
    ):
        exact(**given)
    alone, beside = exact(**given, piece=1), exact(**given, start="y < 1")
    assert beside.mean_time_s == pytest.approx(alone.mean_time_s)
    assert beside.flux_per_s == pytest.approx(alone.flux_per_s)


@pytest.mark.parametrize(
    ("asked", "complaint"),
    [
        ({"pores_in": "y < 1", "half_life": "1s"}, "no way out"),
        ({"half_life": "1h"}, "no pore_count"),
    ],
)
def test_a_search_gives_no_count_that_would_trap_molecules(asked, complaint):
    pieces = np.array([[0, 0], [6, 0], [0, 5], [2, 5]]), np.array([[0, 1], [2, 3]])
    with pytest.raises(ValueError, match=complaint):
        poreleak.estimate(network=pieces, **TUBULES, **CHANNEL, **asked)


def test_the_lipid_adds_the_same_loss_to_every_tubule():
    """With k = 2P/a and x = L√(k/D), tanh(x)/x of the molecules reach the open end."""
    row = exact(network=LINE, exit="x < 0", membrane_permeability="0.1um/s", **TUBULES)
    k = 2 * 0.1 / 0.05
    by_the_exit = np.tanh(x := 6 * np.sqrt(k / 100)) / x
    assert row.share_exit == pytest.approx(by_the_exit)
    assert row.mean_time_s == pytest.approx((1 - by_the_exit) / k)
    given = {"network": LINE, "exit": "x < 0", "half_life": f"{row.half_life_s}s", **TUBULES}
    found = exact(**given, solve_for="membrane_permeability")
    assert found.membrane_permeability_um_per_s == pytest.approx(0.1, rel=1e-3)


def test_the_lipid_is_a_way_out_of_every_piece_and_of_a_soma(tmp_path):
    path = tmp_path / "cells.swc"
    path.write_text("1 1 0 0 0 5 -1\n2 3 25 0 0 0.5 1\n3 2 0 50 0 1 -1\n4 2 9 50 0 1 3\n")
    given = {"network": path, "network_scale": "1um", "diffusivity": "1e4um^2/s"}
    given |= {"membrane_permeability": "1e-3um/s"}
    row = exact(**given, piece=1)
    assert row.permeability_um_per_s == pytest.approx(1e-3, rel=1e-3)
    pores = {"pore_radius": "1nm", "pore_count": 3, "pores_in": "label 3"}
    assert exact(**given, **pores, start="label 2").mean_time_s == pytest.approx(1 / 2e-3)


def test_a_pore_that_is_known_by_its_permeability():
    row = exact(network=LINE, pore_permeability="2e-16cm^3/s", pore_count=3, **TUBULES)
    assert row.mean_time_s == pytest.approx(row.volume_um3 / (3 * 2e-4), rel=1e-3)


def test_a_bleached_half_of_a_closed_tubule():
    """Its middle stays at the final level, so each half is a tubule that is open at one end."""
    row = exact(network=LINE, bleach="x < 3", **TUBULES)
    assert row.released_fraction == pytest.approx(0.5)
    assert row.mean_time_s == pytest.approx(3**2 / 3 / 100)
    assert row.half_life_s == pytest.approx(0.196731 * 3**2 / 100, rel=1e-4)
    given = TUBULES | {"diffusivity": None, "half_life": f"{row.half_life_s / 2}s"}
    found = exact(network=LINE, bleach="x < 3", **given, solve_for="diffusivity")
    assert found.diffusivity_um2_per_s == pytest.approx(200, rel=1e-4)


@pytest.mark.parametrize("way_out", [{"pore_count": 2, **CHANNEL}, {"exit": "x < 0"}])
def test_all_of_a_network_recovers_as_it_empties(way_out):
    given = {"network": LINE, **TUBULES, **way_out}
    row = exact(**given, bleach="y < 1")
    assert row.released_fraction == 1
    assert row.half_life_s == pytest.approx(exact(**given).half_life_s, rel=1e-4)


@pytest.mark.parametrize(
    ("region", "complaint"), [("y < 1", "nothing recovers"), ("y > 1", "holds nothing")]
)
def test_a_bleach_of_all_or_nothing_is_refused(region, complaint):
    with pytest.raises(ValueError, match=complaint):
        exact(network=LINE, bleach=region, **TUBULES)


def test_stubby_tubules_are_warned_of():
    with pytest.warns(PoreleakWarning, match="25% off.*mesh"):
        exact(network=LINE, exit="x < 0", **TUBULES | {"radius": "1.5um"})


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"pores_in": "x > 50"}, r"holds no membrane.*x from -0\.\d+ to 6\.\d+, .* in µm"),
        ({"exit": "F1"}, "No nodes have names"),
        ({"exit": "x < 50"}, "holds the whole network"),
        ({"exit": "x < 1", "start": "0,0,0"}, "is in an exit"),
        ({"start": "0,0,0 or x > 3"}, "not one kind with another"),
        ({"start": "centre"}, "has no centre"),
        ({"layout": "clustered", "cluster_size": 2}, "takes lattice or random"),
        ({"pore_radius": "30nm"}, "0.6 times that of the thinnest tubule"),
        ({"mesh_scale": "1um"}, "is for a mesh, not a network"),
        ({"network": np.zeros((3, 3))}, r"network: expected .* a pair \(nodes, edges\)"),
    ],
)
def test_a_mistake_is_named(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        exact(**PATCH | changes)


@pytest.mark.deep
def test_the_grid_agrees_on_a_meshed_fork():
    """Within the network's own error, which is that of counting its junction more than once."""
    graph, step = networks.fork([14, 14, 14]), 0.2
    corner = np.array([-16, -14, -1.5]) + 0.01
    voxels = corner + step * np.moveaxis(np.indices((125, 141, 16)), 0, -1)
    distances = []
    for tip in graph.places[1:]:
        along = (voxels @ tip / 14).clip(0, 14 - 2 / 3)  # a round end holds as much as a flat one
        distances.append(np.linalg.norm(voxels - along[..., None] * tip / 14, axis=-1))
    vertices, faces, *_ = measure.marching_cubes(np.min(distances, axis=0), 1)
    given = {"diffusivity": "1um^2/s", "exit": "x < -12"}
    mesh = trimesh.Trimesh(corner + step * vertices, faces)
    grid = poreleak.estimate(mesh=mesh, mesh_scale="1um", **given).loc["grid"]
    ours = exact(network=(graph.places, graph.ends), network_scale="1um", radius="1um", **given)
    assert grid.trusted and ours.error == pytest.approx(1 / 14)
    assert ours.mean_time_s == pytest.approx(grid.mean_time_s, rel=ours.error)
    assert ours.half_life_s == pytest.approx(grid.half_life_s, rel=ours.error)
