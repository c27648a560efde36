"""`poreleak estimate`."""

import json
from typing import Any

import click

from poreleak.cli.options import json_option, lab_quantity, option, organelle_options, point_values
from poreleak.errors import UserError, warn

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
    "half_life_s": ("half-life (s)", 1),
    "flux_per_s": ("flux (per s)", 1),
    "permeability_um_per_s": ("permeability (µm/s)", 1),
}
_ADVICE = {
    "exact": "Trust exact: it is good to 1 part in 10⁴.",
    "refined": "Trust refined: it is within 1% here.",
    "model": "No theory is reliable here: take the model as a rough guide, and simulate.",
}


@click.command()
@organelle_options
@option("--length", "LENGTH", "Of a cylinder, as in 250nm.")
@option("--area", "AREA", "Of one face of a sheet, as in 1um^2.")
@option("--concentration", "C", "Inside the organelle, as in 0.5mM.")
@option("--pore-count", "N", "Pores on the whole membrane.")
@option("--density", "N/AREA", "Pores per area of membrane, as in 100/um^2.")
@option("--flux", "N/TIME", "Molecules that leave at first, as in 1e6/s.")
@option("--rate", "1/TIME", "The escape rate κ, as in 1000/s.")
@option("--kappa-hat", "X", "κ over that of a fully open wall.")
@json_option
def estimate(as_json: bool, **given: Any) -> None:
    """Find a rate from the pores, or the pores from a rate, by theory.

    Give one of --rho, --pore-count, --density, --flux, --rate and --kappa-hat, and it finds the
    others: by the paper's model, the refined formula and the exact solver.

    \b
    poreleak estimate --geometry sphere --rho 1% --r-hat 0.02
    poreleak estimate --geometry cylinder --radius 50nm --pore-radius 0.5nm \\
        --diffusivity 100um^2/s --length 250nm --concentration 0.5mM --flux 1e6/s
    """
    from poreleak.lab import estimate as theories
    from poreleak.lab.organelle import Organelle
    from poreleak.lab.points import dimensionless

    asked = [key for key in theories.QUESTIONS if given[key] is not None]
    if len(asked) != 1:
        flags = ", ".join("--" + key.replace("_", "-") for key in asked or theories.QUESTIONS)
        raise UserError(f"give {'only' if asked else 'exactly'} one of {flags}")
    lab = [
        lab_quantity(given, k) for k in ("radius", "diffusivity", "length", "area", "concentration")
    ]
    sizes = dimensionless(point_values(given), lab[0])
    organelle = Organelle(sizes["geometry"], sizes["r_hat"], sizes["ell_hat"], *lab)
    result = theories.estimate(organelle, asked[0], given[asked[0]])
    for name, reason in result.doubts.items():
        problem = "may be more than 1% off" if result.answers[name] else "has no answer"
        warn(f"{name} {problem}: {reason}")
    answers = result.described(organelle)
    click.echo(
        json.dumps(answers) if as_json else f"{_table(answers)}\n\n{_ADVICE[result.trusted]}"
    )


def _table(answers: dict[str, Any]) -> str:
    lines = [" " * 22 + "".join(f"{name:>13}" for name in answers)]
    for key, (label, factor) in _LINES.items():
        if answers["model"][key] is not None:
            # Only as many figures as each theory can stand behind.
            cells = (
                _rounded(answer[key] * factor, 5 if name == "exact" else 3)
                if answer and answer[key] is not None
                else "-"
                for name, answer in answers.items()
            )
            lines.append(f"{label:22}" + "".join(f"{cell:>13}" for cell in cells))
    return "\n".join(lines)


def _rounded(value: float, figures: int) -> str:
    return f"{float(f'{value:.{figures}g}'):g}"
