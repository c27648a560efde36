import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poreleak.errors import UserError, collecting
from poreleak.readers.networks import arrays, limits, loading
from tests.readers.networks import exports

NODES = [(0.0, 0.0, 0.5), (3.0, 4.0, 0.5), (3.0, 8.0, 3.5), (6.25, 4.0, 0.5)]
EDGES = [(0, 1, 5.5), (1, 2, 5.0), (1, 3, 3.25), (3, 3, 2.0), (0, 1, 6.0)]
NEURON = [
    "1 1 0 0 0 5 -1",
    "2 3 3 0 0 1 1",
    "3 3 15 0 0 1 2",
    "4 3 25 0 0 0.5 3",
    "5 2 0 -25 0 0.2 1",
]


def read(folder, files, saving=lambda text: text.encode(), **keys):
    """The graph, and all that was said of it."""
    for name, lines in files.items():
        Path(folder, name).write_bytes(saving("\n".join(lines) + "\n"))
    path = str(Path(folder, next(iter(files))))
    keys = {"network_scale": 1000, "radius": None if ".swc" in path else 50} | keys
    with collecting() as said:
        graph = loading.graph_of(loading.NetworkKeys(path, **keys))
    return graph, " ".join(text for _, text in said)


def listed(places, ends, lengths):
    """The edges, whatever the nodes are called."""
    rows = np.column_stack([np.asarray(places)[np.asarray(ends)].reshape(-1, 6), lengths])
    return sorted(rows.round(4).tolist())


def assert_is(graph, nodes, edges):
    wanted = listed(nodes, [edge[:2] for edge in edges], [edge[2] for edge in edges])
    assert listed(graph.places, graph.ends, graph.lengths) == wanted


def separated(text, mark):
    return re.sub(r"(?m)(?<=\S)[ \t]+(?=[-\d])(?![^\n]*[a-z])|,", mark, text)


SAVINGS = [
    lambda text: text.encode(),
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r").encode("utf-16"),
    lambda text: text.replace("\n", "\n\n").rstrip().encode(),
    lambda text: ("Reticulum of a cell\n" + text).encode(),
    lambda text: separated(text, ",").encode(),
    lambda text: separated(text, "\t").replace(".", ",").encode(),
    lambda text: separated(text, ";").replace(".", ",").replace("\n", ";;\n").encode(),
]
COORDINATES = st.integers(-80_000, 80_000).map(lambda n: n / 16)


@st.composite
def graphs(draw):
    nodes = draw(st.lists(st.tuples(*[COORDINATES] * 3), min_size=2, max_size=8, unique=True))
    node = st.integers(0, len(nodes) - 1)
    pairs = draw(st.lists(st.tuples(node, node), min_size=1, max_size=10))
    chords = [np.linalg.norm(np.subtract(nodes[a], nodes[b])) for a, b in pairs]
    return nodes, [(*pair, int(x) + 1.0625) for pair, x in zip(pairs, chords, strict=True)]


@settings(max_examples=100)
@given(graphs(), st.sampled_from(exports.ALL), st.sampled_from(SAVINGS))
def test_any_graph_comes_back_from_any_format_however_it_is_saved(graph, export, saving):
    with tempfile.TemporaryDirectory() as folder:
        assert_is(read(folder, export(*graph), saving)[0], *graph)


@settings(max_examples=40)
@given(st.data(), st.sampled_from(SAVINGS))
def test_any_tree_comes_back_from_swc_in_any_order(data, saving):
    nodes = data.draw(st.lists(st.tuples(*[COORDINATES] * 3), min_size=2, max_size=8, unique=True))
    parents = [-1, *(data.draw(st.integers(0, n)) for n in range(len(nodes) - 1))]
    lines = [
        f"{3 * n + 1} 3 {x} {y} {z} {n + 1}.5 {max(3 * parent + 1, -1)}"
        for n, ((x, y, z), parent) in enumerate(zip(nodes, parents, strict=True))
    ]
    with tempfile.TemporaryDirectory() as folder:
        graph = read(folder, {"tree.swc": data.draw(st.permutations(lines))}, saving)[0]
    pairs = list(enumerate(parents))[1:]
    assert_is(
        graph, nodes, [(p, n, np.linalg.norm(np.subtract(nodes[n], nodes[p]))) for n, p in pairs]
    )
    assert sorted(graph.radii) == sorted((n + p) / 2 + 1.5 for n, p in pairs)


