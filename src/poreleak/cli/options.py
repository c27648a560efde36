"""What `simulate` and `estimate` have in common. Values stay text until the package checks them."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def option(name: str, metavar: str, text: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=text, **more)


def organelle_options(command: Any) -> Any:
    for add in reversed(
        [
            option("--geometry", "SHAPE", "sheet, cylinder or sphere.", required=True),
            option("--rho", "X", "Open fraction of the wall, as in 0.01 or 1%."),
            option("--r-hat", "X", "Pore radius over R."),
            option("--ell-hat", "X", "Channel length over R.  [default: 0]"),
            option("--radius", "LENGTH", "R, as in 50nm; for a sheet, half its thickness."),
            option("--pore-radius", "LENGTH", "In place of --r-hat, as in 0.5nm."),
            option("--channel-length", "LENGTH", "In place of --ell-hat, as in 4nm."),
            option("--diffusivity", "D", "As in 100um^2/s; gives rates per second."),
        ]
    ):
        command = add(command)
    return command


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def lab_quantity(given: dict[str, Any], key: str) -> float | None:
    from poreleak.lab import units

    return None if given[key] is None else units.quantity(key, given[key])


def point_values(given: dict[str, Any]) -> dict[str, Any]:
    """The geometry and the sizes of pore and channel, each checked."""
    from poreleak.lab import units
    from poreleak.point import checked

    checks: dict[str, Any] = dict.fromkeys(("geometry", "r_hat", "ell_hat"), checked)
    checks |= dict.fromkeys(("pore_radius", "channel_length"), units.length)
    return {key: check(key, given[key]) for key, check in checks.items() if given[key] is not None}
