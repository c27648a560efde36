"""MCell's world: where its objects are put, and what is taken out of them."""

import numpy as np
import pytest

from poreleak.readers.shapes.revision import Revision
from tests.readers.shapes.reading import read
from tests.readers.shapes.test_surfaces import FACES, VERTICES

BRICK = "brick BOX { CORNERS = [0, 0, 0], [1, 2, 3] }\n"


@pytest.fixture
def mdl(tmp_path):
    def reading(text, **keys):
        (tmp_path / "a.mdl").write_text(text)
        return read(tmp_path / "a.mdl", 1, **keys)

    return reading


@pytest.mark.parametrize(
    ("world", "low", "high"),
    [
        ("a OBJECT brick { SCALE = 2 TRANSLATE = [1, 0, 0] }", [1, 0, 0], [3, 4, 6]),
        ("a OBJECT brick { TRANSLATE = [1, 0, 0] } SCALE = [2, 1, 1]", [2, 0, 0], [4, 2, 3]),
        ("a OBJECT brick { ROTATE = [0, 0, 5], 90 }", [-2, 0, 0], [0, 1, 3]),
        (
            "a OBJECT { b OBJECT brick { SCALE = half } TRANSLATE = 2 * up }",
            [0, 0, 2],
            [0.5, 1, 3.5],
        ),
        ("a OBJECT group.inner { SCALE = 1 + -2^2 / (3 - SQRT(49)) }", [2, 0, 0], [4, 4, 6]),
    ],
)
def test_an_instance_is_moved(mdl, world, low, high):
    moved = mdl(
        f'{BRICK} half = 1 / 2 up = [0, 0, 1] name = "a /* b" & "c" luck = RAND_UNIFORM\n'
        "group OBJECT { inner OBJECT brick { TRANSLATE = [1, 0, 0] } } // or /* this */ } \n"
        f"INSTANTIATE world OBJECT {{ site SPHERICAL_RELEASE_SITE {{ MOLECULE = A }} {world} }}"
    )
    assert moved.bounds == pytest.approx(np.array([low, high]))
    assert (moved.warnings, moved.part.revision) == ("", Revision.PLACEMENT)


def test_a_world_that_moves_nothing_keeps_its_tables(mdl):
    still = mdl(BRICK + "INSTANTIATE Scene OBJECT { brick OBJECT brick { SCALE = 1 } }")
    assert (still.volume, still.part.revision) == (pytest.approx(6), Revision.NONE)


def test_copies_and_objects_that_are_left_out(mdl):
    text = BRICK + (
        "spare BOX { CORNERS = [-9, -9, -9], [-8, -8, -8] }\n"
        "DEFINE_SURFACE_REGIONS { brick[lid] { ELEMENT_LIST = [TOP] } }\n"
        "INSTANTIATE world OBJECT { one OBJECT brick {}"
        " two OBJECT brick { SCALE = 2 TRANSLATE = [5, 0, 0] } }"
    )
    labels = None, "brick", "one", "world.two", "spare"
    assert [mdl(text, label=label).volume for label in labels] == pytest.approx([54, 54, 6, 48, 1])
    assert [mdl(text).area_of(name) for name in ("lid", "two[lid]")] == pytest.approx([10, 8])


@pytest.mark.parametrize(
    "removal",
    [
        "INCLUDE_REGION = far",
        "EXCLUDE_REGION = near",
        "INCLUDE_ELEMENTS = [ALL_ELEMENTS] EXCLUDE_REGION = near",
        "count TO 2 * count - 1",
    ],
)
def test_removed_elements(mdl, removal):
    vertices, faces = np.vstack([VERTICES, 2 * VERTICES + 9]), np.vstack([FACES, FACES + 16])
    points, triangles = (" ".join(map(str, rows.tolist())) for rows in (vertices, faces))
    kept = mdl(
        f"count = {len(FACES)} two POLYGON_LIST {{ VERTEX_LIST {{ {points} }}"
        f" ELEMENT_CONNECTIONS {{ {triangles} }} DEFINE_SURFACE_REGIONS {{"
        " near { ELEMENT_LIST = [0 TO count - 1] MOLECULE_NUMBER { A' = 5 } }"
        f" far {{ EXCLUDE_REGION = near }} }} REMOVE_ELEMENTS {{ {removal} }} }}"
    )
    assert kept.volume == pytest.approx(6)
    assert "REGION" not in removal or kept.part.revision == Revision.PLACEMENT


def test_sums_among_the_vertices(mdl):
    corner = mdl(
        "a POLYGON_LIST { VERTEX_LIST { [0, 0, 0] [1+2, 0, 0] [0, 2, 0] [0, 0, 1] }"
        " ELEMENT_CONNECTIONS { [0, 2, 1] [0, 1, 3] [1, 2, 3] [0, 3, 2] } }"
    )
    assert corner.volume == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BRICK + "INSTANTIATE w OBJECT { a OBJECT brick { SCALE = size } }", "has size where"),
        (BRICK[:-2] + "REMOVE_ELEMENTS { INCLUDE_PATCH = [0, 0, 0], [1, 1, 0] } }", "a patch"),
        (BRICK[:-2], "cut short"),
    ],
)
def test_what_cannot_be_followed_is_refused(mdl, text, message):
    with pytest.raises(ValueError, match=message):
        mdl(text)


def test_a_copy_of_an_unknown_object_gets_a_warning(mdl):
    text = BRICK + "INSTANTIATE w OBJECT { a OBJECT brick {} b OBJECT lost {} }"
    assert "does not define lost" in mdl(text).warnings
