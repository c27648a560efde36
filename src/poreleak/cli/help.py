"""A command's two helps: `-h` is one screen, and `--help` is everything, in groups."""

import inspect
from typing import Any, NamedTuple

import click

from poreleak.parameters import keys


class Everyday(NamedTuple):
    """An option as the short help shows it: by an example, and in a few words."""

    name: str
    example: str
    words: str


_ORGANELLE = [
    Everyday("geometry", "vesicle", "or tubule, sheet, ellipsoid, capsule or disc"),
    Everyday("radius", "5um", "of the organelle"),
    Everyday("mesh", "FILE", "an imaged shape, in place of those two"),
    Everyday("mesh_scale", "1um", "that file's unit"),
    Everyday("diffusivity", "400um^2/s", "of the molecule"),
    Everyday("pore_radius", "1nm", "of each pore"),
    Everyday("channel_length", "4nm", "the membrane's thickness; 0 if left out"),
    Everyday("outside", "bath", "water outside, from which molecules may come back"),
    Everyday("pore_count", "40", "pores on the whole membrane"),
    Everyday("density", "100/um^2", "or pores for each area"),
]
_PLOT = Everyday("plot", "FILE", "draw the result, as .png, .pdf or .svg")
_JSON = Everyday("json", "", "print every column, for a program")
EVERYDAY = {
    "simulate": [
        *_ORGANELLE,
        Everyday("particles", "1e5", "how many molecules to follow"),
        _PLOT,
        Everyday("out", "FILE", "save the escape times, as .parquet or .csv"),
        _JSON,
    ],
    "estimate": [
        *_ORGANELLE,
        Everyday("half_life", "6s", "a measurement: the time by which half have left"),
        Everyday("decay", "FILE", "or a file of time and signal"),
        Everyday("solve_for", "pore_radius", "what the measurement decides, if not the count"),
        _PLOT,
        Everyday("out", "FILE", "save the answers, as .csv or .xlsx"),
        _JSON,
    ],
    "traces": [
        Everyday("sheet", "2", "one sheet or table, by name or number"),
        Everyday("columns", "B2:D9", "some of the traces, or a block of wells"),
        Everyday("window", "30s,400s", "the times to fit, if the guess is wrong"),
        Everyday("full", "Triton", "the level, or the control, at which all has left"),
        Everyday("at", "10min", "give the share that has left by then"),
        Everyday("cases", "FILE", "a map of the plate, or a row for each well"),
        Everyday("by", "dose", "average the wells that agree in this label"),
        _PLOT,
        Everyday("out", "FILE", "save the rows, as .csv or .xlsx"),
        _JSON,
    ],
}
_FIRST_GROUPS = ("The organelle", "How many pores", "A pore", "The molecule and the conditions")


def _show_short_help(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked and not ctx.resilient_parsing:
        assert isinstance(ctx.command, WithTwoHelps)
        click.echo(ctx.command.one_screen(ctx))
        ctx.exit()


class WithTwoHelps(click.Command):
    """A command with too many options for one screen."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.context_settings["help_option_names"] = ["--help"]
        how = {"is_flag": True, "is_eager": True, "expose_value": False}
        words = "Show only what most questions need."
        option: Any = click.Option
        self.params.append(option(["-h"], callback=_show_short_help, help=words, **how))

    def one_screen(self, ctx: click.Context) -> str:
        """The command's own text with its examples, and the options that most people need."""
        formatter = ctx.make_formatter()
        self.format_usage(ctx, formatter)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(inspect.cleandoc(self.help or ""))
        with formatter.section("What most questions need"):
            formatter.write_dl(
                [
                    (f"--{name.replace('_', '-')} {example}".strip(), words)
                    for name, example, words in EVERYDAY[str(self.name)]
                ]
            )
        formatter.write_paragraph()
        formatter.write_text(f"`poreleak {self.name} --help` has every option.")
        return formatter.getvalue().rstrip("\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Every option, under the heading of its key's group."""
        described = ((option.name, option.get_help_record(ctx)) for option in self.get_params(ctx))
        records = {name: record for name, record in described if record}
        for title in dict.fromkeys((*_FIRST_GROUPS, *keys.GROUPS)):
            if rows := [records.pop(key.name) for key in keys.GROUPS[title] if key.name in records]:
                with formatter.section(title):
                    formatter.write_dl(rows)
        with formatter.section("Other"):
            formatter.write_dl(list(records.values()))
