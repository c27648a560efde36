"""Where a job is asked to run, as sbatch will understand it."""

import argparse
import os
import shlex
from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    """The options of one sbatch command that decide where, and for how long, its job may run."""

    partitions: str | None = None  # separated by commas, as are the clusters
    clusters: str | None = None
    qos: str | None = None
    reservation: str | None = None

    @classmethod
    def of(cls, command: str) -> "Request":
        """Read a command as sbatch does: the last option counts, and else the environment."""
        variable = os.environ.get
        clusters = variable("SBATCH_CLUSTERS") or variable("SLURM_CLUSTERS")
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("-p", "--partition", nargs="?", default=variable("SBATCH_PARTITION"))
        parser.add_argument("-M", "--clusters", "--cluster", nargs="?", default=clusters)
        parser.add_argument("-q", "--qos", nargs="?", default=variable("SBATCH_QOS"))
        parser.add_argument("--reservation", nargs="?", default=variable("SBATCH_RESERVATION"))
        found, _ = parser.parse_known_args(shlex.split(command))
        return cls(found.partition, found.clusters, found.qos, found.reservation)
