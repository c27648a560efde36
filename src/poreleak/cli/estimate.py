"""`poreleak estimate`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from poreleak.estimation.estimate import Estimate

# key -> label and factor
_LINES = {
    "rho": ("open fraction ρ (%)", 100),
    "pore_count": ("pores or channels", 1),
    "density_per_um2": ("density (per µm²)", 1),
    "spacing": ("spacing (R)", 1),
    "spacing_nm": ("spacing (nm)", 1),
    "kappa": ("rate κ (D/R²)", 1),
    "kappa_hat": ("κ/κ_max", 1),
    "slope": ("slope m", 1),
    "mean_time": ("mean time (R²/D)", 1),
    "kappa_per_s": ("rate κ (per s)", 1),
    "mean_time_s": ("mean time (s)", 1),
    "half_life_s": ("half-life (s)", 1),
    "flux_per_s": ("steady flux (per s)", 1),
    "current_pa": ("current (pA)", 1),
    "permeability_um_per_s": ("permeability (µm/s)", 1),
    "escaped_fraction": ("escaped in time (%)", 100),
    "share_exit": ("by an exit (%)", 100),
    "error": ("error at most (%)", 100),
}
_SHARES = {
    "share_wall": "reaching the wall",
    "share_search": "finding a pore",
    "share_channel": "in the channel",
    "share_outside": "getting away outside",
    "share_bound": "bound",
}
_ADVICE = {
    "exact": "Trust exact: it is good to 1 part in 10⁴.",
    "refined": "Trust refined: it is within 1% here.",
    "model": "No theory is reliable here: take the model as a rough guide, and simulate.",
    "grid": "Trust grid: it solves this very shape, and bounds its own error.",
    None: "This is rough: no theory resolves the shape. Simulate it.",
}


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
    from poreleak.estimation import sentences
    from poreleak.estimation.asking import ask

    is_brief = wants_brief(is_brief, as_json)
    with answer_first(is_brief):
        result = ask(keys.read_all(given_in(options), keys.ESTIMATE), is_brief)
        if is_brief:
            return click.echo("\n".join(sentences.brief(result)))
    answers = result.described()
    if as_json:
        return click.echo(json.dumps(answers))
    click.echo("\n".join([*_table(result, answers), "", *_remarks(result, answers)]))


def _table(result: "Estimate", answers: dict[str, Any]) -> Iterator[str]:
    lines, unknown = _LINES, result.unknown_column
    if result.unknown and not result.unknown.is_count:
        key = keys.KEYS[result.unknown.key]
        unit = f" ({key.kind.symbol})" if key.kind.symbol else ""
        lines = {unknown: (key.name.replace("_", " ") + unit, 1)} | lines
    elif result.decay:
        unknown = "pore_count" if answers[result.best.theory]["pore_count"] else "rho"
    yield " " * 22 + "".join(f"{name:>13}" for name in answers)
    for name, (label, factor) in lines.items():
        ends = (
            {"_low": "  95% from", "_high": "  95% to"} if result.decay and name == unknown else {}
        )
        for suffix, text in ({"": label} | ends).items():
            found = {theory: row and row.get(name + suffix) for theory, row in answers.items()}
            if any(value is not None for value in found.values()):
                # Only as many figures as each theory can stand behind.
                cells = (
                    "-"
                    if value is None
                    else _rounded(value * factor, 5 if theory == "exact" else 3)
                    for theory, value in found.items()
                )
                yield f"{text:22}" + "".join(f"{cell:>13}" for cell in cells)


def _remarks(result: "Estimate", answers: dict[str, Any]) -> Iterator[str]:
    best, trusted = result.best, result.trusted
    row = answers[best.theory]
    yield _ADVICE[trusted]
    if trusted == "exact" and result.is_gated:
        yield "That is for whole pores; a fraction is reached by scaling each one's conductance."
    if row["half_life_s"] and (accuracy := best.half_life_accuracy):
        yield f"Its half-life, the time by which half have left, is good to {accuracy}."
    spent = (f"{100 * row[key]:.2g}% {text}" for key, text in _SHARES.items() if row[key] > 5e-5)
    text = f"Of the mean time: {', '.join(spent).replace('1e+02', '100')}."
    yield text.replace("a pore", "a way out") if row.get("share_exit") else text
    if best.organelle.phi:
        yield "The half-life is that of the way to equilibrium; the rate is that of a first escape."
    if factor := result.slowing_by_a_bath():
        yield f"With water beyond (--outside bath), escape would take {factor:.3g} times as long."
    if best.organelle.wall.name == "cylinder" and row["spacing"] > 2:
        yield "The spacing is √(area per pore), which here is no distance between neighbours."


def _rounded(value: float, figures: int) -> str:
    return f"{float(f'{value:.{figures}g}'):g}"
