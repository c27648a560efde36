"""`poreleak estimate`."""

import json
from typing import Any

import click

from poreleak.cli.options import (
    Grouped,
    answer_first,
    brief_option,
    given_in,
    json_option,
    options_for,
    wants_brief,
)
from poreleak.parameters import keys


@click.command(cls=Grouped)
@options_for(keys.ESTIMATE)
@json_option
@brief_option
def estimate(as_json: bool, is_brief: bool | None, **options: Any) -> None:
    """Find a rate from the pores, or the pores from a measurement, by theory.

    \b
    poreleak estimate --geometry vesicle --radius 5um --pore-radius 1nm \\
        --diffusivity 400um^2/s --pore-count 40
    poreleak estimate --geometry vesicle --radius 5um --pore-radius 1nm \\
        --diffusivity 400um^2/s --half-life 6s

    Give the number of pores, or a measurement, and it finds the rest. Give both, and --solve-for
    names what is to be found.
    """
    from poreleak.estimation import rows, sentences, table
    from poreleak.estimation.asking import ask

    is_brief = wants_brief(is_brief, as_json)
    with answer_first(is_brief):
        found = ask(keys.read_all(given_in(options), keys.ESTIMATE), is_brief, not is_brief)
        if is_brief:
            return click.echo("\n".join(sentences.brief(found)))
    click.echo(json.dumps(rows.rows_of(found)) if as_json else "\n".join(table.lines(found)))
