"""A user's folder, in which the real commands are run."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest
import yaml

ROOT = Path(__file__).parents[2]
SUMMARY = "results/summary.parquet"  # a target that leaves out the figures, which take seconds


class Project:
    def __init__(self, folder):
        self.folder, self.environment, self.wrapper = folder, dict(os.environ), []
        folder.mkdir(parents=True, exist_ok=True)
        installed = folder.with_name(f"{folder.name} env")  # as oddly named as the folder is
        installed.symlink_to(sys.prefix)
        self.python = installed / Path(sys.executable).relative_to(sys.prefix)

    def configure(self, grid, **config):
        (self.folder / "config.yaml").write_text(
            yaml.safe_dump({"particles": 2000, "grid": grid} | config)
        )

    def _start(self, arguments, **more):
        return subprocess.Popen(
            [*self.wrapper, self.python, "-m", *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            **more,
        )

    def command(self, *arguments, fails=False):
        process = self._start(arguments, stdout=subprocess.PIPE)
        try:
            output, _ = process.communicate(timeout=600)
        finally:
            kill(process)
        assert (process.returncode != 0) == fails, output
        assert "Traceback" not in output, output
        return output

    def run(self, *arguments, **expectation):
        return self.command("poreleak", "run", *arguments, **expectation)

    def snakemake(self, *arguments, **expectation):
        common = "--snakefile", ROOT / "Snakefile", "--cores", 2
        return self.command("snakemake", *common, *arguments, **expectation)

    @contextmanager
    def background(self, *arguments):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & would hide Ctrl-C
        with (self.folder / "background.log").open("a") as log:
            process = self._start(arguments, stdout=log)
        try:
            yield process
        finally:
            kill(process)

    def tables(self, results="results"):
        return {path.stem: path for path in (self.folder / results).glob("escape_times/*.parquet")}

    def stamps(self):
        """Changes for a table whenever a job makes or touches it."""
        return {name: path.stat().st_mtime_ns for name, path in self.tables().items()}

    def contents(self, results="results"):
        return {name: path.read_bytes() for name, path in self.tables(results).items()}

    def redone(self, before):
        return {name for name, stamp in self.stamps().items() if before.get(name) != stamp}

    def summary(self):
        return pd.read_parquet(self.folder / SUMMARY).set_index("point")

    def partials(self):
        return list(self.folder.rglob("*.partial"))

    def partial_tables(self):
        return [path for path in self.partials() if not {"cache", "results"} & {path.parent.name}]

    def without_privileges(self):
        """Root may write anywhere, so take that right away from the commands."""
        if os.geteuid() == 0:
            self.wrap("setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all")

    def wrap(self, *wrapper):
        if not shutil.which(wrapper[0]) or subprocess.run([*wrapper, "true"]).returncode:
            pytest.skip(f"{wrapper[0]} does not work here")
        self.wrapper = list(wrapper)


def kill(process):
    """kill -9 of a process that we started, and of all that it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)
    return result
