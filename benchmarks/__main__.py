"""`make bench` runs every section; `make bench ARGS="kernel jobs"` runs those named."""

import platform
import sys

import llvmlite.binding as llvm
import numba

from benchmarks import (
    alternatives,
    bleach,
    campaigns,
    grid,
    jobs,
    kernel,
    many,
    meshes,
    networks,
    pore_files,
    report,
    scale,
    smoldyn_mesh,
    traces,
    vesicles,
)

SECTIONS = {
    "kernel": kernel.main,
    "avx2": kernel.with_avx2_alone,
    "jobs": jobs.main,
    "campaigns": campaigns.main,
    "scale": scale.main,
    "files": pore_files.main,
    "meshes": meshes.main,
    "grid": grid.main,
    "networks": networks.main,
    "bleach": bleach.main,
    "traces": traces.main,
    "many": many.main,
    "vesicles": vesicles.main,
    "smoldyn-mesh": smoldyn_mesh.main,
    "alternatives": alternatives.main,
}

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"There is no section {unknown.pop()}. Choose from: {', '.join(SECTIONS)}")
cpu = numba.config.CPU_NAME or llvm.get_host_cpu_name()
print(f"CPU {cpu}, Python {platform.python_version()}, numba {numba.__version__}")
for name in sys.argv[1:] or SECTIONS:
    SECTIONS[name]()
report.finish()
