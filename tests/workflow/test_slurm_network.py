import pytest

from tests import networks
from tests.workflow.project import SUMMARY, Project
from tests.workflow.slurm_cluster import cluster
from tests.workflow.test_slurm import on_slurm

pytestmark = pytest.mark.slurm
GRID = {"network": "cell.net", "network_scale": "1um", "radius": "50nm", "pore_radius": "1nm"}
GRID |= {"pores_in": "x < 2", "pore_count": [5, 500]}


def test_a_network_gives_the_local_tables(project, tmp_path):
    local = Project(tmp_path / "local")
    for each in (local, project):
        (each.folder / "cell.net").write_text(networks.net_text(networks.honeycomb(6, length=1.0)))
        each.configure(GRID)
    local.run("config.yaml", SUMMARY)
    options = on_slurm(project)
    with cluster() as project.environment:
        project.run("config.yaml", SUMMARY, *options)
    assert len(local.contents()) == 2 and project.contents() == local.contents()
    assert project.summary().kappa_exact.notna().all()
