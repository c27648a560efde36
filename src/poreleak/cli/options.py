"""Options made from the keys. Values stay text until the package checks them."""

import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

import click

from poreleak.errors import Messages, collecting, repeat
from poreleak.parameters import keys, kinds

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
brief_option = click.option(
    "--brief/--all",
    "is_brief",
    default=None,
    help="A few sentences, or every column. By default, the first on a terminal.",
)


def wants_brief(is_brief: bool | None, as_json: bool) -> bool:
    """Scripts read what goes into a pipe, so that keeps every column."""
    return not as_json and (sys.stdout.isatty() if is_brief is None else is_brief)


@contextmanager
def answer_first(is_brief: bool) -> Iterator[None]:
    """Notes and warnings follow a brief answer."""
    said: Messages = {}
    try:
        with collecting() if is_brief else nullcontext(said) as said:
            yield
    finally:
        repeat(said)


def options_for(names: Collection[str]) -> Callable[[Any], Any]:
    def add(command: Any) -> Any:
        for key in reversed([keys.KEYS[name] for name in names]):
            more = f"Default: {key.default}." if key.default else f"As in {key.example}."
            choices = f": {', '.join(keys.SOLVABLE)}" if key.name == "solve_for" else ""
            text = f"{key.help}{choices}. {more}"
            settings: dict[str, Any] = {"metavar": key.kind.metavar, "help": text}
            if isinstance(key.kind, kinds.Flag):
                settings = {"is_flag": True, "default": None, "help": f"{key.help}."}
            command = click.option(key.option, **settings)(command)
        misplaced = [key.name for key in keys.KEYS.values() if key.only_in_questions]
        # Only so that the message can name the right key, or the right command.
        for name in (*keys.MISTAKEN, *(name for name in misplaced if name not in names)):
            command = click.option("--" + name.replace("_", "-"), hidden=True)(command)
        return command

    return add


def given_in(options: Mapping[str, object]) -> Mapping[str, object]:
    return {key: value for key, value in options.items() if value is not None}