@settings(max_examples=120)
@given(st.data(), st.sampled_from([*exports.ALL, lambda *_: {"cell.swc": NEURON}]))
def test_damage_gives_a_sound_graph_or_a_plain_error(data, export):
    def damaged(text):
        at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 12))
        new = data.draw(
            st.sampled_from(["", "\n", " ", ",", "-", "nan", "1e400", "x", "0", '"', "#"])
        )
        return (text[:at] + new + text[at + cut :]).encode()

    with tempfile.TemporaryDirectory() as folder:
        try:
            graph = read(folder, export(NODES, EDGES), damaged)[0]
        except UserError as error:
            assert folder in error.key
        else:
            assert np.isfinite(graph.places).all()
            assert np.all(graph.edge_volumes > 0) and np.all(graph.degrees > 0)


@pytest.mark.parametrize(
    ("export", "line", "text", "complaint"),
    [
        (exports.net, 4, "NODE 2 3.0 4.x 0.5", "line 4 has '4.x' where"),
        (exports.net, 4, "NODE 2 3.0 4.0", "line 4 does not have the 4 numbers"),
        (exports.net, 4, "NODE 1 3.0 4.0 0.5", "line 4 gives node 1 again, after line 3"),
        (exports.net, 4, "NODE 2 3.0 nan 0.5", "line 4 has a number that is missing"),
        (exports.net, 8, "EDGE 2 2 9 5.0", "line 8 names node 9"),
        (exports.net, 8, "EDGE 2 2", "line 8 is too short"),
        (exports.net, 8, "EGDE 2 2 3 5.0", "line 8 starts with 'EGDE'"),
        (exports.net, 8, "EDGE 2 2 3 -5", "line 8 has a length below zero"),
        (exports.mitograph, 1, "5", "line 1 gives 5 nodes, but cell.coo has 4"),
        (exports.mitograph, 3, "1\t4\t5.0", "line 3 names a node that is not among 0 to 3"),
        (exports.mitograph, 3, "1\t2", "line 3 has 2 numbers"),
        (exports.fiji, 3, "2,1,5,3,4", "line 3 does not have the header's 10 cells"),
        (exports.fiji, 3, "2,1,5,3,4,,3,8,3.5,255", "3 have a coordinate that is missing"),
        (exports.skan, 3, "1,0,7,14,5" + ",9" * 12, "line 3 puts a node in another place"),
        (lambda *_: {"a.swc": list(NEURON)}, 3, "3 3 15 0 0 1 8", "line 3 names node 8"),
        (lambda *_: {"a.swc": list(NEURON)}, 3, "3 3 15 0 0 2", "line 3 has 6 of the 7"),
        (lambda *_: {"a.swc": list(NEURON)}, 5, "5 2 0 -25 0 0 1", "line 5 has a tubule with no"),
    ],
)
def test_a_damaged_file_names_its_line(tmp_path, export, line, text, complaint):
    files = export(NODES, EDGES)
    next(iter(files.values()))[line - 1] = text
    with pytest.raises(UserError, match=complaint):
        read(tmp_path, files)


def test_it_says_what_was_read_and_what_was_left_out(tmp_path):
    nodes = [*NODES, (9, 9, 9), (20, 0, 0), (21, 0, 0), (21, 0, 0)]
    files = exports.net(nodes, [*EDGES, (5, 6, 1), (6, 7, 0)])
    files["cell.net"].append("LOOP 1 5")
    assert read(tmp_path, files)[1] == (
        "cell.net: 22.8 µm of tubules, holding 0.179 µm³, with 2 junctions, in 2 pieces. Its LOOP "
        "lines are not used. Left out: 1 edge of no length, whose ends are joined; 1 node with "
        "no edge."
    )
    graph, said = read(tmp_path, files, piece=2)
    assert graph.lengths.tolist() == [1] and "1 other piece, with 96% of the volume" in said
    with pytest.raises(UserError, match=r"piece: .* has 2 pieces"):
        read(tmp_path, files, piece=3)


@pytest.mark.parametrize(
    ("heading", "thirds", "lengths", "z"),
    [
        ("", (0, 3, 3), (5, 4), [0, 3, 3]),
        ("", (0, 3, 3), (4.2, 4), [0, 0, 0]),  # too short to rise by 3
        ("", (0, 0.5, 1), (4, 4), [0, 0, 0]),  # just their flat chords
        ("", (0, 3, 3), ("", ""), [0, 3, 3]),
        ("", (1, 1, 1), (4, 4), [1, 1, 1]),
        ("# list of node indices and xy positions and values", (1, 1, 1), (4, 4), [0, 0, 0]),
    ],
)
def test_a_third_number_is_z_unless_it_is_shown_to_be_a_value(
    tmp_path, heading, thirds, lengths, z
):
    lines = [heading, *(f"NODE {n} {4 * n} 0 {third}" for n, third in enumerate(thirds, 1))]
    lines += [f"EDGE {n} {n} {n + 1} {length}" for n, length in enumerate(lengths, 1)]
    assert read(tmp_path, {"a.net": lines})[0].places[:, 2].tolist() == z


