"""`poreleak estimate`."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from poreleak.cli.completing import offering_a_command
from poreleak.cli.help import WithTwoHelps
from poreleak.cli.options import (
    answer_first,
    brief_option,
    given_in,
    json_option,
    options_for,
    wants_brief,
)
from poreleak.parameters import keys

if TYPE_CHECKING:
    from poreleak.many.plan import Plan


@click.command(cls=WithTwoHelps)
@options_for(keys.ESTIMATE)
@json_option
@brief_option
def estimate(as_json: bool, is_brief: bool | None, **options: Any) -> None:
    """Find a rate from the pores, or the pores from a measurement, by theory.

    \b
    poreleak estimate --geometry vesicle --radius 5um --pore-radius 1nm \\
        --channel-length 4nm --diffusivity 400um^2/s --pore-count 40
    poreleak estimate --geometry vesicle --radius 5um --pore-radius 1nm \\
        --channel-length 4nm --diffusivity 400um^2/s --half-life 6s

    Give the number of pores, or a measurement, and it finds the rest. Give both, and --solve-for
    names what is to be found. A value may be a list, as in 1nm,2nm, or have a ±, as in 5±0.5um.
    """
    typed = given_in(options)
    with offering_a_command(typed):
        _print(typed, as_json, is_brief)


def _print(typed: Mapping[str, Any], as_json: bool, is_brief: bool | None) -> None:
    from poreleak.many.plan import Plan

    wants_all = is_brief is False
    is_brief = wants_brief(is_brief, as_json)
    with answer_first(is_brief):
        plan = Plan.of(typed)
        if plan.is_one_question:
            return _print_one(plan, as_json, is_brief)
    with answer_first(not as_json):
        return _print_many(plan, as_json, wants_all)


def _print_one(plan: "Plan", as_json: bool, is_brief: bool) -> None:
    from poreleak.estimation import table
    from poreleak.many.asking import ask_one

    one = ask_one(plan, is_brief, shows_every_theory=not is_brief)
    if as_json:
        click.echo(json.dumps(one.rows()))
    else:
        click.echo("\n".join(one.brief() if is_brief else table.lines(one.found, one.rows())))


def _print_many(plan: "Plan", as_json: bool, has_every_column: bool) -> None:
    from poreleak.cli import counting, many
    from poreleak.many import groups
    from poreleak.many.asking import ask_many

    with counting.progress() as progress:
        answers = ask_many(plan, progress)
    if as_json:
        click.echo(json.dumps(groups.table_of(answers)))
    else:
        click.echo("\n".join(many.lines(answers, has_every_column)))
