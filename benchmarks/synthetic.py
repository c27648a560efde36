"""The made-up inputs of the worked questions. `make drawings` saves them in config/."""

from pathlib import Path

import numpy as np
import tifffile

FOLDER = Path(__file__).parents[1] / "config"


def membrane():
    """A vesicle of inner radius 40 nm in a tomogram: a bilayer of 5 nm, missing at both poles."""
    z, y, x = 2.0 * (np.indices((52, 52, 52)) - 25.5)
    radius = np.sqrt(x**2 + y**2 + z**2)
    voxels = (radius > 40) & (radius < 45) & (np.hypot(x, y) > 8)
    header = {"axes": "ZYX", "unit": "nm", "spacing": 2}
    options = {"imagej": True, "resolution": (0.5, 0.5), "metadata": header, "compression": "zlib"}
    tifffile.imwrite(FOLDER / "synthetic_membrane.tif", voxels.astype(np.uint8), **options)


if __name__ == "__main__":
    membrane()
