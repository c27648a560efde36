"""Two boxes of volumes 1 and 2, as the two volumes of a Gmsh file of version 4."""

import struct

import numpy as np
import pytest

from poreleak.readers.shapes.revision import Revision
from tests.readers.shapes.reading import read
from tests.readers.shapes.test_formats import END, POINTS, TETS

NODE_TAGS = 100 - 7 * np.arange(len(POINTS))  # sparse, and falling


def msh(path, groups, version="4.1", order="", parametric=False, partitions=0, saved=(0, 1)):
    """`groups` are each volume's, and `order` is that of the bytes, or empty for text."""
    is_4_1 = version == "4.1"
    tag = "Q" if is_4_1 else "i"

    def row(codes, *numbers):
        if order:
            return struct.pack(order + codes, *numbers)
        return " ".join(map(str, numbers)).encode() + b"\n"

    def counted(tags):
        return row(f"Q{len(tags)}i", len(tags), *tags)

    def entity(own):
        return row("6d", 0, 0, 0, 3, 1, 1) + counted(own) + counted([])

    def block(dimension, number, kind, count):
        return row("3iQ", *((dimension, number) if is_4_1 else (number, dimension)), kind, count)

    def start(blocks, count):
        return row("4Q", blocks, count, 1, 100) if is_4_1 else row("2Q", blocks, count)

    sections = {
        "MeshFormat": f"{version} {int(bool(order))} 8\n".encode()
        + (row("i", 1) if order else b""),
        "Comments": b"anything\n",
        "PhysicalNames": b'2\n3 5 "near one"\n2 6 "end"\n',
        "Entities": row("4Q", 0, 0, 1, 2) + row("i", 1) + entity([6]),
    }
    sections["Entities"] += b"".join(row("i", i + 1) + entity(groups[i]) for i in (0, 1))
    if partitions:
        pieces = (
            row("3i", i + 11, 3, i + 1) + counted([i + 1]) + entity(groups[i]) for i in (0, 1)
        )
        sections["PartitionedEntities"] = row("6Q", 2, 0, 0, 0, 0, 2) + b"".join(pieces)
    places = [row(f"{3 + 2 * parametric}d", *p, *[0.5] * 2 * parametric) for p in POINTS.tolist()]
    tags = [row(tag, number) for number in NODE_TAGS]
    nodes = tags + places if is_4_1 else map(bytes.__add__, tags, places)
    sections["Nodes"] = start(1, 12) + block(2, 1, int(parametric), 12) + b"".join(nodes)
    runs = [
        (2, 1, 2, END),
        *((3, i + (11 if partitions else 1), 4, TETS[6 * i :][:6]) for i in saved),
    ]
    sections["Elements"] = start(len(runs), 14)
    for dimension, number, kind, cells in runs:
        sections["Elements"] += block(dimension, number, kind, len(cells))
        for index, nodes in enumerate(NODE_TAGS[cells], 10 * number + dimension * 1000):
            sections["Elements"] += row(f"{1 + len(nodes)}{tag}", index, *nodes)
    parts = (b"$%b\n%b\n$End%b\n" % (n.encode(), x, n.encode()) for n, x in sections.items())
    path.write_bytes(b"".join(parts))
    return path


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"order": "<"},
        {"order": ">", "parametric": True},
        {"parametric": True},
        {"version": "4", "parametric": True},
        {"version": "4.0", "order": "<"},
        {"partitions": 2},
    ],
    ids=str,
)
def test_a_volume_may_be_in_several_groups(tmp_path, form):
    path = msh(tmp_path / "a.msh", [[5, 6], [-6]], **form)
    labels = 6, "physical=6", 5, "near one"
    assert [read(path, 1, label=label).volume for label in labels] == pytest.approx([3, 3, 1, 1])
    whole = read(path, 1, label=6)
    assert whole.area_of("6") == whole.area_of("end") == pytest.approx(1)
    assert (whole.warnings, whole.part.revision) == ("", Revision.PLACEMENT)


def test_a_group_holds_an_entity_that_it_has_turned_over(tmp_path):
    both = read(msh(tmp_path / "a.msh", [[7], [-7]]), 1, label=7)
    assert (both.volume, both.part.revision) == (pytest.approx(3), Revision.PLACEMENT)


def test_a_volume_may_be_in_no_group(tmp_path):
    path = msh(tmp_path / "a.msh", [[], [7]])
    assert read(path, 1, label=7).volume == pytest.approx(2)
    whole = read(path, 1)
    assert whole.volume == pytest.approx(3) and "several tags" in whole.warnings
    assert whole.part.revision == Revision.NONE


def test_one_partition_of_several_gets_a_warning(tmp_path):
    path = msh(tmp_path / "a.msh", [[7], [7]], partitions=2, saved=[1])
    assert "only some of its mesh's partitions" in read(path, 1).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$NOD\n0\n$ENDNOD\n", "version 1"),
        ("$MeshFormat\n3 0 8\n$EndMeshFormat\n$EndElements\n", "version 3"),
        ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n$EndElements\n", "parametric"),
    ],
)
def test_a_rare_form_says_how_to_save_it(tmp_path, text, message):
    (tmp_path / "a.msh").write_text(text)
    with pytest.raises(ValueError, match=f"{message}.*save it again"):
        read(tmp_path / "a.msh")
