"""A real Slurm of one node, on loopback, with all its files in one temporary folder."""

import os
import shlex
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.workflow.project import wait_for

SETTINGS = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.sock
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge={memory}
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=localhost Default=YES MaxTime={minutes} State=UP
PartitionName=debug Nodes=localhost MaxTime=1 State=UP
"""


@contextmanager
def cluster(memory=3000, minutes=60):
    """Yields the environment in which Slurm's commands reach it."""
    needed = ("mungekey", "munged", "slurmctld", "slurmd", "sbatch")
    assert all(map(shutil.which, needed)), "install slurmctld, slurmd, slurm-client and munge"
    assert os.geteuid() == 0, "Slurm's daemons need root"
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], (
        "run this with `make test-slurm`, which gives it a network of its own"
    )
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        settings = folder / "slurm.conf"
        settings.write_text(SETTINGS.format(folder=folder, memory=memory, minutes=minutes))
        for name in ("state", "spool", "bin"):
            (folder / name).mkdir()
        # Snakemake's plugin drops SLURM_CONF inside a job, so this hands it to the real srun.
        real = shlex.join(["env", f"SLURM_CONF={settings}", shutil.which("srun")])
        (folder / "bin/srun").write_text(f'#!/bin/sh\nexec {real} "$@"\n')
        (folder / "bin/srun").chmod(0o755)
        path = f"{folder}/bin:{os.environ['PATH']}"
        environment = os.environ | {"SLURM_CONF": str(settings), "PATH": path}

        def start(*command):
            daemon = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        subprocess.run(["mungekey", "-c", "-k", folder / "munge.key"], check=True)
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "log", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.sock", *files)
        wait_for((folder / "munge.sock").exists)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D", "-N", "localhost")
        wait_for(lambda: "idle" in slurm(environment, "sinfo"))
        stack.callback(slurm, environment, "scancel", "--partition=test")
        yield environment


def slurm(environment, *command):
    return subprocess.run(command, env=environment, capture_output=True, text=True).stdout