def test_a_net_file_has_names_radii_and_fortran_numbers(tmp_path):
    lines = ["node 2 1.0D1 0 0 7 R1", "NODE 1 0 0 0 7 F1 P1 # a tip", "EDGE 1 1 2 1.1d+01 0.06"]
    graph, said = read(tmp_path, {"a.txt": lines}, radius=None)
    assert {name: graph.places[x, 0].tolist() for name, x in graph.names.items()} == {
        "R1": [10],
        "F1": [0],
        "P1": [0],
    }
    assert (graph.lengths.tolist(), graph.radii.tolist()) == ([11], [0.06])
    assert "reservoirs (R1) are only names" in said


def test_an_edge_that_alone_has_no_length_is_named(tmp_path):
    files = exports.net(NODES, EDGES)
    files["cell.net"][6] = "EDGE 1 1 2"
    graph, said = read(tmp_path, files)
    assert graph.lengths[0] == 5 and "takes its chord's (line 7)" in said


def test_lengths_in_another_unit_than_the_places_are_doubted(tmp_path):
    edges = [(a, b, 10 * length) for a, b, length in EDGES]
    assert "in different units" in read(tmp_path, exports.mitograph(NODES, edges))[1]


def test_a_tubule_begins_at_the_surface_of_its_soma(tmp_path):
    graph = read(tmp_path, {"a.swc": NEURON})[0]
    assert graph.balls[graph.names["soma"]].tolist() == [5]
    by_label = {label: graph.lengths[graph.labels == label].sum() for label in (2, 3)}
    assert by_label == pytest.approx({2: 20 + 0.82 * 0.2, 3: 20 + 0.82}, rel=1e-5)
    assert sorted(set(graph.radii)) == [0.2, 0.75, 1]
    assert set(read(tmp_path, {"a.swc": NEURON}, radius=300)[0].radii) == {0.3}


@pytest.mark.parametrize(
    ("soma", "radius"),
    [
        (["1 1 0 0 0 4 -1", "2 1 0 -4 0 4 1", "3 1 0 4 0 4 1"], 4),
        (["1 1 4 0 0 .1 -1", "2 1 0 4 0 .1 1", "3 1 -4 0 0 .1 2", "4 1 0 -4 0 .1 3"], 4),
        (["1 1 0 -6 0 3 -1", "2 1 0 -2 0 3 1", "3 1 0 2 0 3 2", "4 1 0 6 0 3 3"], 81 ** (1 / 3)),
    ],
    ids=["three points", "an outline", "a stack"],
)
def test_a_soma_of_several_points_is_one_ball(tmp_path, soma, radius):
    graph = read(tmp_path, {"a.swc": [*soma, "9 3 0 0 20 1 2"]})[0]
    assert graph.balls[graph.balls > 0] == pytest.approx([radius])
    assert graph.lengths.sum() == pytest.approx(20 - radius + 0.82, rel=1e-4)


def test_arrays_come_back_and_give_the_same_bytes():
    nodes, edges = np.array(NODES), np.column_stack([EDGES, np.full(5, 0.1)])
    tracing = arrays.read(arrays.saved(nodes, edges))
    assert_is(tracing, NODES, EDGES)
    assert tracing.radii.tolist() == [0.1] * 5
    assert arrays.saved(np.asfortranarray(nodes), edges) == arrays.saved(nodes, edges)
    with pytest.raises(UserError, match=r"edges\[1\] names a node that is not among 0 to 3"):
        arrays.saved(nodes, np.array([[1, 2], [3, 4]]))


@pytest.mark.parametrize("export", [*exports.ALL, lambda *_: {"a.swc": NEURON}])
def test_too_many_edges_are_refused(tmp_path, monkeypatch, export):
    assert limits.MOST_EDGES >= 10**6
    monkeypatch.setattr(limits, "MOST_EDGES", 3)
    with pytest.raises(UserError, match="past the limit of 3"):
        read(tmp_path, export(NODES, EDGES))


@pytest.mark.parametrize(
    ("files", "keys", "complaint"),
    [
        ({"a.gnet": ["2", "0 1 1"]}, {}, r"needs its nodes' places in a\.coo"),
        ({"a.coo": ["0 1 1"]}, {}, r"give the \.gnet"),
        ({"a.net": ["*Vertices 2"]}, {}, "Pajek"),
        ({"a.csv": ["x,y", "1,2"]}, {}, "is no network that poreleak knows"),
        ({"a.net": [""]}, {}, "is empty"),
        (exports.net(NODES, EDGES), {"radius": None}, "give radius"),
        (exports.net(NODES, EDGES), {"network_scale": None}, "network_scale: is missing"),
    ],
)
def test_what_is_lacking_is_named(tmp_path, files, keys, complaint):
    with pytest.raises(UserError, match=complaint):
        read(tmp_path, files, **keys)
