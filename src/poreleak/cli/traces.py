"""`poreleak traces`."""

import json
from typing import Any

import click

from poreleak.cli.help import WithTwoHelps
from poreleak.cli.options import (
    answer_first,
    brief_option,
    given_in,
    options_for,
    wants_brief,
)
from poreleak.errors import inform, warn
from poreleak.parameters import keys


@click.command(cls=WithTwoHelps)
@click.argument("file")
@options_for(keys.OF_A_PLATE)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, with a row for each.")
@brief_option
def traces(file: str, as_json: bool, is_brief: bool | None, **options: Any) -> None:
    """Fit how fast and how much every trace of an instrument's export leaks.

    \b
    poreleak traces plate.xlsx --plot fits.png --out rates.csv
    poreleak traces plate.xlsx --cases map.csv --by dose --plot doses.png
    poreleak traces frap.csv --geometry vesicle --radius 5um --pore-radius 1nm \\
        --diffusivity 400um^2/s

    With the organelle's size it adds the permeability, and with its pore and the diffusivity too,
    the number of pores. --radius may have a value for each trace, as in 4um,5.2um or A=4um,B=5um.
    """
    from poreleak.cli import counting, trace_table
    from poreleak.many import plates
    from poreleak.many.trace_plan import TracePlan

    is_brief = wants_brief(is_brief, as_json)
    with answer_first(is_brief):
        plan = TracePlan.of(file, given_in(options))
        with counting.progress("traces") as progress:
            answers = plates.ask(plan, progress)
        if is_brief:
            click.echo("\n".join(trace_table.brief(answers)))
            return
        for line in (*answers.first_lines * as_json, *answers.last_lines):
            inform(line)
        for text in answers.assumed:
            warn(text)
        click.echo(json.dumps(answers.rows()) if as_json else "\n".join(trace_table.whole(answers)))
