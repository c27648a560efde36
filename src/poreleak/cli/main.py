"""The `poreleak` command."""

from typing import Any

import click

from poreleak.cli.estimate import estimate
from poreleak.cli.init import init
from poreleak.cli.run import run
from poreleak.cli.simulate import simulate
from poreleak.cli.traces import traces
from poreleak.support import garbage
from poreleak.support.console import reporting
from poreleak.version import __version__


class Commands(click.Group):
    """The commands, with a user's mistakes and warnings shown as lines."""

    def invoke(self, ctx: click.Context) -> Any:
        garbage.collect_seldom()
        with reporting():
            return super().invoke(ctx)


@click.group(
    cls=Commands,
    commands=[run, init, simulate, estimate, traces],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def main() -> None:
    """How fast molecules diffuse out of an organelle through pores and channels.

    Plain numbers are in units of the organelle's radius R (half the thickness of a sheet) for
    lengths, and R²/D for times.
    """
