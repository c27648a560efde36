"""NIfTI stacks, as ITK-SNAP, 3D Slicer and nnU-Net save their labels."""

from pathlib import Path

import numpy as np

from poreleak.readers.shapes.limits import check_voxels
from poreleak.readers.shapes.voxels import stack
from poreleak.readers.shapes.voxels.stack import Stack


def read(path: Path) -> Stack:
    """The file's stack, on the array's own axes. The affine gives only the voxel's sides."""
    import nibabel

    image = nibabel.load(path, mmap=False)
    check_voxels(image.shape)
    voxels, header = stack.one_volume(np.asarray(image.dataobj)), image.header
    if not isinstance(header, nibabel.Nifti1Header):
        raise ValueError("it holds no image")
    spacing = stack.lengths_of_axes(image.affine[:3, :3].T, str(path))
    voxel = stack.voxel_of_spacing(spacing.tolist(), [header.get_xyzt_units()[0]] * 3)
    if not np.allclose(pixdim := header["pixdim"][1:4], spacing, rtol=1e-3, atol=0):
        listed = " × ".join(f"{step:g}" for step in pixdim)
        voxel = voxel._replace(doubt=f"is from its affine, but its pixdim says {listed}")
    return Stack(voxels, voxel)
