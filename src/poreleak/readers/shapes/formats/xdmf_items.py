"""The numbers of an XDMF DataItem: written out, in HDF5 or raw bytes, or a slab of another."""

import math
from pathlib import Path

import numpy as np

from poreleak.errors import UserError
from poreleak.readers.shapes.formats.xdmf_tree import Node, Tree

_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}


def _form_of(item: Node) -> str:
    return item.get("Format", default="XML").upper()


def _kind_of(item: Node) -> str:
    return item.get("ItemType", "Type", default="Uniform")


def stored_in(tree: Tree, item: Node) -> Path | None:
    """The file that holds an item's numbers, if they are not in the item."""
    if _form_of(item) == "XML" or item.get("Reference") or tree.child(item, "DataItem"):
        return None
    name = tree.text(item)
    if _form_of(item).startswith("H"):
        name = name.rpartition(":")[0]
    beside = item.file.parent / name
    return beside if beside.exists() else tree.root.file.parent / name


def numbers_of(tree: Tree, item: Node) -> np.ndarray:
    """An item's numbers, in the shape that it states."""
    shape = [int(size) for size in item.get("Dimensions").split()]
    if (kind := _kind_of(item)).lower() == "hyperslab":
        found = _slab(tree, item)
    elif kind.lower() != "uniform":
        raise UserError(f"has a DataItem of the type {kind}; save it from ParaView as .vtu")
    elif (file := stored_in(tree, item)) is None:
        found = np.array(tree.text(item).split(), float)
    elif _form_of(item).startswith("H"):
        import h5py

        with h5py.File(file, "r") as store:
            found = np.array(store[tree.text(item).rpartition(":")[2]])
    else:
        start = int(item.get("Seek", default="0"))
        found = np.fromfile(file, _type_of(item), math.prod(shape), offset=start)
    return found.reshape(shape) if shape else found


def _slab(tree: Tree, item: Node) -> np.ndarray:
    """A part of the second item within, by the starts, strides and counts in the first."""
    choice, whole = (numbers_of(tree, inner) for inner in tree.children(item, "DataItem"))
    spans = choice.astype(int).reshape(3, -1).T
    return whole[np.ix_(*(start + stride * np.arange(count) for start, stride, count in spans))]


def _type_of(item: Node) -> str:
    """NumPy's code for the numbers of a binary item."""
    name = item.get("DataType", "NumberType", default="Float").lower()
    order = ">" if item.get("Endian").lower() == "big" else "<"
    size = "1" if name.endswith("char") else item.get("Precision", default="4")
    return f"{order}{_KINDS[name]}{size}"
