"""Writes one set of pores as each program would."""

import io

import numpy as np

from poreleak.geometry.round.spiral import Spiral

VOXEL = np.array([100, 100, 50])
NM = Spiral(24).centres() * 1000 + [3000, 4000, 2000]
SHIFTS = np.cos(np.arange(NM.size)).reshape(NM.shape) * 9
BY_VOXEL = {"scale": "100nm,100nm,50nm"}


def lines(header, pattern, points, newline="\n"):
    """The pattern may use the row's index i, and x, y and z; with six columns, a, b and c too."""
    rows = (
        pattern.format(i=i, n=i + 1, **dict(zip("xyzabc", p, strict=False)))
        for i, p in enumerate(points.tolist())
    )
    return newline.join([*filter(None, [header]), *rows, ""])


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def star(block, *names):
    return f"data_{block}\n\nloop_\n" + "\n".join(f"_rln{n} #{i}" for i, n in enumerate(names, 1))


def rapidstorm(axes):
    fields = [f'<field identifier="Position-{i}-0" unit="nanometer" />' for i in range(axes)]
    fields.append('<field identifier="ImageNumber-0-0" unit="frame" />')
    return f'# <localizations insequence="true">{"".join(fields)}</localizations>'


XYZ = [f"Coordinate{axis}" for axis in "XYZ"]
ANGSTROMS = [f"Origin{axis}Angst" for axis in "XYZ"]
ELYRA_FOOTER = "\0\r\r\nVoxelSizeX : 0.1 µm\r\r\nSizeX : 640\r\r\n\r\nROI List : \r\r\n"
TRACKMATE = """LABEL,ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,RADIUS,COLOR
Label,Spot ID,Quality,X,Y,Z,Radius,Color
Label,Spot ID,Quality,X,Y,Z,R,Color
,,(quality),{0},{0},{0},{0},"""

# file -> its contents, and the options that it needs
EXPORTS = {
    "elyra.txt": (
        (
            lines(
                "Index\tFirst Frame\tPosition X [nm]\tPosition Y [nm]\tPosition Z [nm]\tChannel",
                "{n}\t{n}\t{x}\t{y}\t{z}\t1",
                NM,
                "\r\n",
            )
            + ELYRA_FOOTER
        ).encode("cp1252"),
        {},
    ),
    "thunderstorm.csv": (
        lines('"id,""x [nm]"",""y [nm]"",""z [nm]"""', "{n}.0,{x},{y},{z}", NM),
        {},
    ),
    "rapidstorm.txt": (lines(rapidstorm(3), "{x} {y} {z} {i}", NM), {}),
    "trackmate.csv": (
        lines(TRACKMATE.format(""), "ID{i},{i},5,{x},{y},{z},1.5,", NM / VOXEL),
        BY_VOXEL,
    ),
    "trackmate_um.csv": (
        lines(TRACKMATE.format("(micron)"), "ID{i},{i},5,{x},{y},{z},1.5,", NM / 1000),
        {},
    ),
    "cellprofiler.csv": (
        lines(
            "ImageNumber,Location_Center_X,Location_Center_Y,Location_Center_Z",
            "1,{x},{y},{z}",
            NM / VOXEL,
        ),
        BY_VOXEL,
    ),
    "napari.csv": (lines("index,axis-0,axis-1,axis-2", "{i}.0,{z},{y},{x}", NM / VOXEL), BY_VOXEL),
    "napari_4d.csv": (
        lines("Index,Axis-0,Axis-1,Axis-2,Axis-3", "{i},7,{z},{y},{x}", NM / VOXEL),
        BY_VOXEL,
    ),
    "regionprops.csv": (
        lines(",label,centroid-0,centroid-1,centroid-2", "{i},{n},{z},{y},{x}", NM / VOXEL),
        BY_VOXEL,
    ),
    "imagej.csv": (
        lines(" ,Area,Mean,X,Y,Slice", "{n},0,9,{x},{y},{z}", NM / VOXEL + [0, 0, 1]),
        BY_VOXEL,
    ),
    "imaris.csv": (
        lines(
            " \nPosition\n ====\nPosition X,Position Y,Position Z,Unit,Time,ID,",
            "{x},{y},{z},µm,1,{i},",
            NM / 1000,
        ),
        {},
    ),
    "smap.csv": (lines("frame,xnm,ynm,znm,phot", "{n},{x},{y},{z},900", NM), {}),
    "relion4.star": (
        star("optics", "TomoTiltSeriesPixelSize", "ImagePixelSize")
        + "\n2.5 10\n\n"
        + lines(
            star("particles", "TomoName", *XYZ, *ANGSTROMS),
            "TS_1 {x} {y} {z} {a} {b} {c}",
            np.hstack([(10 * NM + SHIFTS) / 2.5, SHIFTS]),
        ),
        {},
    ),
    "relion5.star": (
        lines(star("particles", *(f"Centered{n}Angst" for n in XYZ)), "{x} {y} {z}", 10 * NM),
        {},
    ),
    "relion3.star": (
        lines(
            star("", *XYZ, "OriginX", "OriginY", "OriginZ"),
            "{x} {y} {z} {a} {b} {c}",
            np.hstack([NM / 2 + SHIFTS, SHIFTS]),
        ),
        {"scale": "2nm"},
    ),
    "dynamo.tbl": (
        lines(
            "",
            "{n} 1 1 {a} {b} {c}" + " 0" * 17 + " {x} {y} {z}" + " 0" * 9,
            np.hstack([NM / 2 - SHIFTS, SHIFTS]),
        ),
        {"scale": "2nm"},
    ),
    "imod.txt": (lines("", "     1     {n}     {x}     {y}     {z}", NM / 2), {"scale": "2nm"}),
    "array.npy": (npy(NM), {"scale": "1nm"}),
    "chimera.cmm": (
        lines(
            '<marker_set name="a">',
            '<marker id="{n}" x="{x}" y="{y}" z="{z}" radius="{n}"/>',
            10 * NM,
        )
        + "</marker_set>",
        {},
    ),
    "atoms.xyz": (lines("24\n", "C {x} {y} {z}", 10 * NM), {}),
    "cloud.xyz": (lines("", "{x} {y} {z} 0 0 1", NM), {"scale": "1nm"}),
    "hash.txt": (lines("#\tx [nm]\ty [nm]\tz [nm]\tphotons", "{x}\t{y}\t{z}\t500", NM), {}),
    "agreeing.csv": (lines("x [um],y [um],z [um]", "{x},{y},{z}", NM / 1000), {"scale": "1000nm"}),
    "named.csv": (
        lines("id,depth [nm],east [nm],north [nm]", "{i},{z},{x},{y}", NM),
        {"columns": "east,north,depth"},
    ),
    "numbered.csv": (lines("", "{i},{z},{x},{y}", NM), {"columns": [3, 4, 2], "scale": "1nm"}),
}
