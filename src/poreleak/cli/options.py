"""Options made from the keys. Values stay text until the package checks them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from poreleak.parameters import keys

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def options_for(names: Iterable[str]) -> Callable[[Any], Any]:
    def add(command: Any) -> Any:
        for key in reversed([keys.KEYS[name] for name in names]):
            more = f"Default: {key.default}." if key.default else f"As in {key.example}."
            text = f"{key.help}. {more}"
            command = click.option(key.option, metavar=key.kind.metavar, help=text)(command)
        for name in keys.MISTAKEN:  # only so that the message can name the right one
            command = click.option("--" + name.replace("_", "-"), hidden=True)(command)
        return command

    return add


def given_in(options: Mapping[str, object]) -> Mapping[str, object]:
    return {key: value for key, value in options.items() if value is not None}


class Grouped(click.Command):
    """Its help lists the options by subject, the everyday ones first."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            p.name: record for p in self.get_params(ctx) if (record := p.get_help_record(ctx))
        }
        first = ("The organelle", "How many pores", "A pore", "The molecule and the conditions")
        for title in dict.fromkeys((*first, *keys.GROUPS)):
            if rows := [records.pop(key.name) for key in keys.GROUPS[title] if key.name in records]:
                with formatter.section(title):
                    formatter.write_dl(rows)
        with formatter.section("Other"):
            formatter.write_dl(list(records.values()))
