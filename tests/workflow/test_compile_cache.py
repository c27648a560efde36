import json
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

import poreleak
from tests.statistics import assert_mean
from tests.workflow.project import ROOT

pytestmark = pytest.mark.faults
RUN = json.dumps({"geometry": "sheet", "rho": 0.3, "r_hat": 0.1, "particles": 20_000})


def job(name):
    return (
        "poreleak.campaign.jobs.simulating",
        RUN,
        f"results/escape_times/{name}.parquet",
        f"{name}.log",
        1,
    )


def compiled(project, name):
    return "kernel compiled" in (project.folder / f"{name}.log").read_text()


def test_a_shared_cache(project, tmp_path):
    project.environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    with ExitStack() as stack:
        processes = [stack.enter_context(project.background(*job(i))) for i in range(8)]
        assert [process.wait(timeout=200) for process in processes] == [0] * 8
    assert sum(compiled(project, i) for i in range(8)) == 1
    assert len(set(project.contents().values())) == 1

    # Another CPU, here one with no wide vectors and no fused multiply, gets code of its own.
    project.environment |= {"NUMBA_CPU_NAME": "generic"}
    project.command(*job("plain"))
    assert compiled(project, "plain")
    assert_mean(poreleak.read(project.tables()["plain"]).escape_time, 0.4099783)
    del project.environment["NUMBA_CPU_NAME"]
    project.command(*job("again"))
    assert not compiled(project, "again")

    for file in [*tmp_path.glob("cache/**/*.nbc"), *tmp_path.glob("cache/**/*.npy")]:
        file.write_bytes(file.read_bytes()[:200])
    project.command(*job("damaged"))
    assert project.contents()["damaged"] == project.contents()["0"]


@pytest.fixture
def locked_down(tmp_path):
    """A copy of the package as a wheel lays it out, and a home folder, both read-only."""
    site, home = tmp_path / "site", tmp_path / "home"
    shutil.copytree(Path(poreleak.__file__).parent, site / "poreleak")
    for name in ("config", "profiles", "workflow"):
        shutil.copytree(ROOT / name, site / "poreleak/bundle" / name)
    shutil.copy(ROOT / "Snakefile", site / "poreleak/bundle")
    home.mkdir()
    paths = [home, site, *site.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    yield site, home
    for path in paths:
        path.chmod(0o755)


def test_a_read_only_install_and_home(project, locked_down, tmp_path):
    site, home = locked_down
    (tmp_path / "tmp").mkdir()
    environment = {k: v for k, v in project.environment.items() if not k.startswith("XDG_")}
    changes = {"HOME": home, "PYTHONPATH": site, "TMPDIR": tmp_path / "tmp"}
    project.environment = environment | {key: str(path) for key, path in changes.items()}
    project.without_privileges()
    project.configure({"geometry": "sheet", "rho": 0.3, "r_hat": 0.1})
    assert str(site) in project.run("--show-log")
    assert project.summary().kappa_exact.iloc[0] == pytest.approx(1 / 0.4099783)
    assert list(tmp_path.glob("tmp/**/*.nbc")) and not list(home.iterdir())
